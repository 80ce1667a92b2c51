import { releaseLocks } from '../locks/locks';
import { assess } from '../review/assessment';
import { listNames } from '../review/presentation';
import type { CommandContext } from './context';
import { select } from './selection';

/** Names are taken as they are: a lock may be for a project that the pull request no longer affects. */
async function chosenProjects({ session, command, pull }: CommandContext): Promise<string[] | undefined> {
  if (command.dirs.length + command.workspaces.length > 0) {
    const { preview } = await assess(session, pull.base.sha, pull.head.sha);
    return select(command, preview.projects, pull).projects.map(({ name }) => name);
  }
  const names = [...command.names, ...command.operands];
  return names.length > 0 ? names : undefined;
}

export async function unlock(context: CommandContext): Promise<void> {
  const { session, command, pull, reply } = context;
  const projects = await chosenProjects(context);
  const { released, busy } = await releaseLocks(session, pull.number, { projects, force: command.force });
  const lines = released.length > 0 ? [`Unlocked ${listNames(released)}.`] : [];
  if (busy.length > 0) {
    lines.push(
      `A run is still using ${listNames(busy)}. If it has crashed, check the state, then comment \`/unlock -force\`.`,
    );
  }
  await reply.show(
    lines.join('\n\n') || `This pull request holds no lock${projects ? ` on ${listNames(projects)}` : ''}.`,
  );
}
