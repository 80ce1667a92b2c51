import { listComments } from '../comments';
import { isTrusted } from '../permissions';
import { Refusal } from '../refusal';
import { loadHistory } from '../review/history';
import { planAndPublish } from '../review/pull-review';
import { assessOpenPull, refuseExternal } from './conditions';
import type { CommandContext } from './context';
import { select } from './selection';

export async function plan(context: CommandContext): Promise<void> {
  const { session, command, pull } = context;
  const assessment = await assessOpenPull(context);
  const { current } = await loadHistory(session, pull, await listComments(session, pull.number));
  if (current?.record.projects.some(({ engine }) => engine === 'external')) refuseExternal();
  const { projects, namesHead } = select(command, assessment.preview.projects, pull);
  const real = projects.filter(({ engine }) => engine !== 'preview').map(({ name }) => name);
  if (real.length > 0 && !isTrusted(session, pull) && !namesHead) {
    throw new Refusal(
      "A real plan runs this pull request's code with the repository's credentials. " +
        `Read the code, then name the commit that you read in full: \`/plan ${pull.head.sha}\`.`,
    );
  }
  await planAndPublish(session, pull, assessment, real);
}
