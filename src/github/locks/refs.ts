/** Locks as git refs. Each points at a commit whose message describes its holder. */
import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { markdownCode } from '../../review/report/escape';
import { Refusal } from '../refusal';
import { lacksPermission, statusOf, unlessMissing, type Session } from '../session';

const VERSION = 1;
const NAMESPACE = 'planwright/locks/';
const NO_COMMIT = '0'.repeat(40);
const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';
const RETRY_WAITS_MS = [200, 1000, 5000];
const UPDATE_REFS = 'mutation ($input: UpdateRefsInput!) { updateRefs(input: $input) { clientMutationId } }';

export interface Holder {
  readonly project: string;
  readonly pull: number;
  /** Present while a run works on the project's state. */
  readonly busy?: { readonly run: string; readonly since: number };
}

export interface Lock extends Holder {
  readonly sha: string;
}

/** A change of one lock, from the state in which it was seen. Absent means free. */
export interface Swap {
  readonly project: string;
  readonly from?: Lock;
  readonly to?: Lock;
}

/** Readable, valid as a ref whatever the name holds, and distinct for distinct names. */
function refOf(project: string): string {
  const hash = createHash('sha256').update(project).digest('hex').slice(0, 16);
  return `${NAMESPACE}${project.replace(/\W+/g, '-').slice(0, 60)}-${hash}`;
}

async function getCommit(session: Session, commit_sha: string): Promise<{ message: string; tree: { sha: string } }> {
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
  const { version, project, pull, busy } = parseHolder((await getCommit(session, sha)).message);
  if (version === VERSION && project !== undefined && pull !== undefined) return { project, pull, busy, sha };
  throw new Refusal(
    version !== undefined && version > VERSION
      ? `${markdownCode(ref)} is a lock of version ${version}, from a newer Planwright. Upgrade this one.`
      : `${markdownCode(ref)} is not a lock that Planwright wrote. Delete that ref, then try again.`,
  );
}

export async function readLock(session: Session, project: string): Promise<Lock | undefined> {
  const ref = refOf(project);
  const route = 'GET /repos/{owner}/{repo}/git/ref/{ref}';
  const found = await unlessMissing(session.host.octokit.request(route, { ...session.repo, ref }));
  return found && lockAt(session, `refs/${ref}`, found.data.object.sha);
}

/** Leaves out a ref that cannot be read as a lock, so that it does not keep the others from being released. */
export async function listLocks(session: Session): Promise<Lock[]> {
  const route = 'GET /repos/{owner}/{repo}/git/matching-refs/{ref}';
  const { data: refs } = await session.host.octokit.request(route, { ...session.repo, ref: NAMESPACE });
  const skip = (error: unknown): [] => {
    if (!(error instanceof Refusal)) throw error;
    session.host.logger.warn(error.message);
    return [];
  };
  return (await Promise.all(refs.map(({ ref, object }) => lockAt(session, ref, object.sha).catch(skip)))).flat();
}

async function draftLock(session: Session, holder: Holder, tree: string): Promise<Lock> {
  // Without the nonce, two claims in one second could be the same commit, and each would take it for its own.
  const message = JSON.stringify({ version: VERSION, ...holder, nonce: randomUUID() });
  const route = 'POST /repos/{owner}/{repo}/git/commits';
  const { data } = await session.host.octokit.request(route, { ...session.repo, message, tree, parents: [] });
  return { ...holder, sha: data.sha };
}

/**
 * Makes the commits for new locks, which take effect when swapped in. They hold no files, since a token may not add
 * workflow files to a ref. Where the server does not know the empty tree, they borrow that of the commit `like`.
 */
export async function draftLocks(session: Session, holders: readonly Holder[], like: string): Promise<Lock[]> {
  const draftAll = async (tree: string): Promise<Lock[]> => {
    const locks: Lock[] = [];
    for (const holder of holders) locks.push(await draftLock(session, holder, tree));
    return locks;
  };
  return draftAll(EMPTY_TREE)
    .catch(async (error: unknown) => {
      if (statusOf(error) !== 404 && statusOf(error) !== 422) throw error;
      return draftAll((await getCommit(session, like)).tree.sha);
    })
    .catch((error: unknown) => {
      if (!lacksPermission(error)) throw error;
      throw new Refusal('Planwright may not write the lock. Give it the permission `contents: write`, then try again.');
    });
}

async function repositoryId({ host, repo, repository }: Session): Promise<string> {
  return repository.node_id ?? (await host.octokit.request('GET /repos/{owner}/{repo}', repo)).data.node_id;
}

/** REST cannot compare before it swaps; GraphQL's `updateRefs` does, for all of the refs or for none. */
async function updateRefs(session: Session, swaps: readonly Swap[]): Promise<void> {
  const refUpdates = swaps.map(({ project, from, to }) => ({
    name: `refs/${refOf(project)}`,
    beforeOid: from?.sha ?? NO_COMMIT,
    afterOid: to?.sha ?? NO_COMMIT,
    force: true,
  }));
  const response = await session.host.octokit.request({
    method: 'POST',
    url: session.host.graphqlUrl,
    // A lost race can look like a server error, and trying again would not win it.
    request: { retries: 0 },
    data: { query: UPDATE_REFS, variables: { input: { repositoryId: await repositoryId(session), refUpdates } } },
  });
  const [fault] = (response.data as { errors?: { message: string }[] }).errors ?? [];
  if (fault) throw new Error(`GitHub did not update the lock: ${fault.message}`);
}

/** Makes all of the changes or none. `false` means that somebody else changed one of the locks first. */
export async function swapLocks(session: Session, swaps: readonly Swap[]): Promise<boolean> {
  for (let attempt = 0; ; attempt++) {
    try {
      await updateRefs(session, swaps);
      return true;
    } catch (error) {
      // The error does not tell a lost race from an outage, or from a success whose answer was lost. The refs do.
      const current = await Promise.all(swaps.map(({ project }) => readLock(session, project)));
      if (swaps.every(({ to }, index) => to?.sha === current[index]?.sha)) return true;
      if (swaps.some(({ from }, index) => from?.sha !== current[index]?.sha)) return false;
      if (attempt === RETRY_WAITS_MS.length || lacksPermission(error)) throw error;
      await sleep(RETRY_WAITS_MS[attempt]);
    }
  }
}
