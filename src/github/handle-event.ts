/** The way into the pull-request workflow, for the Action and the App alike. */
import { parseComment, type Command, type NearMiss } from './commands/grammar';
import type { GitHubHost } from './host';
import { releaseClosed } from './locks/locks';
import type { EventPayload, GitHubEvent, PullRequest } from './payloads';
import { awaitPush } from './review/deliver';
import { reviewMergeGroup } from './review/merge-queue';
import { reviewPull } from './review/pull-review';
import { reviewAfterWorkflow } from './review/workflow-run';
import { Session } from './session';

/** What an event asks for. */
export interface Work {
  readonly kind: 'review' | 'close' | 'command' | 'workflow-run' | 'merge-group' | 'drift';
  readonly pull?: number;
  /** Such work must never be repeated after a crash. A merge may be: it remembers that its apply began. */
  readonly changesState: boolean;
}

/** Why a run that did not break down should still count as failed, where no gate says so. */
export type Shortfall = string | undefined;

interface Task extends Work {
  readonly run: (session: Session) => Promise<Shortfall | void>;
}

const REVIEWED_ACTIONS = ['opened', 'synchronize', 'reopened', 'ready_for_review'];

async function close(session: Session, pull: PullRequest): Promise<Shortfall> {
  try {
    return pull.merged ? await (await import('./merge/on-merge')).handleMerge(session, pull) : undefined;
  } finally {
    await releaseClosed(session, pull.number);
  }
}

function pullRequestTask(pull: PullRequest, { action = 'opened', changes, before }: EventPayload): Task | undefined {
  const common = { pull: pull.number, changesState: false };
  if (action === 'closed') return { ...common, kind: 'close', run: (session) => close(session, pull) };
  const hasNewBase = action === 'edited' && changes?.base !== undefined;
  if (!hasNewBase && !REVIEWED_ACTIONS.includes(action)) return undefined;
  const run = async (session: Session): Promise<void> => {
    if (before !== undefined && !session.host.isSerial) await awaitPush(session, pull, before);
    await reviewPull(session, pull, { runCode: true });
  };
  return { ...common, kind: 'review', run };
}

function changesState(command: Command | NearMiss): boolean {
  return 'name' in command && (command.name === 'apply' || (command.name === 'state mv' && !command.dryRun));
}

function commentTask({ action = 'created', issue, comment }: EventPayload): Task | undefined {
  const user = comment?.user;
  if (action !== 'created' || !issue?.pull_request || !user) return undefined;
  if (user.type === 'Bot' || user.login.endsWith('[bot]')) return undefined;
  const command = parseComment(comment.body ?? '');
  if (!command) return undefined;
  const origin = { pull: issue.number, login: user.login, commentId: comment.id };
  const run = async (session: Session): Promise<void> =>
    (await import('./commands/dispatch')).runCommand(session, origin, command);
  return { kind: 'command', pull: issue.number, changesState: changesState(command), run };
}

function taskFor({ name, payload }: GitHubEvent): Task | undefined {
  const { action, pull_request: pull, merge_group: group, workflow_run: run } = payload;
  if ((name === 'pull_request' || name === 'pull_request_target') && pull) return pullRequestTask(pull, payload);
  if (name === 'issue_comment') return commentTask(payload);
  if (name === 'merge_group' && group && action !== 'destroyed') {
    return { kind: 'merge-group', changesState: false, run: (session) => reviewMergeGroup(session, group) };
  }
  if (name === 'workflow_run' && run && (run.event ?? 'pull_request') === 'pull_request') {
    return { kind: 'workflow-run', changesState: false, run: (session) => reviewAfterWorkflow(session, run) };
  }
  if (name === 'schedule' || name === 'workflow_dispatch') {
    const check = async (session: Session): Promise<Shortfall> => (await import('./drift/check')).checkDrift(session);
    return { kind: 'drift', changesState: false, run: check };
  }
  return undefined;
}

/** Says, without any request, what an event asks for; `undefined` if nothing. */
export function classifyEvent(event: GitHubEvent): Work | undefined {
  const task = taskFor(event);
  return task && { kind: task.kind, pull: task.pull, changesState: task.changesState };
}

/** Throws if GitHub, git or the host breaks down, after saying so on the pull request where it can. */
export async function handleEvent(event: GitHubEvent, host: GitHubHost): Promise<Shortfall> {
  return (await taskFor(event)?.run(new Session(host, event.payload.repository))) ?? undefined;
}
