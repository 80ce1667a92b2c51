/** The rules of applying merged code, which both hosts share. Those that differ by host are in the deployment suite. */
import { describe, expect, it } from 'vitest';
import { localState, resource, SETTINGS, useHost } from '../github/behaviour/driver';
import { approvedPull, realRepository } from '../github/behaviour/fixtures';
import { applyStatus, ON_MERGE } from '../github/behaviour/merges';
import { actionDriver } from './driver';

describe('merges', () => {
  const world = useHost(actionDriver('github-actions[bot]'));
  const merge = async (pull) => {
    await world.deliver(pull.close({ merge: true }));
    return pull.comments.at(-1).body;
  };

  it('applies nothing that was not approved, and counts each other writer’s unedited /apply once', async () => {
    const { repo, state } = realRepository(world, `${ON_MERGE}  approvals: 2\n`);
    const pull = await world.open(repo, { 'prod/web.tf': resource('web') });
    expect(await merge(pull)).toContain('needs 2 approvals and has 0');
    pull.comment('visitor', '/apply');
    pull.comment('author', '/apply');
    pull.comment('admin', '/apply');
    pull.comments.at(-1).updated_at = '2031-01-01T00:00:00Z';
    pull.comment('reviewer', '/apply');
    expect(await world.say(pull, 'reviewer', '/apply')).toContain('needs 2 approvals and has 1');
    expect(state.names()).toEqual([]);
    await world.say(pull, 'maintainer', '/apply');
    expect(state.names()).toEqual(['web']);
  });

  it('applies nothing that the gate blocks', async () => {
    const { repo, state } = realRepository(world, `${ON_MERGE}gate:\n  block: [warning]\n`);
    const check =
      'check "never" {\n  assert {\n    condition     = terraform_data.web.input == ""\n    error_message = "No."\n  }\n}\n';
    const pull = await world.open(repo, { 'prod/web.tf': resource('web') + check });
    pull.review('reviewer');
    expect([await merge(pull), state.names()]).toEqual([expect.stringContaining('The gate blocks `prod`'), []]);
  });

  it('applies nothing if the merge affects a project that was not reviewed', async () => {
    const call = 'module "m" {\n  source = "../m"\n}\n';
    const { repo, state } = realRepository(world, ON_MERGE, { 'prod/main.tf': call, 'm/main.tf': '' });
    const pull = await world.open(repo, { 'm/main.tf': resource('web') });
    pull.review('reviewer');
    repo.commit('main', { 'new/main.tf': localState().backend + call });
    expect([await merge(pull), state.names()]).toEqual([expect.stringContaining('`new` has no reviewed plan'), []]);
  });

  it('never applies an older commit over a newer one, although its plan is the reviewed one', async () => {
    const { repo, state } = realRepository(world, ON_MERGE);
    const older = await approvedPull(world, repo);
    const late = older.close({ merge: true });
    older.mergedAt = '2020-01-01T00:00:00Z';
    await merge(await world.open(repo, { 'prod/web.tf': null }));
    await world.deliver(late);
    expect([older.comments.at(-1).body, state.names()]).toEqual([expect.stringContaining('The newer commit'), []]);
  });

  it('does not repeat an apply whose run died', async () => {
    const { repo, state } = realRepository(world, ON_MERGE);
    const pull = await approvedPull(world, repo);
    const event = pull.close({ merge: true });
    const begun = { sha: pull.mergeCommit, context: 'planwright/apply', state: 'pending', description: '#1: applying' };
    repo.statuses.unshift({ ...begun, id: world.github.nextId(), creator: { login: world.login } });
    await world.deliver(event);
    expect([pull.comments.at(-1).body, applyStatus(pull).state, state.names()]).toEqual([
      expect.stringContaining('### Interrupted'),
      'error',
      [],
    ]);
  });

  it('applies merges into the listed branches only', async () => {
    const { repo, state } = realRepository(world, `${ON_MERGE}  branches: ["release/*", "!release/old"]\n`);
    for (const base of ['release/old', 'release/1/x', 'release/2']) {
      repo.commit(base, {});
      const pull = await world.open(repo, { 'prod/web.tf': resource('web') }, { base });
      pull.review('reviewer');
      await merge(pull);
      if (base === 'release/2') continue;
      expect([await world.say(pull, 'reviewer', '/plan'), state.names()]).toEqual([
        expect.stringContaining('`apply.branches`'),
        [],
      ]);
    }
    expect(state.names()).toEqual(['web']);
  });

  it('says nothing at the merge of what was applied before it', async () => {
    const { repo } = realRepository(world);
    const pull = await approvedPull(world, repo);
    const reply = await world.say(pull, 'author', '/apply');
    expect(await merge(pull)).toBe(reply);
  });

  it('plans as before when an edit of the settings leaves the project’s own alone', async () => {
    const { repo } = realRepository(world);
    const settings =
      'engine: native\nprojects:\n  - dir: prod\n    watch: ["*.txt"]\n  - dir: other\n    workspace: blue\n';
    const pull = await world.open(repo, { [SETTINGS]: settings, 'prod/web.tf': resource('web') });
    expect(pull.status.state).toBe('success');
  });

  it('holds the gate for a project that was added, applied and removed again', async () => {
    const [{ repo }, added] = [realRepository(world), localState()];
    const pull = await world.open(repo, { 'new/main.tf': added.backend + resource('web') });
    pull.review('reviewer');
    await world.say(pull, 'author', '/apply');
    await world.deliver(pull.push({ 'new/main.tf': null }));
    expect([pull.status.state, world.reviewComment(pull).body]).toEqual([
      'failure',
      expect.stringContaining('no longer has it'),
    ]);
    await world.say(pull, 'maintainer', '/accept');
    expect(pull.status.state).toBe('success');
  });
});
