/** Writes locks through GitHub's API. REST cannot compare before it swaps; GraphQL's `updateRefs` does. */
import { statusOf, type Session } from '../session';
import { getCommit } from './refs';
import type { LockWriter } from './writer';

const NO_COMMIT = '0'.repeat(40);
const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';
const UPDATE_REFS = 'mutation ($input: UpdateRefsInput!) { updateRefs(input: $input) { clientMutationId } }';

/**
 * The commits hold no files, since a token may not add workflow files to a ref. Where the server does not know the
 * empty tree, they borrow that of the commit `like`.
 */
export function apiWriter(session: Session, like: string | undefined): LockWriter {
  const { host, repo, repository } = session;
  let tree = EMPTY_TREE;
  const create = async (message: string): Promise<string> => {
    const route = 'POST /repos/{owner}/{repo}/git/commits';
    return (await host.octokit.request(route, { ...repo, message, tree, parents: [] })).data.sha;
  };
  return {
    commit: (message) =>
      create(message).catch(async (error: unknown) => {
        if (like === undefined || (statusOf(error) !== 404 && statusOf(error) !== 422)) throw error;
        tree = (await getCommit(session, like)).tree.sha;
        return create(message);
      }),

    async update(updates) {
      const repositoryId = repository.node_id ?? (await session.details()).node_id;
      const refUpdates = updates.map(({ ref, from = NO_COMMIT, to = NO_COMMIT }) => ({
        name: ref,
        beforeOid: from,
        afterOid: to,
        force: true,
      }));
      const response = await host.octokit.request({
        method: 'POST',
        url: host.graphqlUrl,
        // A lost race can look like a server error, and trying again would not win it.
        request: { retries: 0 },
        data: { query: UPDATE_REFS, variables: { input: { repositoryId, refUpdates } } },
      });
      const [fault] = (response.data as { errors?: { message: string }[] }).errors ?? [];
      if (fault) throw new Error(`GitHub did not update the lock: ${fault.message}`);
    },
  };
}
