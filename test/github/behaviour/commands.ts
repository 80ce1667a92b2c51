import { expect, it } from 'vitest';
import { resource, type World } from './driver';
import { approvedPull, realRepository } from './fixtures';

export function commandTests(world: World) {
  const previewed = () =>
    world.github.createRepository({ 'prod/main.tf': resource('a') }).openPull({ 'prod/b.tf': resource('b') });

  it('reacts, helps anyone, and hints at a near miss', async () => {
    const pull = previewed();
    expect(await world.say(pull, 'visitor', '/HELP')).toContain('/state mv');
    expect(pull.comments[0].reacted).toEqual(['eyes']);
    expect(await world.say(pull, 'author', '/aply')).toContain('Did you mean `/apply`?');
  });

  it('ignores quotes, edits, bots and issues', async () => {
    const pull = previewed();
    const changed = (fields) => {
      const { name, payload } = pull.comment('author', '/help');
      return { name, payload: { ...payload, ...fields } };
    };
    const events = [
      pull.comment('author', '> /help'),
      pull.comment('other[bot]', '/help'),
      changed({ action: 'edited' }),
      changed({ issue: { number: 1 } }),
    ];
    for (const event of events) await world.deliver(event);
    expect(world.ours(pull)).toEqual([]);
  });

  it('selects among known projects, and passes nothing on', async () => {
    const pull = previewed();
    expect(await world.say(pull, 'author', '/plan prdo')).toContain('Did you mean `prod`?');
    expect(await world.say(pull, 'author', '/plan -w "$(id)"')).toContain('affects no project');
    expect(await world.say(pull, 'author', '/plan -- -destroy')).toContain('does not take');
    expect(pull.status).toBeUndefined();
    await world.say(pull, 'author', 'Atlantis plan -d ./prod/ -w default');
    expect(pull.status.state).toBe('success');
    expect(await world.say(pull, 'author', '/apply ./prod/')).toContain('A preview cannot be applied');
  });

  it('moves state under the conditions of an apply, and not in a dry run', async () => {
    const { repo, state } = realRepository(world);
    const pull = await approvedPull(world, repo);
    await world.say(pull, 'author', '/apply');
    await world.deliver(pull.push({ 'prod/web.tf': resource('site', 'web') }));
    const move = 'terraform_data.web terraform_data.site';
    expect(await world.say(pull, 'author', `/state mv -dry-run ${move}`)).toContain('would move');
    expect(await world.say(pull, 'author', `/state mv ${move}`)).toContain('needs 1 approval');
    expect(state.names()).toEqual(['web']);
    pull.review('reviewer');
    expect(await world.say(pull, 'author', `/state mv ${move}`)).toContain('Moved');
    expect(state.names()).toEqual(['site']);
    expect(pull.status.description).toBe('Planned: no changes in 1 project');
  });
}
