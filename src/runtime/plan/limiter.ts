import type { Eventually } from '../eventually';

/** Lets a fixed number of tasks run at once, in the order of their arrival. */
export class Limiter {
  private readonly waiting: (() => void)[] = [];
  private next = 0;

  constructor(private free: number) {}

  /** A task that need not wait, for its turn or by itself, gives its result at once. */
  run<T>(task: () => Promise<T>): Promise<T>;
  run<T>(task: () => Eventually<T>): Eventually<T>;
  run<T>(task: () => Eventually<T>): Eventually<T> {
    if (this.free === 0)
      return new Promise<void>((resolve) => this.waiting.push(resolve)).then(() => this.runNow(task));
    this.free--;
    return this.runNow(task);
  }

  private runNow<T>(task: () => Eventually<T>): Eventually<T> {
    let outcome: Eventually<T> | undefined;
    try {
      outcome = task();
      return outcome instanceof Promise ? outcome.finally(() => this.release()) : outcome;
    } finally {
      if (!(outcome instanceof Promise)) this.release();
    }
  }

  private release(): void {
    const resume = this.waiting[this.next];
    if (!resume) return void this.free++;
    if (++this.next === this.waiting.length) this.waiting.length = this.next = 0;
    resume();
  }
}
