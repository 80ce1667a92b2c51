import { expect, it } from 'vitest';
import { localState, resource, SETTINGS, type World } from './driver';
import { approvedPull } from './fixtures';

export function driftTests(world: World, engine: string) {
  it('opens, updates and closes one issue, and skips a project that a pull request has applied', async () => {
    const [prod, app] = [localState(), localState()];
    const repo = world.github.createRepository({
      [SETTINGS]: `engine: ${engine}\n`,
      'prod/backend.tf': prod.backend,
      'app/backend.tf': app.backend,
      'app/main.tf': `${resource('queue', 'plain-to-see')}resource "terraform_data" "db" {\n  input = sensitive("planted-4242")\n}\n`,
    });
    repo.openIssue('visitor', { title: 'A copy', body: '<!-- planwright-drift v1 -->' });
    const ours = () => repo.issues.filter(({ user }) => user.login === world.login);
    await world.say(await approvedPull(world, repo), 'author', '/apply');

    await world.checkDrift(repo);
    expect(ours()).toMatchObject([
      { state: 'open', body: expect.stringMatching(/Merged and never applied[^]*plain-to-see/) },
    ]);
    expect(ours()[0].body).toContain('`prod` is locked by pull request 1');
    expect(ours()[0].body).not.toContain('planted-4242');

    repo.commit('main', { 'app/main.tf': resource('queue', '${var.missing}') });
    await world.checkDrift(repo);
    expect(ours()).toMatchObject([{ state: 'open', body: expect.stringContaining('1 project could not be planned') }]);

    repo.commit('main', { 'app/main.tf': null });
    await world.checkDrift(repo);
    expect(ours()).toMatchObject([{ state: 'closed', body: expect.stringContaining('No drift') }]);
    expect([prod.names(), app.names(), repo.issues[0].state]).toEqual([['web'], [], 'open']);
  });
}
