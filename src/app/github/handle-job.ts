/** Runs a job through the pull-request workflow, with what only a queue needs: superseding, and crashes. */
import { setTimeout as sleep } from 'node:timers/promises';
import { interruptionNotice } from '../../github/apply/interruption';
import { Reply } from '../../github/comments';
import { handleEvent } from '../../github/handle-event';
import type { PullRequest } from '../../github/payloads';
import { statusOf, type Session } from '../../github/session';
import { latestSeal, setGate, setStatus, type Status } from '../../github/status';
import { markdownCode } from '../../review/report/escape';
import type { Job } from '../queue/job';
import { WorkerLimitExceeded } from '../workers/worker';
import { isReplaced } from './check-run';

export type Outcome = 'done' | 'superseded' | 'interrupted' | 'over-limit';

/** How long GitHub's API is given to catch up with its own webhook. */
const LAG_MS = 2000;

export interface Attempt {
  readonly job: Job;
  readonly isFirst: boolean;
  /** The reviews that this one stands in for. */
  readonly superseded: readonly Job[];
}

/** Webhooks come in any order, so only GitHub can say which head is the newest. */
async function currentPull(session: Session, { job, superseded }: Attempt): Promise<PullRequest> {
  const payloads = [job, ...superseded].map(({ event }) => event.payload);
  const told = payloads.at(-1)!.pull_request!;
  const read = (): Promise<PullRequest> =>
    session.pull(told.number).catch((error: unknown) => {
      if (statusOf(error) === 404) return told;
      throw error;
    });
  const pull = await read();
  const isBehind = payloads.some(({ before }) => before === pull.head.sha);
  return { ...told, ...(isBehind ? await sleep(LAG_MS).then(read) : pull) };
}

async function review(session: Session, attempt: Attempt): Promise<Outcome> {
  const { name, payload } = attempt.job.event;
  const pull = await currentPull(session, attempt);
  if (pull.state === 'closed') return 'superseded';
  const isOnlyLate =
    attempt.isFirst &&
    attempt.superseded.length === 0 &&
    payload.action !== 'edited' &&
    payload.pull_request!.head.sha !== pull.head.sha;
  if (isOnlyLate && (await latestSeal(session, pull.head.sha, pull.number).catch(() => undefined))) return 'superseded';
  const event = { name, payload: { ...payload, pull_request: pull } };
  return withinLimits(handleEvent(event, session.host), (status) => setGate(session, pull, status));
}

/** The workflow has failed the gate by then, but cannot say why. */
async function withinLimits(work: Promise<unknown>, show: (status: Status) => Promise<unknown>): Promise<Outcome> {
  try {
    await work;
    return 'done';
  } catch (error) {
    if (!(error instanceof WorkerLimitExceeded)) throw error;
    await show({ state: 'failure', description: error.message });
    return 'over-limit';
  }
}

async function reportInterruption(session: Session, { pull, event }: Job): Promise<Outcome> {
  const description = 'A change of state was interrupted; see the comment';
  const failure = await setGate(session, await session.pull(pull!), { state: 'error', description });
  if (failure !== undefined) session.host.logger.warn(`There is no commit status, because ${failure}.`);
  const login = markdownCode(event.payload.comment!.user!.login);
  await new Reply(session, pull!).show(interruptionNotice(`the \`/apply\` or \`/state mv\` that ${login} asked for`));
  return 'interrupted';
}

export async function handleJob(session: Session, attempt: Attempt): Promise<Outcome> {
  const { job } = attempt;
  if (job.kind === 'review') return review(session, attempt);
  if (job.changesState && !attempt.isFirst) return reportInterruption(session, job);
  if (job.changesState && job.button && (await isReplaced(session, job.button))) {
    const refusal =
      '**`/apply` was refused.** The plan is newer than the check whose button was pressed. Read it first.';
    await new Reply(session, job.pull!).show(refusal);
    return 'superseded';
  }
  const queued = job.event.payload.merge_group?.head_sha;
  const work = handleEvent(job.event, session.host);
  if (queued !== undefined) return withinLimits(work, (status) => setStatus(session, queued, status));
  const shortfall = await work;
  if (shortfall !== undefined) session.host.logger.warn(shortfall);
  return 'done';
}

/** Leaves no gate pending for a job that is given up. */
export async function reportAbandonment(session: Session, { kind, pull, event }: Job): Promise<void> {
  const status = { state: 'error', description: 'The review kept breaking down; see the log' } as const;
  if (kind === 'merge-group') await setStatus(session, event.payload.merge_group!.head_sha, status);
  else if (kind !== 'close' && kind !== 'drift') await setGate(session, await session.pull(pull!), status);
}
