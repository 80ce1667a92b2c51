/** Locks as git refs. Each points at a commit whose message describes its holder. */
import { randomUUID } from 'node:crypto';
import { markdownCode } from '../../review/report/escape';
import { Refusal } from '../refusal';
import { unlessMissing, type Session } from '../session';
import { LOCK_NAMESPACE } from './subjects';

const VERSION = 1;

export interface Holder {
  readonly project: string;
  readonly pull: number;
  /** Present while a run works on the project's state. */
  readonly busy?: { readonly run: string; readonly since: number };
  /** The backend did not take the state of the holder's last apply. Only a person ends such a lock. */
  readonly unsaved?: boolean;
}

export interface Lock extends Holder {
  /** In full. */
  readonly ref: string;
  readonly sha: string;
}

export function lockMessage(holder: Holder): string {
  // Without the nonce, two claims in one second could be the same commit, and each would take it for its own.
  return JSON.stringify({ version: VERSION, ...holder, nonce: randomUUID() });
}

export async function getCommit(
  session: Session,
  commit_sha: string,
): Promise<{ message: string; tree: { sha: string } }> {
  const route = 'GET /repos/{owner}/{repo}/git/commits/{commit_sha}';
  return (await session.host.octokit.request(route, { ...session.repo, commit_sha })).data;
}

function parseHolder(message: string): Partial<Holder> & { version?: number } {
  try {
    return { ...(JSON.parse(message) as object) };
  } catch {
    return {};
  }
}

async function lockAt(session: Session, ref: string, sha: string): Promise<Lock> {
  const { version, project, pull, busy, unsaved } = parseHolder((await getCommit(session, sha)).message);
  if (version === VERSION && project !== undefined && pull !== undefined)
    return { project, pull, busy, unsaved, ref, sha };
  throw new Refusal(
    version !== undefined && version > VERSION
      ? `${markdownCode(ref)} is a lock of version ${version}, from a newer Planwright. Upgrade this one.`
      : `${markdownCode(ref)} is not a lock that Planwright wrote. Delete that ref, then try again.`,
  );
}

/** REST names a ref without its first part. */
function restName(ref: string): string {
  return ref.slice('refs/'.length);
}

export async function commitAt({ host, repo }: Session, ref: string): Promise<string | undefined> {
  const request = host.octokit.request('GET /repos/{owner}/{repo}/git/ref/{ref}', { ...repo, ref: restName(ref) });
  return (await unlessMissing(request))?.data.object.sha;
}

export async function readLock(session: Session, ref: string): Promise<Lock | undefined> {
  const sha = await commitAt(session, ref);
  return sha === undefined ? undefined : lockAt(session, ref, sha);
}

/** Leaves out a ref that cannot be read as a lock, so that it does not keep the others from being released. */
export async function listLocks(session: Session): Promise<Lock[]> {
  const route = 'GET /repos/{owner}/{repo}/git/matching-refs/{ref}';
  const query = { ...session.repo, ref: restName(LOCK_NAMESPACE) };
  const refs = (await unlessMissing(session.host.octokit.request(route, query)))?.data ?? [];
  const skip = (error: unknown): [] => {
    if (!(error instanceof Refusal)) throw error;
    session.host.logger.warn(error.message);
    return [];
  };
  return (await Promise.all(refs.map(({ ref, object }) => lockAt(session, ref, object.sha).catch(skip)))).flat();
}
