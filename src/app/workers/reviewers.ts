/** Gives each job a reviewer whose work is done in other processes. */
import { join } from 'node:path';
import type { Reviewer, Runner, Target } from '../../github/reviewer';
import type { AppConfig } from '../config';
import type { Job } from '../queue/job';
import { WorkerPool } from './pool';
import type { Operations } from './protocol';
import type { CacheFolder, RepositoryCache } from './repository-cache';
import type { CallOptions } from './worker';

export interface ReviewerRequest {
  readonly job: Job;
  readonly signal: AbortSignal;
  /** Asked before every call, since an apply can outlast the token in its target. */
  readonly gitToken: () => Promise<string>;
}

export class Reviewers {
  private readonly previews: WorkerPool;
  /** Apart from the previews, so that a fork is never previewed in a process that has run a repository's code. */
  private readonly engines: WorkerPool;

  constructor(
    private readonly config: AppConfig,
    private readonly workDir: string,
    private readonly cache: RepositoryCache,
  ) {
    const options = { env: config.childEnv, cwd: workDir };
    this.previews = new WorkerPool(config.previews.workers, { ...options, limits: config.previews });
    this.engines = new WorkerPool(config.concurrency, options);
  }

  lend<T>(request: ReviewerRequest, work: (reviewer: Reviewer) => Promise<T>): Promise<T> {
    const { id, full_name } = request.job.event.payload.repository;
    return this.cache.lend(`${id} ${full_name}`, (folder) => work(this.reviewer(request, folder)));
  }

  close(): void {
    this.previews.close();
    this.engines.close();
  }

  private reviewer({ job, signal, gitToken }: ReviewerRequest, folder: CacheFolder): Reviewer {
    const { full_name, clone_url } = job.event.payload.repository;
    const { moduleHosts, digestKey, mayRunCode } = this.config;
    const folders = { gitDir: join(folder.dir, 'git'), cacheDir: join(folder.dir, 'modules'), workDir: this.workDir };
    const setup = { ...folders, moduleHosts, digestKey };

    const remote = <Name extends keyof Operations>(
      pool: WorkerPool,
      operation: Name,
      onProgress?: CallOptions['onProgress'],
    ): Operations[Name] =>
      (async (target: Target, ...rest: unknown[]) => {
        const current = { ...target, remote: { url: clone_url ?? target.remote.url, token: await gitToken() } };
        try {
          return await pool.call(
            job.installation,
            { setup, operation, args: [current, ...rest] },
            { signal, onProgress },
          );
        } catch (error) {
          folder.isSound = false;
          throw error;
        }
      }) as Operations[Name];

    const runner: Runner = {
      plan: remote(this.engines, 'plan'),
      moveState: remote(this.engines, 'moveState'),
      apply: (target, preview, reviewed, onProgress) =>
        remote(this.engines, 'apply', onProgress)(target, preview, reviewed),
    };
    return {
      preview: remote(this.previews, 'preview'),
      settings: remote(this.previews, 'settings'),
      lineage: remote(this.previews, 'lineage'),
      changedInputs: remote(this.previews, 'changedInputs'),
      runner: mayRunCode(full_name) ? runner : undefined,
    };
  }
}
