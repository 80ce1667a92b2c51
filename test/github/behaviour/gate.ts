import { expect, it } from 'vitest';
import { resource, SETTINGS, type World } from './driver';
import { approvedPull, realRepository } from './fixtures';

export function gateTests(world: World) {
  const guarded = () =>
    world.github.createRepository({
      [SETTINGS]: 'gate:\n  block: [destroy]\n',
      'main.tf': resource('a'),
      'db.tf': resource('db'),
      'queue.tf': resource('queue'),
    });
  const queued = async (pull) => {
    const event = pull.enqueue();
    await world.deliver(event);
    return pull.repo.status(event.payload.merge_group.head_sha);
  };

  it('passes a pull request with no Terraform', async () => {
    const pull = await world.open(guarded(), { 'README.md': 'Words' });
    expect(pull.status).toMatchObject({ state: 'success', description: 'No Terraform project is affected' });
  });

  it('takes its settings from the default branch, and lets a maintainer accept one plan’s findings', async () => {
    const pull = await world.open(guarded(), { 'db.tf': null, [SETTINGS]: null });
    expect(pull.status.state).toBe('failure');
    expect(await world.say(pull, 'author', '/accept')).toContain('Maintain or Admin');
    expect(await world.say(pull, 'maintainer', '/accept')).toContain('The gate now passes');
    expect(world.reviewComment(pull).body).toMatch(/## ⚠️ Passed: destroys [^]*`maintainer` accepted the findings/);
    expect(pull.status.state).toBe('success');

    await world.deliver(pull.push({ 'README.md': 'The same plan' }));
    expect(pull.status.state).toBe('success');
    expect((await queued(pull)).state).toBe('success');
    await world.deliver(pull.push({ 'queue.tf': null }));
    expect(pull.status.state).toBe('failure');
  });

  it('does not let an acceptance cover findings that came after it was written', async () => {
    const pull = await world.open(guarded(), { 'db.tf': null });
    const early = pull.comment('maintainer', '/accept');
    await world.deliver(pull.push({ 'queue.tf': null }));
    await world.deliver(early);
    expect(world.ours(pull).at(-1).body).toContain('newer than the command');
    expect(pull.status.state).toBe('failure');
  });

  it('blocks on what was not previewed, until that is accepted for the commit', async () => {
    const unread = { 'vars/prod.tfvars': 'size = 1\n' };
    const pull = await world.open(guarded(), unread);
    const early = pull.comment('maintainer', '/accept');
    expect([pull.status.state, (await queued(pull)).state]).toEqual(['failure', 'failure']);
    expect(await world.say(pull, 'maintainer', '/accept')).toContain('The gate now passes');
    expect([pull.status.state, (await queued(pull)).state]).toEqual(['success', 'success']);
    await world.deliver(pull.push({ 'vars/prod.tfvars': 'size = 2\n' }));
    await world.deliver(early);
    expect([pull.status.state, world.ours(pull).at(-1).body]).toEqual([
      'failure',
      expect.stringContaining('newer than the command'),
    ]);
  });

  it('holds a deleted project that has state until a maintainer accepts it, and counts no destroy', async () => {
    const { repo } = realRepository(world, '', { 'prod/web.tf': resource('web') });
    const pull = await world.open(repo, { 'prod/backend.tf': null, 'prod/web.tf': null });
    expect(pull.status).toMatchObject({ state: 'failure', description: expect.stringContaining('unmanaged') });
    await world.say(pull, 'maintainer', '/accept');
    await world.deliver(pull.event('reopened'));
    expect(pull.status).toMatchObject({ state: 'success', description: expect.not.stringContaining('destroy') });
  });

  it('trusts no waiver that is copied from another pull request, with a status to vouch for it', async () => {
    const repo = guarded();
    const accepted = await world.open(repo, { 'db.tf': null });
    await world.say(accepted, 'maintainer', '/accept');
    const { body } = world.reviewComment(accepted);
    const pull = await world.open(repo, {}, { head: accepted.head });
    world.reviewComment(pull).body = body;
    const target_url = accepted.status.target_url.replace('#planwright-1-', '#planwright-2-');
    for (const creator of [{ login: 'author' }, null]) {
      repo.statuses.unshift({ ...accepted.status, id: world.github.nextId(), sha: pull.head, target_url, creator });
    }
    await world.deliver(pull.event('reopened'));
    expect(pull.status.state).toBe('failure');
  });

  it('is not passed by proposing the same commit to a branch that has it', async () => {
    const repo = guarded();
    const pull = await world.open(repo, { 'db.tf': null });
    repo.commit('side', {});
    repo.merge('side', pull.head);
    await world.open(repo, {}, { base: 'side', head: pull.head });
    expect(pull.status.state).toBe('failure');
  });

  it('gives a fork only the preview, until a maintainer names its commit', async () => {
    const pull = realRepository(world).repo.openPull(
      { 'prod/web.tf': resource('web') },
      { fork: true, author: 'visitor' },
    );
    await world.deliver(pull.event());
    expect(pull.status.state).toBe('pending');
    expect(world.reviewComment(pull).body).toContain(`/plan ${pull.head}`);
    pull.review('reviewer');
    expect(await world.say(pull, 'maintainer', '/apply')).toContain('has no reviewed plan');
    expect(await world.say(pull, 'maintainer', `/plan ${pull.head.slice(0, 12)}`)).toContain('in full');
    expect(await world.say(pull, 'maintainer', `/plan ${pull.baseSha}`)).toContain('The head is now');
    expect(pull.status.state).toBe('pending');
    await world.say(pull, 'maintainer', `/plan ${pull.head}`);
    expect(pull.status).toMatchObject({ state: 'success', description: 'Planned: 1 to add in 1 project' });
  });

  it('evaluates the merge queue’s commit', async () => {
    const repo = world.github.createRepository({ 'main.tf': 'variable "size" {\n  default = 1\n}\n' });
    const pull = await world.open(repo, { 'b.tf': resource('b', '${var.size}') });
    repo.commit('main', { 'main.tf': '' });
    expect([pull.status.state, (await queued(pull)).state]).toEqual(['success', 'failure']);
  });

  it('passes a real plan in the merge queue only while its inputs are the same', async () => {
    const { repo } = realRepository(world);
    const pull = await approvedPull(world, repo);
    repo.commit('main', { 'README.md': 'Unrelated' });
    expect((await queued(pull)).state).toBe('success');
    repo.commit('main', { 'prod/db.tf': resource('db') });
    expect(await queued(pull)).toMatchObject({ state: 'failure', description: 'Inputs changed since the plan: prod' });
  });
}
