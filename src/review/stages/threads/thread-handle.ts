/** The review's end of one preview thread. */
import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { unpack, type Parcel } from '../../../language/values/parcel';
import type { JsonPlan } from '../../../runtime/plan/json-plan';
import type { Revision } from '../../../runtime/sources/revision';
import type { PreviewScope, ProjectPreview } from '../project-preview';
import type { PreviewJob, ReplanRequest, RevisionAddress, ThreadAnswer, ThreadSetup } from './messages';

/** This code is bundled into a chunk, one folder below the thread's entry point. Unbundled, there is none to run. */
const SCRIPT = new URL('../preview-thread.js', import.meta.url);

export function canStartThreads(): boolean {
  return existsSync(SCRIPT);
}

export class ThreadHandle {
  private readonly worker: Worker;
  private readonly previews = new Map<number, ProjectPreview>();
  private readonly plans: (JsonPlan | null)[] = [];
  private isAlive = true;
  private onNews: (() => void) | undefined;

  constructor(
    { request, context, projects }: PreviewScope,
    jobs: readonly PreviewJob[],
    claims: Int32Array,
    readonly number: number,
  ) {
    const addressOf = ({ commit, git, directory }: Revision): RevisionAddress => ({ commit, git, directory });
    const {
      env,
      workDir,
      workingTree,
      secrets,
      modules: { self, ...modules },
    } = context;
    const workerData: ThreadSetup = {
      base: addressOf(request.base),
      head: addressOf(request.head),
      settings: request.settings,
      context: { env: { ...env }, workDir, workingTree, secrets },
      modules,
      self: self && { ...self, repository: self.repository.call },
      projects,
      jobs: jobs.map(({ project, impact }) => ({ project, impact })),
      claims,
      number,
    };
    this.worker = new Worker(SCRIPT, { workerData });
    this.worker.on('message', (parcel: Parcel<ThreadAnswer>) => this.receive(unpack(parcel)));
    // Whatever ends the thread, its work is done again in the main one, which reports any fault.
    this.worker.on('error', () => undefined);
    this.worker.on('exit', () => {
      this.isAlive = false;
      this.onNews?.();
    });
  }

  /** For a job that the thread has claimed. `undefined` if it ended without an answer. */
  previewOf(job: number): Promise<ProjectPreview | undefined> {
    return this.waitFor(() => this.previews.get(job));
  }

  close(): void {
    void this.worker.terminate();
  }

  private receive(answer: ThreadAnswer): void {
    if ('plan' in answer) this.plans.push(answer.plan);
    else {
      const { job, preview, canReplan } = answer;
      this.previews.set(job, { ...preview, replan: canReplan ? (moves) => this.replan({ job, moves }) : undefined });
    }
    this.onNews?.();
  }

  /** One question at a time. With no answer the move counts as unchecked, as after an error. */
  private async replan(request: ReplanRequest): Promise<JsonPlan | null> {
    this.worker.postMessage(request);
    return (await this.waitFor(() => this.plans.shift())) ?? null;
  }

  private async waitFor<T>(look: () => T | undefined): Promise<T | undefined> {
    for (;;) {
      const found = look();
      if (found !== undefined || !this.isAlive) return found;
      await new Promise<void>((resolve) => (this.onNews = resolve));
    }
  }
}
