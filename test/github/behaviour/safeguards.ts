import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { resource, SETTINGS, type World } from './driver';
import { approvedPull, realRepository } from './fixtures';

/** An `http` backend on loopback, which refuses writes until it is mended. */
async function failingBackend() {
  const backend = { isMended: false, state: '', code: '' };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.method === 'GET') return response.writeHead(backend.state ? 200 : 404).end(backend.state);
    if (backend.isMended) backend.state = body;
    response.writeHead(backend.isMended ? 200 : 403).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const address = `http://127.0.0.1:${server.address().port}/state`;
  backend.code = `terraform {\n  backend "http" {\n    address   = "${address}"\n    retry_max = 0\n  }\n}\n`;
  return backend;
}

export function safeguardTests(world: World, engine: string) {
  const repository = (settings = '', files = {}) => realRepository(world, settings, files, engine);

  it('applies nothing from a pull request into a branch that anyone can push to', async () => {
    const { repo, state } = repository();
    repo.commit('feature/a', { 'prod/unreviewed.tf': resource('unreviewed') });
    const pull = await world.open(repo, { 'prod/web.tf': resource('web') }, { base: 'feature/a' });
    pull.review('reviewer');
    expect(world.reviewComment(pull).body).toContain('`feature/a` is not the default branch');
    expect(await world.say(pull, 'author', '/apply')).toContain('`feature/a` is not the default branch');
    expect(state.names()).toEqual([]);
    repo.protectedBranches.add('feature/a');
    await world.say(pull, 'author', '/apply');
    expect(state.names()).toEqual(['unreviewed', 'web']);
  });

  it('makes no real plan of a project under settings that the change replaces', async () => {
    const { repo, state } = repository();
    const pull = await world.open(repo, {
      [SETTINGS]: `engine: ${engine}\nprojects:\n  - dir: prod\n    workspace: blue\n`,
      'prod/web.tf': resource('web'),
    });
    pull.review('reviewer');
    expect([pull.status.state, world.reviewComment(pull).body]).toEqual([
      'pending',
      expect.stringContaining('Merge the settings first'),
    ]);
    expect(await world.say(pull, 'author', '/apply')).toContain('Merge the settings first');
    expect(state.names()).toEqual([]);
  });

  it('keeps a moved directory under the lock of its state, which git writes where GraphQL will not', async () => {
    const { repo, state } = repository();
    repo.allowsUpdateRefs = false;
    const first = await approvedPull(world, repo);
    await world.say(first, 'author', '/apply');
    const moved = await world.open(repo, { 'prod/backend.tf': null, 'live/prod/backend.tf': state.backend });
    moved.review('reviewer');
    expect(await world.say(moved, 'author', '/apply')).toContain('`live/prod` is locked by #1');
    expect(state.names()).toEqual(['web']);
    await world.deliver(first.close());
    expect(repo.refs('refs/planwright')).toEqual([]);
  });

  it('keeps a half-applied project in the review when the change is taken back and the comment deleted', async () => {
    const { repo, state } = repository('gate:\n  require: apply\n');
    const failing = `${resource('db')}resource "terraform_data" "migrate" {
  input = terraform_data.db.output
  provisioner "local-exec" {\n    command = "exit 3"\n  }\n}\n`;
    const pull = await world.open(repo, { 'prod/db.tf': failing });
    pull.review('reviewer');
    await world.say(pull, 'author', '/apply');
    expect(state.names()).toEqual(['db', 'migrate']);
    repo.comments.length = 0;
    await world.deliver(pull.push({ 'prod/db.tf': null }));
    expect(pull.status.state).toBe('pending');
    expect(world.reviewComment(pull).body).toMatch(/2 to destroy[^]*stays in the review until its plan is clean/);
  });

  it('applies nothing after a failed write of the state, until a maintainer confirms the recovery', async () => {
    const backend = await failingBackend();
    const { repo } = repository('', { 'prod/backend.tf': backend.code });
    const pull = await approvedPull(world, repo);
    const run = await world.deliver(pull.comment('author', '/apply'));
    const [, path] = /Its only copy is in `(.*?)`/.exec(pull.comments.at(-1).body);
    if (run) expect(run.outputs['unsaved-state-path']).toBe(path);

    backend.isMended = true;
    await world.say(pull, 'author', '/plan');
    expect([pull.status.state, world.reviewComment(pull).body]).toEqual([
      'failure',
      expect.stringContaining('`/unlock -force`'),
    ]);
    expect(await world.say(pull, 'author', '/unlock -force')).toContain('stays locked');
    expect(await world.say(pull, 'author', '/apply')).toContain('would create its objects twice');
    expect(backend.state).toBe('');

    backend.state = readFileSync(path, 'utf8');
    expect(await world.say(pull, 'maintainer', '/unlock -force')).toContain('Unlocked `prod`');
    await world.say(pull, 'author', '/plan');
    expect([pull.status.state, pull.status.description]).toEqual(['success', expect.stringMatching(/no changes/i)]);
  });

  it('tells a branch that is behind to update, and goes by the base’s tip once it has', async () => {
    const { repo, state } = repository('gate:\n  block: [destroy]\n');
    const pull = repo.openPull({ 'prod/mine.tf': resource('mine') });
    const theirs = await approvedPull(world, repo, 'theirs');
    await world.say(theirs, 'author', '/apply');
    theirs.close({ merge: true });
    await world.deliver(pull.event());
    const advice = 'The base branch has changed `prod/theirs.tf`, which `prod` reads. Update the branch';
    expect(world.reviewComment(pull).body).toContain(advice);
    expect(world.reviewComment(pull).body).not.toMatch(/approve|\/accept/);
    expect(await world.say(pull, 'author', '/apply')).toContain(advice);

    await world.deliver(pull.updateBranch());
    pull.review('reviewer');
    await world.say(pull, 'author', '/apply');
    expect(state.names()).toEqual(['mine', 'theirs']);
  });
}
