/** Decides what `/apply` may apply, and runs it under the locks. */
import type { Project } from '../../review/projects/project';
import { markdownCode } from '../../review/report/escape';
import { requireApproval } from '../apply/approval';
import {
  requireCurrentBase,
  requireDeployableBase,
  requireNoFindings,
  requireNotBehind,
  requireRunner,
  requireSettingsInForce,
  requireSoundReview,
  requireUnchanged,
} from '../apply/conditions';
import { reviewedPlans } from '../apply/reviewed-plans';
import { rollOut } from '../apply/rollout';
import { releaseClosed, withLocks } from '../locks/locks';
import { withBranchTurn } from '../merge/branch-turn';
import { markingCommit } from '../merge/apply-status';
import { Refusal } from '../refusal';
import { lockSubjects, type Assessment } from '../review/assessment';
import { requireReview } from '../review/history';
import { undoOverwrite } from '../review/pull-review';
import { assessForCommand, requireReady, requireSeen } from './conditions';
import type { CommandContext } from './context';
import { endorsersOf } from './endorsements';
import { select } from './selection';

function chooseProjects({ command, pull }: CommandContext, { preview }: Assessment): Project[] {
  const { projects } = select(command, preview.projects, pull);
  const real = projects.filter(({ engine }) => engine !== 'preview');
  if (real.length > 0) return real;
  throw new Refusal(
    projects.length === 0
      ? 'This pull request affects no project, so there is nothing to apply.'
      : 'A preview cannot be applied. Set `engine` to `terraform`, `tofu`, `terragrunt` or `native` in `.github/planwright.yml` on the default branch.',
  );
}

export async function apply(context: CommandContext): Promise<void> {
  const { session, pull, origin } = context;
  const assessment = await assessForCommand(context);
  requireReady(context);
  requireSoundReview(assessment);
  const { record } = await requireReview(session, pull);
  const chosen = chooseProjects(context, assessment);
  const chosenNames = chosen.map(({ name }) => name);
  await requireDeployableBase(context, assessment);
  requireSettingsInForce(assessment, chosenNames);
  const plans = reviewedPlans(chosen, assessment, record);
  if (plans.length === 0) throw new Refusal('There is nothing left to apply. Comment `/plan` to look for drift.');
  const names = plans.map(({ name }) => name);
  requireRunner(context);
  requireNotBehind(context, assessment, names);
  requireSeen(context, plans);
  requireNoFindings(assessment, record, names);
  await requireApproval(
    context,
    assessment,
    plans,
    pull.merged ? await endorsersOf(context, record.projects) : undefined,
  );

  const order = { assessment, record, names, cause: `requested by ${markdownCode(origin.login)}` };
  const applyUnderLocks = (): Promise<boolean> =>
    withLocks(session, pull, lockSubjects(assessment, names), async (effects) => {
      await requireUnchanged(context, plans);
      await requireCurrentBase(context, assessment, names);
      const run = (): Promise<boolean> => rollOut(context, order, effects);
      return pull.merged ? markingCommit(session, pull, assessment.target.head, run) : run();
    });
  if (pull.merged) {
    await withBranchTurn(session, pull, 0, applyUnderLocks).finally(() => releaseClosed(session, pull.number));
  } else {
    await applyUnderLocks();
    await undoOverwrite(session, pull, { runCode: true });
  }
}
