/** What a review and its preview threads say to each other. All of it is plain data. */
import type { JsonPlan } from '../../../runtime/plan/json-plan';
import type { GitCall } from '../../../runtime/sources/git/run-git';
import type { OwnRepository } from '../../../runtime/sources/modules/git-packages';
import type { Revision } from '../../../runtime/sources/revision';
import type { ReviewContext, ReviewRequest } from '../../context';
import type { Impact } from '../../projects/impact';
import type { Project } from '../../projects/project';
import type { Move } from '../../result';
import type { ProjectPreview } from '../project-preview';

export interface PreviewJob {
  readonly project: Project;
  readonly impact: Impact;
}

export type RevisionAddress = Pick<Revision, 'commit' | 'git' | 'directory'>;

export interface ThreadSetup {
  readonly base: RevisionAddress;
  readonly head: RevisionAddress;
  readonly settings: ReviewRequest['settings'];
  readonly context: Pick<ReviewContext, 'env' | 'workDir' | 'workingTree' | 'secrets'>;
  readonly modules: Omit<ReviewContext['modules'], 'self'>;
  readonly self?: Omit<OwnRepository, 'repository'> & { readonly repository: GitCall };
  readonly projects: readonly Project[];
  readonly jobs: readonly PreviewJob[];
  /** In shared memory. For each job: 0 while it is free, and then the number of the thread that took it. */
  readonly claims: Int32Array;
  readonly number: number;
}

export interface ReplanRequest {
  readonly job: number;
  readonly moves: readonly Move[];
}

export type ThreadAnswer =
  | { readonly job: number; readonly preview: Omit<ProjectPreview, 'replan'>; readonly canReplan: boolean }
  | { readonly plan: JsonPlan | null };

/** Whether the job was free, and is now this thread's. */
export function claim(claims: Int32Array, job: number, thread: number): boolean {
  return Atomics.compareExchange(claims, job, 0, thread) === 0;
}
