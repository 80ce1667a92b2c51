/** All that the pull-request workflow needs from where it runs: the Action, or the App. */
import type { Octokit } from '@octokit/rest';
import type { Drift } from '../review/drift/causes';
import type { Review } from '../review/result';
import type { Settings } from '../review/settings/settings';
import type { Environment } from '../runtime/sources/git/run-git';
import type { Reviewer } from './reviewer';

export interface Logger {
  info(message: string): void;
  warn(message: string): void;
}

export type GateState = 'success' | 'pending' | 'failure';

/** A finished review, for the host to show in its own way. */
export interface Report {
  readonly review: Review;
  readonly commit: string;
  /** Absent in the merge queue. */
  readonly pull?: number;
  readonly state: GateState;
  /** The status's one line. */
  readonly description: string;
  readonly detail: Settings['comment']['detail'];
  /** Whether GitHub took the commit status. */
  readonly statusSet: boolean;
  /** Whether some project waits for `/apply`. */
  readonly applicable: boolean;
  /** The projects whose plans come from an earlier run, and so have addresses and actions but no values. */
  readonly outlined: readonly string[];
  /** The report within a number of UTF-8 bytes, saying so if there is no comment or status. */
  markdown(maxBytes: number): Promise<string>;
}

export interface GitHubHost {
  /** Authenticated for the repository, with retries and rate limits handled. */
  readonly octokit: Pick<Octokit, 'request' | 'paginate'>;
  readonly serverUrl: string;
  readonly graphqlUrl: string;
  /** Whose comments and statuses are ours. Without it, GitHub's answer to our first write tells. */
  readonly login?: string;
  /** A token for git that is valid now. */
  readonly gitToken: () => Promise<string>;
  /** For pushing locks, where GraphQL will not write them. The token may write, and never reaches the reviewer. */
  readonly push: { readonly token: () => Promise<string>; readonly env: Environment };
  readonly reviewer: Reviewer;
  readonly logger: Logger;
  /** Milliseconds since the epoch. */
  readonly now: () => number;
  /** Set by a host that does one pull request's work in order, so that no run can overtake another. */
  readonly isSerial?: boolean;
  /** This piece of work. A lock remembers `id`, and `url` leads to the log and the whole report. */
  readonly run: { readonly id: string; readonly url?: string };
  /** Whether another run is known to be over, so that a lock which it left busy can be taken. */
  readonly hasEnded: (runId: string) => Promise<boolean>;
  /** Called with each final review, after its status and comment. */
  readonly onReport: (report: Report) => Promise<void>;
  /** Called with the result of a check for drift, before its issue is written. */
  readonly onDrift?: (drift: Drift, detail: Report['detail']) => Promise<void>;
  /** Called with the files that hold the only copy of a state, which its backend did not take. */
  readonly onUnsavedStates?: (paths: readonly string[]) => void;
  /** Aborted when the work should end soon. */
  readonly signal?: AbortSignal;
}
