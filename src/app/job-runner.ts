/** One attempt at a job: the App as a host of the pull-request workflow, and what becomes of the claim. */
import type { Logger as Log } from 'probot';
import type { GitHubAccess } from '../github/app-access';
import type { GitHubHost, Logger } from '../github/host';
import { describeFailure, Session } from '../github/session';
import type { AppConfig } from './config';
import { postCheckRun } from './github/check-run';
import { handleJob, reportAbandonment, type Outcome } from './github/handle-job';
import type { Metrics } from './metrics';
import type { Job } from './queue/job';
import type { Claim, Store } from './queue/store';
import type { Reviewers } from './workers/reviewers';

const MAX_ATTEMPTS = 5;

/** Tells our runs from the Action's in a project's lock. */
const RUN_PREFIX = 'app-';

export interface JobServices {
  readonly config: AppConfig;
  readonly store: Store;
  readonly access: GitHubAccess;
  readonly reviewers: Reviewers;
  readonly metrics: Metrics;
  readonly log: Log;
  readonly now: () => number;
  /** Aborted when a drain has run out of time. */
  readonly interruption: AbortSignal;
}

export function loggerOf(log: Log): Logger {
  return { info: (message) => log.info(message), warn: (message) => log.warn(message) };
}

export function logOf(log: Log, { delivery, installation, kind, pull, event }: Job): Log {
  return log.child({ delivery, installation, repository: event.payload.repository.full_name, pull, kind });
}

export class JobRunner {
  private readonly job: Job;
  private readonly log: Log;
  private readonly signal: AbortSignal;

  constructor(
    private readonly claim: Claim,
    private readonly services: JobServices,
  ) {
    this.job = claim.job;
    this.log = logOf(services.log, claim.job);
    this.signal = AbortSignal.any([services.interruption, claim.lost]);
  }

  async run(): Promise<void> {
    const { claim, job, services } = this;
    const started = services.now();
    const result = await this.attempt().catch((error: unknown) => this.afterFailure(error));
    // An interrupted engine gives a failed plan, which says nothing about the pull request.
    const outcome = this.signal.aborted && !job.changesState ? 'retried' : result;
    await (outcome === 'retried' ? claim.retry() : claim.finish());
    const seconds = (services.now() - started) / 1000;
    services.metrics.jobs.inc({ kind: job.kind, outcome });
    services.metrics.jobSeconds.observe({ kind: job.kind }, seconds);
    this.log.info({ outcome, attempt: claim.attempt, seconds }, 'Job ended');
  }

  private async attempt(): Promise<Outcome | 'failed'> {
    const { claim, job } = this;
    if (claim.attempt > MAX_ATTEMPTS) {
      await this.inSession((session) => reportAbandonment(session, job));
      return 'failed';
    }
    const superseded = job.kind === 'review' ? await claim.supersede() : [];
    for (const other of superseded) {
      this.services.metrics.jobs.inc({ kind: other.kind, outcome: 'superseded' });
      logOf(this.services.log, other).info({ outcome: 'superseded' }, 'Job ended');
    }
    return this.inSession((session) => handleJob(session, { job, superseded, isFirst: claim.attempt === 1 }));
  }

  /** A command that breaks down says so, and whoever gave it decides. Only the report of an interruption is retried. */
  private afterFailure(error: unknown): 'retried' | 'failed' {
    const { claim, job } = this;
    this.log.error(describeFailure(error));
    this.services.access.forgetTokens(job.installation);
    const mayRepeat = job.kind !== 'command' || (job.changesState && claim.attempt > 1);
    return mayRepeat && claim.attempt <= MAX_ATTEMPTS ? 'retried' : 'failed';
  }

  /** A merge is tried again after a crash, and must not wait for the locks that its own first attempt left. */
  private get runId(): string {
    const { job, attempt } = this.claim;
    return RUN_PREFIX + job.id + (attempt > 1 ? `/${attempt}` : '');
  }

  private async hasEnded(run: string): Promise<boolean> {
    if (!run.startsWith(RUN_PREFIX)) return false;
    const [id] = run.slice(RUN_PREFIX.length).split('/');
    return id === this.job.id ? run !== this.runId : !(await this.services.store.isRunning(id!));
  }

  private async inSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { job, signal } = this;
    const { config, access, reviewers, now } = this.services;
    const { repository } = job.event.payload;
    const login = await access.login();
    const gitToken = (): Promise<string> => access.gitToken(job.installation, repository.full_name);
    return reviewers.lend({ job, signal, gitToken }, (reviewer) => {
      const host: GitHubHost = {
        ...{ login, gitToken, reviewer, now, signal },
        push: { token: () => access.gitToken(job.installation, repository.full_name, 'write'), env: config.childEnv },
        octokit: access.installation(job.installation),
        serverUrl: access.serverUrl,
        graphqlUrl: access.graphqlUrl,
        logger: loggerOf(this.log),
        isSerial: true,
        run: { id: this.runId },
        hasEnded: (run) => this.hasEnded(run),
        onUnsavedStates: (paths) =>
          this.log.error({ paths }, 'A state was not saved, and these files are its only copy'),
        onReport: (report) => session.attempt('post the check run', () => postCheckRun(session, report)),
      };
      const session: Session = new Session(host, repository);
      return work(session);
    });
  }
}
