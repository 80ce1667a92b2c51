/** The gate: one commit status. Its link also carries the seal of the review comment. */
import type { GateState } from './host';
import type { Account, PullRequest } from './payloads';
import { describeFailure, unlessMissing, type Session } from './session';

const CONTEXT = 'planwright';

const MAX_DESCRIPTION = 140;

export interface Status {
  readonly state: GateState | 'error';
  readonly description: string;
  /** Vouches for the review comment of a pull request. */
  readonly seal?: { readonly pull: number; readonly hash: string };
}

export const BREAKDOWN: Status = { state: 'error', description: 'The review could not be finished; see the log' };

function sealPrefix(pull: number): string {
  return `#planwright-${pull}-`;
}

export async function setStatus(
  session: Session,
  sha: string,
  { state, description, seal }: Status,
  context = CONTEXT,
): Promise<void> {
  const page = session.host.run.url ?? (seal ? `${session.url}/pull/${seal.pull}` : `${session.url}/commit/${sha}`);
  const { data } = await session.host.octokit.request('POST /repos/{owner}/{repo}/statuses/{sha}', {
    ...session.repo,
    sha,
    state,
    context,
    // GitHub refuses some characters here, and does not say in which unit it counts.
    description: description.replace(/[^ -~]/gu, '?').slice(0, MAX_DESCRIPTION),
    target_url: seal ? page + sealPrefix(seal.pull) + seal.hash : page,
  });
  session.wroteAs(data.creator);
}

/**
 * A status belongs to a commit, not to a pull request. Proposing the same commit to a branch that already has it
 * would give an empty review, and pass the gate of the pull request that goes to the default branch.
 */
async function rivalOf(session: Session, { number, base, head }: PullRequest): Promise<number | undefined> {
  const main = session.repository.default_branch;
  if (main === undefined || (base.ref ?? main) === main) return undefined;
  const query = { ...session.repo, state: 'open', base: main, per_page: 100 } as const;
  const pulls = await unlessMissing(session.host.octokit.paginate('GET /repos/{owner}/{repo}/pulls', query));
  return pulls?.find((other) => other.number !== number && other.head.sha === head.sha && other.base.ref === main)
    ?.number;
}

/** Sets the status of a pull request's head. Gives the reason if it could not. */
export async function setGate(session: Session, pull: PullRequest, status: Status): Promise<string | undefined> {
  try {
    const rival = await rivalOf(session, pull);
    if (rival !== undefined) return `pull request ${rival} proposes this commit to the default branch, and decides it`;
    await setStatus(session, pull.head.sha, status);
    return undefined;
  } catch (error) {
    return describeFailure(error);
  }
}

export interface PostedStatus {
  readonly state: string;
  readonly description: string | null;
  readonly target_url: string | null;
  readonly creator?: Account | null;
}

/** The statuses of a commit in one context, whoever made them, newest first. */
export async function listStatuses(session: Session, ref: string, context = CONTEXT): Promise<PostedStatus[]> {
  const route = 'GET /repos/{owner}/{repo}/commits/{ref}/statuses';
  const statuses = await session.host.octokit.paginate(route, { ...session.repo, ref, per_page: 100 });
  return statuses.filter((status) => status.context === context).sort((a, b) => b.id - a.id);
}

/** Nobody can edit or delete a status, and GitHub records who made it, so no other account can supply these. */
export async function ownStatuses(session: Session, ref: string, context = CONTEXT): Promise<PostedStatus[]> {
  const statuses = await listStatuses(session, ref, context);
  if (statuses.length > 0) await session.identify();
  return statuses.filter(({ creator }) => session.isOurs(creator));
}

export function sealIn({ target_url }: PostedStatus, pull: number): string | undefined {
  return target_url?.split(sealPrefix(pull))[1];
}

/** The newest seal that we put on a commit for a pull request. */
export async function latestSeal(session: Session, ref: string, pull: number): Promise<string | undefined> {
  return (await ownStatuses(session, ref)).map((status) => sealIn(status, pull)).find((hash) => hash !== undefined);
}
