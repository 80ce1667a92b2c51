/** Starts jobs while there is room, and shares that room among the installations. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Candidate, Claim, Store } from './store';

/** How soon work is noticed that another replica stored, or that has waited for its retry. */
const POLL_MS = 500;

/** Lets the replica that won a job commit its claim. */
const RIVAL_PAUSE_MS = 10;

export interface DispatcherOptions {
  readonly store: Store;
  readonly concurrency: number;
  /** Ends the claim. */
  readonly run: (claim: Claim) => Promise<void>;
  readonly onError: (error: unknown) => void;
}

export class Dispatcher {
  private readonly jobs = new Set<Promise<void>>();
  /** By installation: how many of its jobs run here, and the turn on which it was last chosen. */
  private readonly shares = new Map<number, { running: number; lastTurn: number }>();
  private turn = 0;
  private isDraining = false;
  private alarm = new AbortController();
  private readonly loop: Promise<void>;

  constructor(private readonly options: DispatcherOptions) {
    this.loop = this.dispatch();
  }

  get running(): number {
    return this.jobs.size;
  }

  /** Says that there may be a job to start. */
  wake(): void {
    this.alarm.abort();
  }

  /** Starts nothing more, and resolves when the running jobs have ended. */
  async drain(): Promise<void> {
    this.isDraining = true;
    this.wake();
    await this.loop;
    await Promise.all(this.jobs);
  }

  private async dispatch(): Promise<void> {
    while (!this.isDraining) {
      this.alarm = new AbortController();
      await this.fill().catch(this.options.onError);
      await sleep(POLL_MS, undefined, { signal: this.alarm.signal }).catch(() => undefined);
    }
  }

  private async fill(): Promise<void> {
    const { store, concurrency } = this.options;
    while (!this.isDraining && this.jobs.size < concurrency) {
      const next = this.choose(await store.candidates());
      if (!next) return;
      this.shareOf(next).lastTurn = ++this.turn;
      const claim = await store.claim(next.id);
      if (claim) this.start(claim);
      else await sleep(RIVAL_PAUSE_MS);
    }
  }

  /** Whoever runs least, then has waited longest. One installation never has the last place, as an apply keeps it long. */
  private choose(candidates: readonly Candidate[]): Candidate | undefined {
    const most = Math.max(1, this.options.concurrency - 1);
    return candidates
      .map((candidate) => ({ candidate, ...this.shareOf(candidate) }))
      .filter(({ running }) => running < most)
      .sort((a, b) => a.running - b.running || a.lastTurn - b.lastTurn)[0]?.candidate;
  }

  private shareOf({ installation }: Candidate): { running: number; lastTurn: number } {
    if (!this.shares.has(installation)) this.shares.set(installation, { running: 0, lastTurn: 0 });
    return this.shares.get(installation)!;
  }

  private start(claim: Claim): void {
    const share = this.shareOf(claim.job);
    share.running++;
    const job = this.options
      .run(claim)
      .catch(this.options.onError)
      .finally(() => {
        share.running--;
        this.jobs.delete(job);
        this.wake();
      });
    this.jobs.add(job);
  }
}
