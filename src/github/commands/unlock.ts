import { releaseLocks } from '../locks/locks';
import { isImpartial } from '../permissions';
import { assessOpenPull } from '../review/assess-pull';
import { listNames } from '../review/presentation';
import type { CommandContext } from './context';
import { select } from './selection';

/** Names are taken as they are: a lock may be for a project that the pull request no longer affects. */
async function chosenProjects({ session, command, pull }: CommandContext): Promise<string[] | undefined> {
  if (command.dirs.length + command.workspaces.length > 0) {
    const { preview } = await assessOpenPull(session, pull);
    return select(command, preview.projects, pull).projects.map(({ name }) => name);
  }
  const names = [...command.names, ...command.operands];
  return names.length > 0 ? names : undefined;
}

export async function unlock(context: CommandContext): Promise<void> {
  const { session, command, origin, access, pull, reply } = context;
  const projects = await chosenProjects(context);
  const { force } = command;
  const confirmsRecovery = force && isImpartial(origin.login, access, pull);
  const { released, busy, unsaved } = await releaseLocks(session, pull.number, { projects, force, confirmsRecovery });
  const lines = released.length > 0 ? [`Unlocked ${listNames(released)}.`] : [];
  if (busy.length > 0) {
    lines.push(
      `A run is still using ${listNames(busy)}. If it has crashed, check the state, then comment \`/unlock -force\`.`,
    );
  }
  if (unsaved.length > 0) {
    lines.push(
      `The state of ${listNames(unsaved)} was not saved, so it stays locked. Once it is recovered, a maintainer confirms ` +
        'that with `/unlock -force`. The author needs the Maintain or Admin role for it.',
    );
  }
  await reply.show(
    lines.join('\n\n') || `This pull request holds no lock${projects ? ` on ${listNames(projects)}` : ''}.`,
  );
}
