import { requireSettingsInForce } from '../apply/conditions';
import { isTrusted } from '../permissions';
import { Refusal } from '../refusal';
import { namesWhere } from '../review/assessment';
import { readHistory } from '../review/history';
import { planAndPublish } from '../review/pull-review';
import { assessForCommand, refuseExternal } from './conditions';
import type { CommandContext } from './context';
import { select } from './selection';

export async function plan(context: CommandContext): Promise<void> {
  const { session, command, pull } = context;
  const assessment = await assessForCommand(context);
  const { current } = await readHistory(session, pull);
  if (current?.record.projects.some(({ engine }) => engine === 'external')) refuseExternal();
  const { projects, namesHead } = select(command, assessment.preview.projects, pull);
  const chosen = projects.map(({ name }) => name);
  const real = namesWhere(assessment, ({ hasNewSettings }) => !hasNewSettings).filter((name) => chosen.includes(name));
  if (real.length > 0 && !pull.merged && !isTrusted(session, pull) && !namesHead) {
    throw new Refusal(
      "A real plan runs this pull request's code with the repository's credentials. " +
        `Read the code, then name the commit that you read in full: \`/plan ${pull.head.sha}\`.`,
    );
  }
  await planAndPublish(session, pull, assessment, real);
  if (real.length === 0) requireSettingsInForce(assessment, chosen);
}
