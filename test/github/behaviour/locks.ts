import { expect, it } from 'vitest';
import { holdRequest, type World } from './driver';
import { approvedPull, realRepository } from './fixtures';

export function lockTests(world: World) {
  it('holds a project from apply until close, and reclaims it from a closed owner', async () => {
    const { repo, state } = realRepository(world);
    const [first, second] = [await approvedPull(world, repo, 'first'), await approvedPull(world, repo, 'second')];
    expect(repo.refs('refs/planwright')).toEqual([]);
    await world.say(first, 'author', '/apply');
    expect(await world.say(second, 'author', '/apply')).toContain('`prod` is locked by #1');
    expect(await world.say(second, 'author', '/unlock')).toContain('holds no lock');
    expect(state.names()).toEqual(['first']);

    first.close();
    await world.say(second, 'author', '/plan');
    second.review('reviewer');
    await world.say(second, 'author', '/apply');
    expect(state.names()).toEqual(['second']);
    await world.deliver(first.event('closed'));
    expect(repo.refs('refs/planwright')).toHaveLength(1);
    await world.deliver(second.close({ merge: true }));
    expect(repo.refs('refs/planwright')).toEqual([]);
  });

  it.skipIf(world.isSerial)('keeps a lock from a second run and from /unlock while it is in use', async () => {
    const { repo } = realRepository(world);
    const pull = await approvedPull(world, repo);
    const held = holdRequest(world.github, ({ body }) => body?.body?.includes('### Applying'));
    const applying = world.say(pull, 'author', '/apply');
    await held.arrived;
    expect(await world.say(pull, 'author', '/apply')).toContain('a run is changing its state now');
    expect(await world.say(pull, 'author', '/unlock')).toContain('A run is still using `prod`');
    held.release();
    await applying;
    expect(await world.say(pull, 'author', '/unlock')).toContain('Unlocked `prod`');
    expect(repo.refs('refs/planwright')).toEqual([]);
  });
}
