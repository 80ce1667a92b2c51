/** A bounded number of workers, started when they are needed and kept while they are in use. */
import type { Call } from './protocol';
import { Worker, type CallOptions, type WorkerOptions } from './worker';

const IDLE_MS = 5 * 60_000;

interface Waiter {
  readonly installation: number;
  readonly admit: () => void;
}

export class WorkerPool {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  /** The installation of each call that has a worker. */
  private readonly busy: number[] = [];
  private readonly waiting: Waiter[] = [];

  constructor(
    private readonly size: number,
    private readonly options: WorkerOptions,
  ) {}

  async call(installation: number, call: Call, options: CallOptions): Promise<unknown> {
    await new Promise<void>((admit) => {
      this.waiting.push({ installation, admit });
      this.admitNext();
    });
    let worker: Worker | undefined;
    try {
      worker = this.take();
      return await worker.call(call, options);
    } finally {
      if (worker?.isAlive) this.keep(worker);
      this.busy.splice(this.busy.indexOf(installation), 1);
      this.admitNext();
    }
  }

  /** Call it once no call is under way. */
  close(): void {
    for (const worker of this.idle.keys()) this.dismiss(worker);
  }

  /** The installation that has the fewest workers goes first. */
  private admitNext(): void {
    if (this.busy.length >= this.size) return;
    const held = ({ installation }: Waiter): number => this.busy.filter((other) => other === installation).length;
    const [next] = this.waiting.toSorted((a, b) => held(a) - held(b));
    if (!next) return;
    this.waiting.splice(this.waiting.indexOf(next), 1);
    this.busy.push(next.installation);
    next.admit();
  }

  /** The one that was used last, so that the others can idle out. */
  private take(): Worker {
    const worker = [...this.idle.keys()].findLast(({ isAlive }) => isAlive);
    if (!worker) return new Worker(this.options);
    this.forget(worker);
    return worker;
  }

  private keep(worker: Worker): void {
    this.idle.set(
      worker,
      setTimeout(() => this.dismiss(worker), IDLE_MS),
    );
  }

  private dismiss(worker: Worker): void {
    this.forget(worker);
    worker.dismiss();
  }

  private forget(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
  }
}
