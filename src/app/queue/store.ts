import type { Job } from './job';

/** GitHub can deliver a webhook again for three days, and Enterprise Server for seven. */
export const REMEMBERED_SECONDS = 7 * 24 * 60 * 60;

/** The wait before a job's second attempt. It doubles with each further one. */
export const RETRY_DELAY_SECONDS = 2;

/** A job whose lane is free and whose time has come. */
export interface Candidate {
  readonly id: string;
  readonly installation: number;
}

/** The right to run a job. It ends with `finish` or `retry`, or with this process. */
export interface Claim {
  readonly job: Job;
  /** 1 unless the job was begun before. */
  readonly attempt: number;
  /** Aborted if the store can no longer keep others from the job. */
  readonly lost: AbortSignal;
  /** Takes the other reviews that wait in the job's lane out of the queue, and gives them. */
  supersede(): Promise<Job[]>;
  finish(): Promise<void>;
  /** Puts the job back at the head of its lane. */
  retry(): Promise<void>;
}

/** Keeps jobs until they are finished, and their ids for `REMEMBERED_SECONDS` more. */
export interface Store {
  /** Resolves once the job would survive a crash. Gives false, and does nothing, for an id that it has. */
  add(job: Job): Promise<boolean>;
  has(id: string): Promise<boolean>;
  isRunning(id: string): Promise<boolean>;
  /** The number of unfinished jobs. */
  size(): Promise<number>;
  /** Each installation's oldest. */
  candidates(): Promise<Candidate[]>;
  /** `undefined` if another replica was quicker. */
  claim(id: string): Promise<Claim | undefined>;
  /** Upkeep, to be called every few seconds. */
  maintain(): Promise<void>;
  close(): Promise<void>;
}
