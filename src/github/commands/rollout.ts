/** Applies projects in dependency order, and plans again whatever an apply may have changed. */
import type { Project } from '../../review/projects/project';
import type { ProjectResult } from '../../review/result';
import type { Assessment } from '../review/assessment';
import { byName } from '../review/combine';
import type { RecordedProject, ReviewRecord } from '../review/record';
import type { Runner } from '../reviewer';
import type { CommandContext } from './context';
import { Progress, whatChanged } from './progress';

export class Rollout {
  /** What is to replace the reviewed results. */
  readonly results: ProjectResult[] = [];
  private readonly reviewed: Map<string, RecordedProject>;
  private readonly progress: Progress;
  /** Projects whose outputs may be different now. */
  private readonly applied = new Set<string>();
  /** Projects with work left, for which their dependents must wait. */
  private readonly unfinished = new Set<string>();

  constructor(
    private readonly context: CommandContext,
    private readonly runner: Runner,
    private readonly assessment: Assessment,
    record: ReviewRecord,
    private readonly touched: Set<string>,
  ) {
    this.reviewed = byName(record.projects);
    this.progress = new Progress(context, assessment.preview.settings.settings.comment.detail);
  }

  async run(chosen: ReadonlySet<string>): Promise<void> {
    for (const project of this.assessment.preview.projects) await this.advance(project, chosen.has(project.name));
    await this.progress.finish(this.unfinished.size === 0);
  }

  private async advance({ name, engine, dependsOn }: Project, isChosen: boolean): Promise<void> {
    const followsApply = dependsOn.some((other) => this.applied.has(other));
    if (dependsOn.some((other) => this.unfinished.has(other))) {
      this.unfinished.add(name);
      if (isChosen) this.progress.note(name, 'was not applied, because a project that it depends on is not finished.');
    } else if (isChosen) await this.apply(name, followsApply);
    else if (followsApply && engine !== 'preview') this.settle(await this.planAgain(name));
  }

  private async apply(name: string, followsApply: boolean): Promise<void> {
    const { target, preview } = this.assessment;
    const reviewed = this.reviewed.get(name)!;
    const digest = reviewed.standing.digest!;
    await this.progress.begin(name);
    this.touched.add(name);
    const { status, result, log } = await this.runner.apply(target, preview, { name, digest }, (line) =>
      this.progress.log(line),
    );
    const hasBegun = result.digest !== null && result.digest === digest;
    if (!hasBegun) this.touched.delete(name);
    if (status === 'applied') return this.finishApply(result, log);
    if (status === 'plan-changed' && followsApply) return this.settle(result);
    this.unfinished.add(name);
    if (status === 'plan-changed') {
      const advice =
        'was refused: its plan has changed since the review. Comment `/plan`, and have the new plan approved.';
      return this.progress.note(name, advice, whatChanged(reviewed, result));
    }
    this.results.push(result);
    const effect = hasBegun ? 'Some of its changes may have been made.' : 'Nothing was changed.';
    this.progress.report(result, `failed. ${effect} Fix the cause, then comment \`/plan\`.`, log);
  }

  private async finishApply(result: ProjectResult, log: readonly string[]): Promise<void> {
    this.applied.add(result.name);
    this.progress.report(result, 'was applied.', log);
    if (result.outcome === 'deferred') this.settle(await this.planAgain(result.name));
    else this.results.push(result);
  }

  private async planAgain(name: string): Promise<ProjectResult> {
    const { session, pull } = this.context;
    // An apply can outlast a token.
    const target = await session.target(pull.base.sha, pull.head.sha);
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
