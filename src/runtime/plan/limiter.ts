/** Lets a fixed number of tasks run at once, in the order of their arrival. */
export class Limiter {
  private readonly waiting: (() => void)[] = [];
  private next = 0;

  constructor(private free: number) {}

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await task();
    } finally {
      this.release();
    }
  }

  private release(): void {
    const resume = this.waiting[this.next];
    if (!resume) return void this.free++;
    if (++this.next === this.waiting.length) this.waiting.length = this.next = 0;
    resume();
  }
}
