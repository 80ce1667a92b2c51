/** Writes locks with git's own atomic push, in which a lease makes the server compare each ref before it swaps. */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GitRepository } from '../../runtime/sources/git/repository';
import { transportSettings } from '../../runtime/sources/git/transport';
import type { Session } from '../session';
import type { LockWriter } from './writer';

const PUSH_TIMEOUT_MS = 2 * 60_000;

const SIGNATURE = {
  GIT_AUTHOR_NAME: 'Planwright',
  GIT_AUTHOR_EMAIL: 'planwright@invalid',
  GIT_COMMITTER_NAME: 'Planwright',
  GIT_COMMITTER_EMAIL: 'planwright@invalid',
};

/** The writer has an empty repository of its own, so that no hook or setting of another gets to see the token. */
export async function withPushWriter<T>(session: Session, work: (writer: LockWriter) => Promise<T>): Promise<T> {
  const { env, token } = session.host.push;
  const dir = await mkdtemp(join(tmpdir(), 'planwright-locks-'));
  try {
    const git = await GitRepository.bare(dir, { ...env, ...SIGNATURE });
    const hashFrom = async (args: readonly string[]): Promise<string> => (await git.run(args)).toString().trim();
    const emptyTree = await hashFrom(['mktree']);
    return await work({
      commit: (message) => hashFrom(['commit-tree', '--no-gpg-sign', '-m', message, emptyTree]),
      async update(updates) {
        const remote = { url: session.gitUrl, token: await token() };
        const leases = updates.map(({ ref, from = '' }) => `--force-with-lease=${ref}:${from}`);
        const specs = updates.map(({ ref, to = '' }) => `${to}:${ref}`);
        const args = ['push', '--atomic', '--quiet', '--no-verify', ...leases, '--', remote.url, ...specs];
        await git.run(args, transportSettings(remote, env), PUSH_TIMEOUT_MS);
      },
    });
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
