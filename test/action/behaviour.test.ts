import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { resource, SETTINGS, useHost } from '../github/behaviour/driver';
import { approvedPull, realRepository } from '../github/behaviour/fixtures';
import { behaviourSuite } from '../github/behaviour/suite';
import { Refusal } from '../support/github/http.js';
import { actionDriver } from './driver';

const hash = (seed) => createHash('sha256').update(String(seed)).digest('hex');

// A token that is not the workflow's own, so that the Action has to find out whose it is.
behaviourSuite(actionDriver('deployer[bot]'));

describe('the Action, where the server is not quite GitHub', () => {
  const world = useHost(actionDriver('github-actions[bot]'));
  const repository = () => world.github.createRepository({ 'main.tf': resource('a') });

  it.each(['v0', 'dumb'])('fetches commits that no ref names, over git’s %s protocol', async (protocol) => {
    const repo = Object.assign(repository(), { protocol });
    const pull = repo.openPull({ 'b.tf': resource('b') });
    repo.commit('main', { 'later.tf': resource('later') });
    await world.deliver(pull.event());
    expect(pull.status.description).toBe('Passed by preview: 1 to add in 1 project');
  });

  it('applies with no reactions, no empty tree, and statuses in another order', async () => {
    const { repo, state } = realRepository(world);
    repo.rewrite = ({ route, body }, answer) => {
      if (route.endsWith('/reactions')) throw new Refusal(404, 'Not Found');
      if (body?.tree?.startsWith('4b825dc')) throw new Refusal(422, 'Tree SHA does not exist');
      return /^GET .*statuses/.test(route) ? answer.toReversed() : answer;
    };
    const pull = await approvedPull(world, repo);
    expect(await world.say(pull, 'author', '/apply')).toContain('`prod` was applied');
    expect([state.names(), world.ours(pull).length]).toEqual([['web'], 2]);
  });

  it('finds the pull request of a workflow run without a list of them', async () => {
    const pull = repository().openPull({ 'b.tf': resource('b') });
    pull.repo.rewrite = ({ route }, answer) => {
      if (/^GET .*\/(pulls|statuses)$/.test(route)) throw new Refusal(404, 'Not Found');
      return answer;
    };
    await world.deliver(pull.workflowCompleted());
    expect([pull.status.state, pull.comments.length]).toEqual(['success', 1]);
  });

  it.each(['statuses', 'comments'])('trusts no review whose %s name no author', async (kind) => {
    const { repo, state } = realRepository(world);
    const pull = await approvedPull(world, repo);
    const anonymous = (item) => ({ ...item, user: undefined, creator: undefined });
    repo.rewrite = ({ route }, answer) =>
      route.startsWith('GET') && route.endsWith(kind) ? answer.map(anonymous) : answer;
    expect(await world.say(pull, 'author', '/apply')).toContain('was refused');
    expect(state.names()).toEqual([]);
  });

  it.each([
    ['repository', (json) => delete json.head.repo],
    ['repository’s name', (json) => (json.head.repo = { fork: false })],
    ['author', (json) => delete json.user],
  ])('runs no code of a pull request whose %s the event leaves out', async (_, strip) => {
    const pull = realRepository(world).repo.openPull({ 'prod/web.tf': resource('web') });
    const event = pull.event();
    strip(event.payload.pull_request);
    await world.deliver(event);
    expect(pull.status.state).toBe('pending');
  });

  it('says so when a review is too large to record, and blames no edit', async () => {
    const noise = (index) => Array.from({ length: 4 }, (_, part) => hash([index, part])).join('');
    const projects = Array.from({ length: 320 }, (_, index) => ({
      dir: '.',
      name: noise(index),
      workspace: `w${index}`,
    }));
    const settings = JSON.stringify({ projects, gate: { block: ['destroy'] } });
    const repo = world.github.createRepository({ [SETTINGS]: settings, 'main.tf': resource('a') });
    const pull = await world.open(repo, { 'main.tf': '# Nothing\n' });
    expect([pull.status.state, world.reviewComment(pull).body]).toEqual([
      'failure',
      expect.stringContaining('too large to record'),
    ]);
    expect(await world.say(pull, 'maintainer', '/accept')).toContain('320 projects is too large to record');
  });

  it('waits for an API that is behind its own event', async () => {
    const pull = repository().openPull({ 'b.tf': resource('old') });
    const stale = [pull.json];
    pull.repo.rewrite = ({ route }, answer) => (route.endsWith('{pull_number}') && stale.pop()) || answer;
    await world.deliver(pull.push({ 'b.tf': resource('new') }));
    expect(world.reviewComment(pull).body).toContain('terraform_data.new');
  });

  it('fails the gate, and keeps the lock, when the result of an apply cannot be recorded', async () => {
    const { repo, state } = realRepository(world);
    const pull = await approvedPull(world, repo);
    repo.rewrite = ({ route }, answer) => {
      if (route.endsWith('/reviews') && state.names().length > 0) throw new Refusal(401, 'Bad credentials');
      return answer;
    };
    await expect(world.say(pull, 'author', '/apply')).rejects.toThrow('Bad credentials');
    expect([pull.status.state, repo.refs('refs/planwright').length]).toEqual(['error', 1]);
  });
});
