import { markdownCode, markdownLink } from '../../review/report/escape';
import { acknowledge, Reply } from '../comments';
import { accessOf } from '../permissions';
import { Refusal } from '../refusal';
import type { Session } from '../session';
import { accept } from './accept';
import { apply } from './apply';
import type { CommandContext, Origin } from './context';
import type { Command, CommandName, NearMiss } from './grammar';
import { HELP } from './help';
import { plan } from './plan';
import { moveState } from './state-mv';
import { unlock } from './unlock';

const HANDLERS: Record<Exclude<CommandName, 'help'>, (context: CommandContext) => Promise<void>> = {
  plan,
  apply,
  accept,
  unlock,
  'state mv': moveState,
};

export async function runCommand(session: Session, origin: Origin, command: Command | NearMiss): Promise<void> {
  const reply = new Reply(session, origin.pull);
  if ('hint' in command) return reply.show(command.hint);
  if (origin.commentId !== undefined) await acknowledge(session, origin.commentId);
  if (command.name === 'help') return reply.show(HELP);
  try {
    const access = await accessOf(session, origin.login);
    if (!access.canWrite) {
      throw new Refusal(
        `It needs write permission, which ${markdownCode(origin.login)} does not have. Ask a maintainer.`,
      );
    }
    await HANDLERS[command.name]({ session, command, origin, access, pull: await session.pull(origin.pull), reply });
  } catch (error) {
    if (error instanceof Refusal) {
      session.host.logger.warn(`/${command.name} was refused. ${error.message}`);
      return reply.show(`**\`/${command.name}\` was refused.** ${error.message}`);
    }
    // The cause could hold anything, so it goes only to the log. Any progress stays visible in the first reply.
    const log = markdownLink('the log', session.host.run.url);
    await new Reply(session, origin.pull).show(`**\`/${command.name}\` broke down.** See ${log} before you try again.`);
    throw error;
  }
}
