/** Decides what `/apply` may apply, and runs it under the locks. */
import { hasErrors } from '../../language/diagnostics';
import type { Project } from '../../review/projects/project';
import { markdownCode } from '../../review/report/escape';
import { withLocks } from '../locks/locks';
import { Refusal } from '../refusal';
import type { Assessment } from '../review/assessment';
import { byName } from '../review/combine';
import { requireReview } from '../review/history';
import { listNames } from '../review/presentation';
import { publish } from '../review/publish';
import { failingGateOnError, undoOverwrite } from '../review/pull-review';
import {
  awaitsApply,
  findingsOf,
  isPlanned,
  verdictOf,
  type RecordedProject,
  type ReviewRecord,
} from '../review/record';
import {
  assessOpenPull,
  requireApproval,
  requireCurrentBase,
  requireReady,
  requireRunner,
  requireSeen,
  requireUnchanged,
} from './conditions';
import type { CommandContext } from './context';
import { Rollout } from './rollout';
import { select } from './selection';

/** The names of the projects that each one depends on, however indirectly. `projects` has dependencies first. */
function upstreamOf(projects: readonly Project[]): Map<string, string[]> {
  const upstream = new Map<string, string[]>();
  for (const { name, dependsOn } of projects) {
    upstream.set(name, [...new Set(dependsOn.flatMap((direct) => [direct, ...(upstream.get(direct) ?? [])]))]);
  }
  return upstream;
}

/** The reviewed plans to apply. Every chosen project must have a result, so that none is skipped in silence. */
function choosePlans(
  { command, pull }: CommandContext,
  { preview }: Assessment,
  record: ReviewRecord,
): RecordedProject[] {
  const { projects } = select(command, preview.projects, pull);
  const real = projects.filter(({ engine }) => engine !== 'preview');
  if (real.length === 0) {
    throw new Refusal(
      projects.length === 0
        ? 'This pull request affects no project, so there is nothing to apply.'
        : 'A preview cannot be applied. Set `engine` to `terraform`, `tofu` or `native` in `.github/planwright.yml` on the default branch.',
    );
  }
  const recorded = byName(record.projects.filter(isPlanned));
  const missing = real.filter(({ name, engine }) => recorded.get(name)?.engine !== engine).map(({ name }) => name);
  if (missing.length > 0)
    throw new Refusal(`${listNames(missing)} has no reviewed plan yet. Wait for it, or comment \`/plan\`.`);

  const chosen = byName(real.map(({ name }) => recorded.get(name)!).filter(awaitsApply));
  const upstream = upstreamOf(preview.projects);
  for (const { name } of real) {
    // A plan can fail for want of an output that a dependency is about to create. It is planned again afterwards.
    if (recorded.get(name)!.standing.outcome === 'failed' && !upstream.get(name)!.some((other) => chosen.has(other))) {
      throw new Refusal(
        `The last plan or apply of ${markdownCode(name)} failed. Fix it and comment \`/plan\`, or name other projects.`,
      );
    }
  }
  requireDependenciesSettled([...chosen.keys()], upstream, record);
  if (chosen.size === 0) throw new Refusal('There is nothing left to apply. Comment `/plan` to look for drift.');
  return [...chosen.values()];
}

function requireDependenciesSettled(
  chosen: readonly string[],
  upstream: Map<string, string[]>,
  record: ReviewRecord,
): void {
  const isSettled = (project: RecordedProject): boolean =>
    project.engine === 'preview' ||
    (isPlanned(project) && ['no-changes', 'applied'].includes(project.standing.outcome));
  const unsettled = new Set(record.projects.filter((project) => !isSettled(project)).map(({ name }) => name));
  for (const name of chosen) unsettled.delete(name);
  for (const name of chosen) {
    const waitingFor = upstream.get(name)!.filter((other) => unsettled.has(other));
    if (waitingFor.length > 0)
      throw new Refusal(`${markdownCode(name)} depends on ${listNames(waitingFor)}. Apply that first.`);
  }
}

/** What may not be merged may not be applied either. */
function requireNoFindings({ preview }: Assessment, record: ReviewRecord, names: readonly string[]): void {
  const { gate } = preview.settings.settings;
  const finding = findingsOf(verdictOf(record, gate)).find(({ project }) => names.includes(project!));
  if (finding) {
    throw new Refusal(
      `The gate blocks ${markdownCode(finding.project!)} for \`${finding.kind}\`. Fix that, or have a maintainer comment \`/accept\`.`,
    );
  }
}

export async function apply(context: CommandContext): Promise<void> {
  const { session, pull } = context;
  const assessment = await assessOpenPull(context);
  requireReady(context);
  if (hasErrors(assessment.preview.review.diagnostics)) {
    throw new Refusal(
      'The review has errors outside any project, such as in the settings. Fix them, then comment `/plan`.',
    );
  }
  const { record } = await requireReview(session, pull);
  const plans = choosePlans(context, assessment, record);
  const names = plans.map(({ name }) => name);
  const runner = requireRunner(context);
  requireSeen(context, plans);
  requireNoFindings(assessment, record, names);
  await requireApproval(context, assessment, plans);
  await withLocks(session, pull, names, async (touched) => {
    await requireUnchanged(context, plans);
    await requireCurrentBase(context, assessment, names);
    const rollout = new Rollout(context, runner, assessment, record, touched);
    await failingGateOnError(session, pull, async () => {
      try {
        await rollout.run(new Set(names));
      } finally {
        if (rollout.results.length > 0) await publish(session, pull, assessment, rollout.results);
      }
    });
  });
  await undoOverwrite(session, pull, { runCode: true });
}
