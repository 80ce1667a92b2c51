/** Applies projects in dependency order, and plans again whatever an apply may have changed. */
import type { Project } from '../../review/projects/project';
import type { ProjectResult } from '../../review/result';
import { markdownCode } from '../../review/report/escape';
import { recoveryAdvice, type Effects } from '../locks/locks';
import { freshTarget, type Assessment } from '../review/assessment';
import { byName } from '../review/combine';
import { publish } from '../review/publish';
import { failingGateOnError } from '../review/pull-review';
import type { RecordedProject, ReviewRecord } from '../review/record';
import type { Runner } from '../reviewer';
import { shortSha } from '../session';
import { requireRunner, type ApplyContext } from './conditions';
import { Progress, whatChanged } from './progress';

export interface RolloutOrder {
  readonly assessment: Assessment;
  readonly record: ReviewRecord;
  /** The projects whose reviewed plans are to be applied. The caller holds their locks. */
  readonly names: readonly string[];
  /** Completes "Commit 1a2b3c4, ...", in Markdown. */
  readonly cause: string;
  /** Newer plans of other projects, to be shown with the results. */
  readonly plans?: readonly ProjectResult[];
}

/** Applies, tells how it goes in the reply, and brings the review up to date. Gives whether no work is left. */
export function rollOut(context: ApplyContext, order: RolloutOrder, effects: Effects): Promise<boolean> {
  const { session, pull } = context;
  const { assessment, plans = [] } = order;
  const rollout = new Rollout(context, requireRunner(context), order, effects);
  return failingGateOnError(session, pull, async () => {
    try {
      return await rollout.run();
    } finally {
      const applied = [...assessment.applied, ...effects.touched];
      const unsaved = [...effects.unsaved].map((project) => ({ project, pull: pull.number }));
      const results = [...plans, ...rollout.results];
      if (results.length > 0) await publish(session, pull, { ...assessment, applied, unsaved }, results);
    }
  });
}

class Rollout {
  /** What is to replace the reviewed results. */
  readonly results: ProjectResult[] = [];
  private readonly assessment: Assessment;
  private readonly chosen: ReadonlySet<string>;
  private readonly reviewed: Map<string, RecordedProject>;
  private readonly progress: Progress;
  /** Projects whose outputs may be different now. */
  private readonly applied = new Set<string>();
  /** Projects with work left, for which their dependents must wait. */
  private readonly unfinished = new Set<string>();

  constructor(
    private readonly context: ApplyContext,
    private readonly runner: Runner,
    { assessment, record, names, cause }: RolloutOrder,
    private readonly effects: Effects,
  ) {
    const { target, preview } = (this.assessment = assessment);
    this.chosen = new Set(names);
    this.reviewed = byName(record.projects);
    const subtitle = `Commit ${shortSha(target.head)}, ${cause}.`;
    this.progress = new Progress(context, subtitle, preview.settings.settings.comment.detail);
  }

  async run(): Promise<boolean> {
    for (const project of this.assessment.preview.projects) await this.advance(project, this.chosen.has(project.name));
    await this.progress.finish(this.unfinished.size === 0);
    return this.unfinished.size === 0;
  }

  private async advance({ name, dependsOn }: Project, isChosen: boolean): Promise<void> {
    const followsApply = dependsOn.some((other) => this.applied.has(other));
    if (dependsOn.some((other) => this.unfinished.has(other))) {
      this.unfinished.add(name);
      if (isChosen) this.progress.note(name, 'was not applied, because a project that it depends on is not finished.');
    } else if (isChosen) await this.apply(name, followsApply);
    else if (followsApply && this.assessment.preview.readiness.get(name)?.hasNewSettings === false)
      this.settle(await this.planAgain(name));
  }

  private async apply(name: string, followsApply: boolean): Promise<void> {
    const { preview } = this.assessment;
    const target = await freshTarget(this.context.session, this.assessment);
    const reviewed = this.reviewed.get(name)!;
    const digest = reviewed.standing.digest!;
    await this.progress.begin(name);
    this.effects.touched.add(name);
    const {
      status,
      result,
      log,
      unsavedStates = [],
      isRefused,
    } = await this.runner.apply(target, preview, { name, digest }, (line) => this.progress.log(line));
    if (unsavedStates.length > 0) return this.holdForRecovery(result, log, unsavedStates);
    const hasBegun = result.digest !== null && result.digest === digest;
    if (!hasBegun) this.effects.touched.delete(name);
    if (status === 'applied') return this.finishApply(result, log);
    if (status === 'plan-changed' && followsApply) return this.settle(result);
    this.unfinished.add(name);
    // Such a plan is of a kind that is never applied, which is no fault of the change, so its review stands.
    if (isRefused) return this.progress.report(result, 'was not applied.', log);
    if (status === 'plan-changed') {
      const advice =
        'was refused: its plan has changed since the review. Comment `/plan`, and have the new plan approved.';
      return this.progress.note(name, advice, whatChanged(reviewed, result));
    }
    this.results.push(result);
    const effect = hasBegun ? 'Some of its changes may have been made.' : 'Nothing was changed.';
    this.progress.report(result, `failed. ${effect} Fix the cause, then comment \`/plan\`.`, log);
  }

  private holdForRecovery(result: ProjectResult, log: readonly string[], paths: readonly string[]): void {
    const { session, pull } = this.context;
    const { name } = result;
    this.effects.unsaved.add(name);
    this.unfinished.add(name);
    this.results.push(result);
    session.host.onUnsavedStates?.(paths);
    const place = `Its only copy is in ${paths.map(markdownCode).join(' and ')}, which a runner deletes when the job ends.`;
    const advice = recoveryAdvice({ project: name, pull: pull.number });
    this.progress.report(result, `failed, and its state was not saved. ${place} ${advice}`, log);
  }

  private async finishApply(result: ProjectResult, log: readonly string[]): Promise<void> {
    this.applied.add(result.name);
    this.progress.report(result, 'was applied.', log);
    if (result.outcome === 'deferred') this.settle(await this.planAgain(result.name));
    else this.results.push(result);
  }

  private async planAgain(name: string): Promise<ProjectResult> {
    const target = await freshTarget(this.context.session, this.assessment);
    return (await this.runner.plan(target, this.assessment.preview, [name]))[0]!;
  }

  /** Takes in a plan that was made after an apply. */
  private settle(result: ProjectResult): void {
    const { name, outcome, digest } = result;
    const reviewed = this.reviewed.get(name);
    this.results.push(result);
    if (outcome === 'no-changes') return this.progress.note(name, 'was planned again, and has no changes.');
    if (outcome !== 'failed' && digest === reviewed?.standing.digest) {
      return this.progress.note(name, 'was planned again, and its plan is the same. Comment `/apply` to apply it.');
    }
    this.unfinished.add(name);
    if (outcome === 'failed') return this.progress.report(result, 'could not be planned again.', []);
    const advice = 'was planned again, and waits for review: its plan has changed. Approve it, then comment `/apply`.';
    this.progress.note(name, advice, whatChanged(reviewed, result));
  }
}
