/** One child process, and the limits on a call to it. */
import { fork, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { pack, unpack, type Parcel } from '../../language/values/parcel';
import type { Environment } from '../../runtime/sources/git/run-git';
import type { Call, WorkerAnswer, WorkerRequest } from './protocol';

const MEMORY_CHECK_MS = 250;

/** The heap's limit misses buffers, so the whole process has one too: this many times as much, plus Node's own. */
const RESIDENT_FACTOR = 1.5;
const NODE_MEGABYTES = 128;

export interface WorkerOptions {
  readonly env: Environment;
  readonly cwd: string;
  /** Absent for engines: a kill could lose state, and they have time limits of their own. */
  readonly limits?: { readonly seconds: number; readonly megabytes: number };
}

export interface CallOptions {
  readonly signal: AbortSignal;
  readonly onProgress?: (line: string) => void;
}

/** The same call would end in the same way, so it is not tried again. */
export class WorkerLimitExceeded extends Error {}

/** This code is bundled into an entry point, which is beside the worker's, or into a chunk one folder down. */
function workerScript(): URL {
  const beside = new URL('review-worker.js', import.meta.url);
  return existsSync(beside) ? beside : new URL('../review-worker.js', import.meta.url);
}

/** 0 on systems that have no `/proc`. */
async function residentMegabytes(pid: number): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  return Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1] ?? 0) / 1024;
}

export class Worker {
  isAlive = true;
  private readonly child: ChildProcess;
  private listener: ((answer: WorkerAnswer | Error) => void) | undefined;

  constructor(private readonly options: WorkerOptions) {
    const { env, cwd, limits } = options;
    this.child = fork(fileURLToPath(workerScript()), {
      env,
      cwd,
      execArgv: limits ? [`--max-old-space-size=${limits.megabytes}`] : [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // A group of its own: a signal for the App does not cut an apply short, and a kill reaches its git too.
      detached: true,
    });
    this.child.on('message', (parcel: Parcel<WorkerAnswer>) => this.listener?.(unpack(parcel)));
    this.child.on('error', (error) => this.die(error));
    this.child.on('exit', (code, signal) => {
      const isOutOfMemory = limits && (signal === 'SIGABRT' || signal === 'SIGTRAP');
      this.die(isOutOfMemory ? this.outOfMemory() : new Error(`A worker ended with ${signal ?? `code ${code}`}.`));
    });
  }

  async call(call: Call, { signal, onProgress }: CallOptions): Promise<unknown> {
    signal.throwIfAborted();
    const interrupt = (): void => {
      if (this.options.limits) this.kill(new Error('The preview was interrupted.'));
      else this.send('interrupt');
    };
    signal.addEventListener('abort', interrupt);
    const timers = this.enforceLimits();
    try {
      return await new Promise((resolve, reject) => {
        this.listener = (answer) => {
          if (answer instanceof Error) reject(answer);
          else if ('progress' in answer) onProgress?.(answer.progress);
          else if ('failure' in answer) reject(new Error(answer.failure));
          else resolve(answer.value);
        };
        this.send(call);
      });
    } finally {
      this.listener = undefined;
      timers.forEach(clearTimeout);
      signal.removeEventListener('abort', interrupt);
    }
  }

  /** Lets an idle worker end. */
  dismiss(): void {
    this.isAlive = false;
    if (this.child.connected) this.child.disconnect();
    this.child.unref();
  }

  private send(request: WorkerRequest): void {
    this.child.send(pack(request));
  }

  private enforceLimits(): NodeJS.Timeout[] {
    if (!this.options.limits) return [];
    const { seconds, megabytes } = this.options.limits;
    const onTimeout = (): void =>
      this.kill(new WorkerLimitExceeded(`The preview went past its time limit of ${seconds} s`));
    const checkMemory = async (): Promise<void> => {
      const used = await residentMegabytes(this.child.pid!);
      if (used > megabytes * RESIDENT_FACTOR + NODE_MEGABYTES) this.kill(this.outOfMemory());
    };
    return [setTimeout(onTimeout, seconds * 1000), setInterval(() => void checkMemory(), MEMORY_CHECK_MS)];
  }

  private outOfMemory(): Error {
    return new WorkerLimitExceeded(`The preview went past its memory limit of ${this.options.limits!.megabytes} MB`);
  }

  private kill(reason: Error): void {
    if (!this.isAlive) return;
    try {
      process.kill(-this.child.pid!, 'SIGKILL');
    } catch {
      this.child.kill('SIGKILL'); // Windows has no process groups.
    }
    this.die(reason);
  }

  private die(reason: Error): void {
    this.isAlive = false;
    this.listener?.(reason);
  }
}
