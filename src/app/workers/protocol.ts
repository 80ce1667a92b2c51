/** The messages between the App and a worker process. */
import type { LocalReviewerOptions } from '../../github/local-reviewer';
import type { Reviewer, Runner } from '../../github/reviewer';

/** What a worker can do. It adds the listener that `apply` takes. */
export type Operations = Pick<Reviewer, 'preview' | 'settings' | 'lineage' | 'changedInputs'> &
  Pick<Runner, 'plan' | 'moveState'> & {
    apply(
      ...args: Parameters<Runner['apply']> extends [...infer Data, unknown] ? Data : never
    ): ReturnType<Runner['apply']>;
  };

export type WorkerSetup = Omit<LocalReviewerOptions, 'env' | 'now' | 'secrets' | 'signal' | 'idToken'>;

export interface Call {
  readonly setup: WorkerSetup;
  readonly operation: keyof Operations;
  readonly args: readonly unknown[];
}

export type WorkerRequest = Call | 'interrupt';

export type WorkerAnswer = { readonly progress: string } | { readonly value: unknown } | { readonly failure: string };
