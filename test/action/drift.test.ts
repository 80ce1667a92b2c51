/** The life of the issue on drift, which both hosts share. Those parts that differ by host are in the deployment suite. */
import { describe, expect, it } from 'vitest';
import { resource, useHost } from '../github/behaviour/driver';
import { approvedPull, realRepository } from '../github/behaviour/fixtures';
import { Refusal } from '../support/github/http.js';
import { actionDriver } from './driver';

describe('the issue on drift', () => {
  const world = useHost(actionDriver('deployer'));
  const check = async (repo) => {
    await world.deliver(repo.event('workflow_dispatch', {}));
    return repo.issues.map(({ state }) => state);
  };

  it('stays open while a drifted project is skipped, and is opened again in place of a new one', async () => {
    const { repo } = realRepository(world);
    expect(await check(repo)).toEqual([]);
    repo.commit('main', { 'prod/db.tf': resource('db') });
    expect(await check(repo)).toEqual(['open']);
    const pull = await approvedPull(world, repo);
    await world.say(pull, 'author', '/apply');
    expect(await check(repo)).toEqual(['open']);
    pull.close({ merge: true });
    expect(await check(repo)).toEqual(['closed']);
    repo.commit('main', { 'prod/db.tf': null });
    expect(await check(repo)).toEqual(['open']);
  });

  it('gives up values before addresses to fit', async () => {
    const many = Array.from({ length: 150 }, (_, index) =>
      resource(`r${index}`, `${index} ${'plain-to-see '.repeat(50)}`),
    );
    const { repo } = realRepository(world, '', { 'prod/main.tf': many.join('') });
    await check(repo);
    expect(repo.issues[0].body).toMatch(/Shortened to fit[^]*terraform_data\.r149/);
    expect(repo.issues[0].body).not.toContain('plain-to-see');
  });

  it('names the permission that it lacks', async () => {
    const { repo } = realRepository(world, '', { 'prod/db.tf': resource('db') });
    world.github.intercept = ({ route }) => {
      if (/^POST .*issues$/.test(route)) throw new Refusal(403, 'Resource not accessible by integration');
    };
    await expect(check(repo)).rejects.toThrow('`issues: write`');
  });
});
