/** A webhook that asks for work, as the queue keeps it. */
import { createHash } from 'node:crypto';
import type { Work } from '../../github/handle-event';
import type { EventPayload } from '../../github/payloads';
import { fault } from '../../runtime/state/fault';

const JOB_VERSION = 1;

/** What the App reads of a payload, beside what the workflow does. */
export interface AppPayload extends EventPayload {
  readonly repository: EventPayload['repository'] & { readonly id?: number; readonly clone_url?: string };
  /** The head that a push replaced. */
  readonly before?: string;
}

export interface Job extends Work {
  /** Follows from the delivery, so that a second copy has the same one. */
  readonly id: string;
  readonly delivery: string;
  readonly installation: number;
  /** The jobs of one lane run one at a time, in the order in which they came. It starts with the installation. */
  readonly lane: string;
  readonly event: { readonly name: string; readonly payload: AppPayload };
  /** The check run whose button made this a command. */
  readonly button?: { readonly checkRun: number; readonly commit: string };
}

export interface StoredJob {
  readonly version: number;
  /** As text, because PostgreSQL's JSON refuses some characters that a comment can hold. */
  readonly job: string;
}

/** In the form of a UUID, which pg-boss asks for. */
export function jobId(delivery: string): string {
  const hash = createHash('sha256').update(delivery).digest('hex');
  return hash.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}

export function encodeJob(job: Job): StoredJob {
  return { version: JOB_VERSION, job: JSON.stringify(job) };
}

export function requireKnownVersion(version: number): void {
  if (version <= JOB_VERSION) return;
  const detail = `The queue holds an entry of version ${version}, and this Planwright reads up to ${JOB_VERSION}. Upgrade it.`;
  throw fault('The queue was written by a newer Planwright', detail);
}

export function decodeJob({ version, job }: StoredJob): Job {
  requireKnownVersion(version);
  return JSON.parse(job) as Job;
}
