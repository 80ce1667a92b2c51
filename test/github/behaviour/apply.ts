import { expect, it } from 'vitest';
import { localState, resource, type World } from './driver';
import { approvedPull, driftingResource, realRepository } from './fixtures';

const REQUIRE_APPLY = 'gate:\n  require: apply\n';
const NO_APPROVALS = 'apply:\n  approvals: 0\n';

export function applyTests(world: World) {
  it('shows the preview first, and passes once the projects are applied one by one', async () => {
    const other = localState();
    const { repo, state } = realRepository(world, REQUIRE_APPLY, { 'test/backend.tf': other.backend });
    const before = world.github.requests.length;
    const pull = await world.open(repo, { 'prod/web.tf': resource('web'), 'test/db.tf': resource('db') });
    const bodies = world.github.requests.slice(before).flatMap(({ body }) => body?.body ?? []);
    expect(bodies).toEqual([expect.stringContaining('will replace this preview'), expect.stringContaining('`/apply`')]);
    pull.review('reviewer');

    expect(await world.say(pull, 'author', '/apply prod')).toContain('`prod` was applied');
    expect([state.names(), other.names(), pull.status.state]).toEqual([['web'], [], 'pending']);
    expect(world.reviewComment(pull).body).toContain('terraform_data.db');
    await world.say(pull, 'author', 'atlantis apply -d test');
    expect([other.names(), pull.status.state]).toEqual([['db'], 'success']);
    expect(await world.say(pull, 'author', '/apply')).toContain('nothing left to apply');
  });

  it('needs a writer, a ready pull request and standing approvals by other writers', async () => {
    const { repo, state } = realRepository(world);
    const pull = await world.open(repo, { 'prod/web.tf': resource('web') }, { draft: true });
    expect(await world.say(pull, 'visitor', '/apply')).toContain('needs write permission');
    expect(await world.say(pull, 'author', '/apply')).toContain('is a draft');
    pull.draft = false;
    for (const login of ['author', 'visitor', 'other[bot]', 'admin']) pull.review(login);
    pull.review('admin', 'DISMISSED');
    expect(await world.say(pull, 'author', '/apply')).toContain('needs 1 approval and has 0');
    pull.review('reviewer');
    pull.review('maintainer', 'CHANGES_REQUESTED');
    pull.review('maintainer', 'COMMENTED');
    expect(await world.say(pull, 'author', '/apply')).toContain('`maintainer` requested changes');
    pull.close();
    expect(await world.say(pull, 'author', '/apply')).toContain('is closed');
    expect(state.names()).toEqual([]);
  });

  it('applies whatever other checks say, and keeps a project that a later commit drops until it plans clean', async () => {
    const { repo, state } = realRepository(world, REQUIRE_APPLY);
    const pull = await approvedPull(world, repo);
    const others = { sha: pull.head, creator: { login: 'ci[bot]' } };
    repo.statuses.unshift({ ...others, id: world.github.nextId(), context: 'lint', state: 'failure' });
    repo.statuses.unshift({ ...others, id: world.github.nextId(), context: 'build', state: 'pending' });
    await world.say(pull, 'author', '/apply');
    expect([state.names(), pull.status.state]).toEqual([['web'], 'success']);

    await world.deliver(pull.push({ 'prod/web.tf': null }));
    expect(world.reviewComment(pull).body).toContain('`prod` was applied from an earlier commit');
    expect(pull.status.state).toBe('pending');
    pull.review('reviewer');
    await world.say(pull, 'author', '/apply');
    await world.say(pull, 'author', '/plan');
    expect([state.names(), pull.status.state, repo.refs('refs/planwright')]).toEqual([[], 'success', []]);
    expect(await world.say(pull, 'author', '/apply')).toContain('affects no project');
  });

  it('waits for the apply of a plan that only changes state, and does not call it an update', async () => {
    const { repo } = realRepository(world, REQUIRE_APPLY + NO_APPROVALS);
    const pull = await world.open(repo, { 'prod/outputs.tf': 'output "size" {\n  value = 1\n}\n' });
    expect([pull.status.state, world.reviewComment(pull).body]).toEqual([
      'pending',
      expect.stringContaining('State only'),
    ]);
    await world.say(pull, 'author', '/apply');
    expect(pull.status).toMatchObject({ state: 'success', description: 'Applied: 1 output change in 1 project' });
  });

  it('voids plans and approvals on a push', async () => {
    const { repo, state } = realRepository(world);
    const pull = await approvedPull(world, repo);
    const push = pull.push({ 'prod/db.tf': resource('db') });
    expect(await world.say(pull, 'author', '/apply')).toContain('no reviewed plan yet');
    await world.deliver(push);
    expect(await world.say(pull, 'author', '/apply')).toContain('needs 1 approval and has 0');
    expect(state.names()).toEqual([]);
  });

  it('refuses a command that was written before the plan was shown', async () => {
    const { repo, state } = realRepository(world, NO_APPROVALS);
    const pull = repo.openPull({ 'prod/web.tf': resource('web') });
    const early = pull.comment('author', '/apply');
    await world.deliver(pull.event());
    await world.deliver(early);
    expect([world.ours(pull).at(-1).body, state.names()]).toEqual([
      expect.stringContaining('newer than the command'),
      [],
    ]);
  });

  it('refuses a plan that has drifted, and wants its successor approved', async () => {
    const { repo, state } = realRepository(world);
    const { code, drift } = driftingResource();
    const pull = await world.open(repo, { 'prod/web.tf': code });
    pull.review('reviewer');
    drift();
    expect(await world.say(pull, 'author', '/apply')).toContain(
      'terraform_data.web: create has different values for input',
    );
    expect(repo.refs('refs/planwright')).toEqual([]);
    await world.say(pull, 'author', '/plan');
    expect(await world.say(pull, 'author', '/apply')).toContain('replaced after it was approved');
    expect(state.names()).toEqual([]);
    pull.review('reviewer');
    await world.say(pull, 'author', '/plan');
    await world.say(pull, 'author', '/apply');
    expect(state.names()).toEqual(['web']);
  });

  it('applies nothing from an edited comment, and does not let the edit launder a new plan', async () => {
    const { repo, state } = realRepository(world);
    const pull = await approvedPull(world, repo);
    const comment = world.reviewComment(pull);
    pull.comment('author', comment.body);
    comment.body = comment.body.replaceAll('terraform_data.web', 'terraform_data.harmless');
    expect(await world.say(pull, 'author', '/apply')).toContain('was edited or deleted');
    await world.say(pull, 'author', '/plan');
    expect(await world.say(pull, 'author', '/apply')).toContain('Ask for a new approval');
    expect(state.names()).toEqual([]);
  });

  it('refuses when the base branch has changed what the project reads, and only then', async () => {
    const { repo, state } = realRepository(world);
    const pull = await approvedPull(world, repo);
    repo.commit('main', { 'prod/db.tf': resource('db') });
    expect(await world.say(pull, 'author', '/apply')).toContain('The base branch has changed `prod/db.tf`');
    repo.commit('main', { 'prod/db.tf': null, 'README.md': 'Unrelated' });
    await world.say(pull, 'author', '/apply');
    expect(state.names()).toEqual(['web']);
  });

  it('plans a dependent again, and waits for review if its plan changed', async () => {
    const app = localState();
    const { repo, state } = realRepository(world, REQUIRE_APPLY, { 'app/backend.tf': app.backend });
    const pull = await world.open(repo, {
      'prod/web.tf': `${resource('web')}output "id" {\n  value = terraform_data.web.id\n}\n`,
      'app/prod.tf': `data "terraform_remote_state" "prod" {\n  backend = "local"\n  config = { path = ${JSON.stringify(state.path)} }\n}\n`,
      'app/main.tf': resource('app', '${data.terraform_remote_state.prod.outputs.id}'),
    });
    pull.review('reviewer');
    expect(await world.say(pull, 'author', '/apply app')).toContain('`app` depends on `prod`');
    expect(await world.say(pull, 'author', '/apply')).toContain('`app` was planned again, and waits for review');
    expect([state.names(), app.names(), pull.status.state]).toEqual([['web'], [], 'pending']);
    expect(await world.say(pull, 'author', '/apply')).toContain('Ask for a new approval');
    pull.review('reviewer');
    await world.say(pull, 'author', '/apply');
    expect([app.names(), pull.status.state]).toEqual([['app'], 'success']);
  });

  it('fails the gate and keeps the lock when an apply fails', async () => {
    const { repo } = realRepository(world, NO_APPROVALS);
    const failing = 'resource "terraform_data" "web" {\n  provisioner "local-exec" {\n    command = "exit 1"\n  }\n}\n';
    const pull = await world.open(repo, { 'prod/web.tf': failing });
    expect(await world.say(pull, 'author', '/apply')).toContain('Some of its changes may have been made');
    expect([pull.status.state, repo.refs('refs/planwright').length]).toEqual(['failure', 1]);
    expect(await world.say(pull, 'author', '/apply')).toContain('The last plan or apply of `prod` failed');
  });
}
