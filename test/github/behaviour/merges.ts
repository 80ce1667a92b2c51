import { expect, it } from 'vitest';
import { localState, resource, type World } from './driver';
import { approvedPull, driftingResource, realRepository } from './fixtures';

export const ON_MERGE = 'apply:\n  on_merge: true\n';

export const applyStatus = (pull) => pull.repo.status(pull.mergeCommit, 'planwright/apply');

export function mergeTests(world: World, engine: string) {
  const repository = (settings = ON_MERGE, files = {}) => realRepository(world, settings, files, engine);
  const replies = (pull) => world.ours(pull).filter(({ body }) => body.startsWith('<!-- planwright-reply'));

  it('applies the approved plan at the merge, once', async () => {
    const { repo, state } = repository();
    const pull = await approvedPull(world, repo);
    expect(world.reviewComment(pull).body).toContain('Merging applies it');
    const merge = pull.close({ merge: true });
    await world.deliver(merge);
    await world.deliver(merge);
    expect([state.names(), applyStatus(pull).state, repo.refs('refs/planwright')]).toEqual([['web'], 'success', []]);
    expect(replies(pull).map(({ body }) => body)).toEqual([expect.stringContaining('`prod` was applied')]);
  });

  it('applies nothing if one plan has changed, until someone else has read the new one', async () => {
    const [other, { code, drift }] = [localState(), driftingResource()];
    const { repo, state } = repository(ON_MERGE, { 'app/backend.tf': other.backend });
    const pull = await world.open(repo, { 'app/db.tf': resource('db'), 'prod/web.tf': code });
    pull.review('reviewer');
    drift();
    const run = await world.deliver(pull.close({ merge: true }));
    expect(replies(pull)[0].body).toContain('terraform_data.web: create has different values for input');
    expect([other.names(), state.names(), applyStatus(pull).state, run?.code ?? 1]).toEqual([[], [], 'failure', 1]);

    expect(await world.say(pull, 'author', '/apply')).toContain('replaced after it was approved');
    await world.say(pull, 'reviewer', '/apply');
    expect([other.names(), state.names(), applyStatus(pull).state]).toEqual([['db'], ['web'], 'success']);
  });

  it('applies two merges that race in their order, although the later one starts first', async () => {
    const { repo, state } = repository();
    const pulls = [await approvedPull(world, repo, 'first'), await approvedPull(world, repo, 'second')];
    const merges = pulls.map((pull) => pull.close({ merge: true }));
    const later = world.deliver(merges[1]);
    await expect.poll(() => applyStatus(pulls[0]), { timeout: 100_000 }).toBeDefined();
    await Promise.all([later, world.deliver(merges[0])]);
    expect(state.names()).toEqual(['first', 'second']);
    const statuses = repo.statuses
      .filter(({ context }) => context === 'planwright/apply')
      .map(({ description }) => description);
    expect(statuses.reverse()).toEqual(['#1: applying', '#1: applied', '#2: applying', '#2: applied']);
  });

  it('says once that a plan was merged unapplied, and plans and applies the tip on request', async () => {
    const { repo, state } = repository('');
    const pull = await approvedPull(world, repo);
    const merge = pull.close({ merge: true });
    await world.deliver(merge);
    await world.deliver(merge);
    expect(replies(pull).map(({ body }) => body)).toEqual([expect.stringContaining('`prod` was never applied')]);

    repo.commit('main', { 'prod/later.tf': resource('later') });
    await world.say(pull, 'author', '/plan');
    expect([state.names(), world.reviewComment(pull).body]).toEqual([
      [],
      expect.stringContaining('terraform_data.later'),
    ]);
    await world.say(pull, 'reviewer', '/apply');
    expect([state.names(), repo.refs('refs/planwright')]).toEqual([['later', 'web'], []]);
  });
}
