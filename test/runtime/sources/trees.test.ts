import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { openDirectory } from '../../../src/runtime/sources/directory-tree';
import { commitRevision } from '../../../src/runtime/sources/git/commit';
import { GitRepository } from '../../../src/runtime/sources/git/repository';
import { changedPaths } from '../../../src/runtime/sources/revision';
import { SourceAccessError, type SourceTree } from '../../../src/runtime/sources/source-tree';
import { directoryRevision } from '../../../src/runtime/sources/working-revision';
import { scratchDir } from '../../support/files';
import { editFiles, GIT_ENV, gitRepository } from '../../support/git';
import { startModuleHost } from '../../support/module-host';

const text = (tree: SourceTree, path: string) => tree.read(path) && Buffer.from(tree.read(path)!).toString();
const commitOf = async (dir: string, id: string) => commitRevision(await GitRepository.containing(dir, GIT_ENV), id);

describe.each(['commit', 'working tree', 'directory'])('a confined %s', (kind) => {
  let tree: SourceTree;
  let outside: string;

  beforeAll(async () => {
    outside = scratchDir({ secret: 'secret' });
    const files = {
      'a/é b.txt': 'text',
      'a/up': { link: '../top.txt' },
      'top.txt': 'top',
      alias: { link: 'a' },
      'bad/absolute': { link: join(outside, 'secret') },
      'bad/relative': { link: '../..' },
      'bad/loop': { link: 'loop' },
      'bad/dangling': { link: 'nothing' },
    };
    const dir = kind === 'directory' ? editFiles(scratchDir(), files) : gitRepository(files).dir;
    ({ tree } = await (kind === 'commit' ? commitOf(dir, 'HEAD') : directoryRevision(dir, GIT_ENV)));
  });

  it('reads files and follows links', () => {
    expect([text(tree, './a/é b.txt'), text(tree, 'alias/up'), text(tree, tree.absolute('top.txt'))]).toEqual([
      'text',
      'top',
      'top',
    ]);
    expect([text(tree, 'a'), text(tree, 'top.txt/x'), tree.list('none')]).toEqual([undefined, undefined, undefined]);
    expect(tree.realPath('alias/up')).toBe('top.txt');
    expect(tree.list('alias')).toEqual([
      { name: 'up', kind: 'file' },
      { name: 'é b.txt', kind: 'file' },
    ]);
  });

  it('refuses whatever leads out', () => {
    for (const path of [
      join(outside, 'secret'),
      '~/x',
      '../x',
      'a/../../x',
      'bad/absolute',
      'bad/relative/x',
      'bad/loop',
    ]) {
      expect(() => tree.read(path), path).toThrow(SourceAccessError);
      expect(() => tree.kind(path), path).toThrow(SourceAccessError);
    }
    expect(tree.list('bad')!.map((entry) => entry.kind)).toEqual(['other', 'other', 'other', 'other']);
  });
});

it('lets an unconfined directory read beside itself', () => {
  expect(text(openDirectory(join(scratchDir({ 'a/x': '', beside: 'here' }), 'a')), '../beside')).toBe('here');
});

describe('revisions', () => {
  it('sees in a working tree what a commit of everything would hold', async () => {
    const { dir, first } = gitRepository({ '.gitignore': '*.tfvars', same: '1', edited: '1', gone: '1' });
    editFiles(dir, { edited: '2', gone: null, added: '1', 'terraform.tfvars': '', '.terraform/modules/a/main.tf': '' });
    const working = await directoryRevision(dir, GIT_ENV);
    expect(changedPaths(await commitOf(dir, first), working).sort()).toEqual(['added', 'edited', 'gone']);
    expect(['edited', 'terraform.tfvars', '.git/config'].map((path) => text(working.tree, path))).toEqual([
      '2',
      undefined,
      undefined,
    ]);
  });

  it('finds no difference between a commit and a copy of its files', async () => {
    const files = { 'a/b': 'x', link: { link: 'a' } };
    const copy = await directoryRevision(editFiles(scratchDir(), files), GIT_ENV);
    expect(changedPaths(await commitOf(gitRepository(files).dir, 'HEAD'), copy)).toEqual([]);
  });

  it('checks a commit out at the same path each time, and leaves the repository as it was', async () => {
    const { dir, first, commit, git } = gitRepository({ a: 'old' });
    commit({ a: 'new' });
    const [revision, workDir] = [await commitOf(dir, first), scratchDir()];
    const checkout = await revision.checkout(workDir);
    expect(readFileSync(join(checkout.dir, 'a'), 'utf8')).toBe('old');
    expect((await revision.checkout(workDir)).dir).not.toBe(checkout.dir);
    await checkout.dispose();
    expect(existsSync(checkout.dir)).toBe(false);
    expect((await revision.checkout(workDir)).dir).toBe(checkout.dir);
    expect(git('status', '--porcelain')).toBe('');
  });
});

describe('fetching a pull request', () => {
  it('deepens until it has the merge base, and keeps the token off the disk', async () => {
    const server = await startModuleHost();
    const { git, commit, first } = server.repository('repo', { a: '0' });
    for (let i = 0; i < 18; i++) git('commit', '--quiet', '--allow-empty', '--message=More');
    const base = git('rev-parse', 'HEAD');
    git('checkout', '--quiet', '-b', 'change', first);
    const head = commit({ a: 'changed' });

    const repository = await GitRepository.bare(join(scratchDir(), 'bare'), GIT_ENV);
    const remote = { url: `${server.origin}/repo.git`, token: 'planted-token' };
    expect(await repository.fetchPullRequest(remote, base, head)).toBe(first);
    expect(await repository.fetch(remote, ['refs/heads/main'])).toEqual([base]);
    expect(text((await commitRevision(repository, head)).tree, 'a')).toBe('changed');
    expect(server.requests[0]!.authorization).toBe(`Basic ${btoa('x-access-token:planted-token')}`);
    expect(readFileSync(join(repository.dir, 'config'), 'utf8')).not.toMatch(/planted|Basic/);
    await expect(repository.fetch(remote, ['--upload-pack=x'])).rejects.toThrow('not the name of a git revision');
  });
});
