/** Previews projects one at a time in this thread, and starts others once the work left would repay it. */
import { previewOne, type PreviewScope, type ProjectPreview } from '../project-preview';
import { claim, type PreviewJob } from './messages';
import type { ThreadHandle } from './thread-handle';

/** About what a thread spends on loading the code, reading the repository and warming up. */
const THREAD_START_MS = 350;
/** Each thread holds both revisions' modules. */
const MOST_THREADS = 8;
const MAIN_THREAD = 1;

export class PreviewPool {
  private readonly threads: ThreadHandle[] = [];

  constructor(private readonly scope: PreviewScope) {}

  /** In the order of `jobs`, whichever thread made each. Their `replan` works until the pool is closed. */
  async previewAll(jobs: readonly PreviewJob[]): Promise<ProjectPreview[]> {
    const { now, onProgress } = this.scope.context;
    const claims = new Int32Array(new SharedArrayBuffer(jobs.length * Int32Array.BYTES_PER_ELEMENT));
    const previews = new Map<number, ProjectPreview>();
    let warmSince = 0;
    for (const [job, { project, impact }] of jobs.entries()) {
      if (!claim(claims, job, MAIN_THREAD)) continue;
      onProgress?.(project.name, claims.filter(Boolean).length, jobs.length);
      previews.set(job, await previewOne(project, this.scope, impact));
      // The first preview also loads the code, so it says little about the others.
      if (job === 0) warmSince = now();
      else await this.startThreads(jobs, claims, (now() - warmSince) / job);
    }
    for (const [job, { project, impact }] of jobs.entries()) {
      if (previews.has(job)) continue;
      const thread = this.threads.find(({ number }) => number === claims[job])!;
      previews.set(job, (await thread.previewOf(job)) ?? (await previewOne(project, this.scope, impact)));
    }
    return jobs.map((_, job) => previews.get(job)!);
  }

  close(): void {
    for (const thread of this.threads) thread.close();
  }

  private async startThreads(jobs: readonly PreviewJob[], claims: Int32Array, msEach: number): Promise<void> {
    const room = Math.min(this.scope.context.cores ?? 1, MOST_THREADS) - 1;
    if (this.threads.length >= room) return;
    const free = jobs.filter(({ project }, job) => claims[job] === 0 && !project.isUnit).length;
    const wanted = Math.min(room, free - 1, Math.floor((free * msEach) / THREAD_START_MS) - 1);
    if (this.threads.length >= wanted) return;
    const { ThreadHandle, canStartThreads } = await import('./thread-handle');
    while (this.threads.length < wanted && canStartThreads()) {
      this.threads.push(new ThreadHandle(this.scope, jobs, claims, MAIN_THREAD + 1 + this.threads.length));
    }
  }
}
