/** Which webhooks ask for work. */
import { classifyEvent } from '../../github/handle-event';
import type { Account } from '../../github/payloads';
import { jobId, type AppPayload, type Job } from '../queue/job';
import { commandOfButton } from './check-run';

export const EVENTS = ['pull_request', 'issue_comment', 'merge_group', 'check_run'] as const;

export function isSubscribed(event: string): boolean {
  return EVENTS.some((name) => name === event);
}

interface WebhookPayload extends Partial<AppPayload> {
  readonly installation?: { readonly id: number };
  readonly sender?: Account;
  readonly requested_action?: { readonly identifier: string };
  readonly check_run?: {
    readonly id: number;
    readonly head_sha: string;
    readonly external_id?: string | null;
  };
}

export interface Webhook {
  readonly id: string;
  readonly name: string;
  readonly payload: WebhookPayload;
}

/** A press on a check run's button, or on GitHub's own "Re-run", as the comment that it stands for. */
function buttonCommand(
  { action, check_run: run, requested_action, sender }: WebhookPayload,
  repository: AppPayload['repository'],
): Pick<Job, 'event' | 'button'> | undefined {
  if (!run || !/^\d+$/.test(run.external_id ?? '')) return undefined;
  const body = commandOfButton(action === 'rerequested' ? 'plan' : requested_action?.identifier, run.head_sha);
  if (body === undefined) return undefined;
  const issue = { number: Number(run.external_id), pull_request: {} };
  return {
    event: {
      name: 'issue_comment',
      payload: { action: 'created', repository, issue, comment: { body, user: sender } },
    },
    button: { checkRun: run.id, commit: run.head_sha },
  };
}

/** `undefined` for a webhook that asks nothing of us. */
export function jobFor({ id: delivery, name, payload }: Webhook): Job | undefined {
  const { repository, installation } = payload;
  if (!isSubscribed(name) || !repository || !installation) return undefined;
  const request =
    name === 'check_run'
      ? buttonCommand(payload, repository)
      : { event: { name, payload: { ...payload, repository } } };
  const work = request && classifyEvent(request.event);
  if (!work) return undefined;
  // Merges into one branch take turns, and should wait for that in the queue.
  const branch =
    work.kind === 'close' && payload.pull_request?.merged ? `merges ${payload.pull_request.base.ref}` : undefined;
  const lane = [
    installation.id,
    repository.id ?? repository.full_name,
    branch ?? work.pull ?? payload.merge_group?.head_sha,
  ];
  return { ...work, ...request, id: jobId(delivery), delivery, installation: installation.id, lane: lane.join('/') };
}
