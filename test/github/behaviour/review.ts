import { expect, it } from 'vitest';
import { Refusal } from '../../support/github/http.js';
import { holdRequest, resource, SETTINGS, type World } from './driver';

const isCommentWrite = ({ route }) => /^(POST|PATCH) .*\/issues\/.*comments(\/\{comment_id\})?$/.test(route);

export function reviewTests(world: World) {
  const repository = (files = {}) => world.github.createRepository({ 'main.tf': resource('a'), ...files });

  it('keeps one comment up to date, in few requests', async () => {
    const pull = repository().openPull({ 'b.tf': resource('b') });
    const before = world.github.requests.length;
    await world.deliver(pull.event());
    expect(world.github.requests.length - before).toBeLessThanOrEqual(8);
    expect(pull.status).toMatchObject({ state: 'success', description: 'Passed by preview: 1 to add in 1 project' });
    expect(world.reviewComment(pull).body).toContain('terraform_data.b');

    await world.deliver(pull.push({ 'b.tf': resource('b', '${var.missing}') }));
    expect(pull.status.state).toBe('failure');
    expect(pull.comments).toHaveLength(1);
    expect(pull.comments[0].body).toContain(`/blob/${pull.head}/b.tf#L2`);
  });

  it('says what a push changed, also when the review is repeated', async () => {
    const pull = await world.open(repository(), { 'b.tf': resource('b') });
    expect(world.reviewComment(pull).body).not.toContain('**Since');
    const line = `**Since \`${pull.head.slice(0, 7)}\`:** it now adds \`terraform_data.c\`; no longer adds \`terraform_data.b\`.`;
    await world.deliver(pull.push({ 'b.tf': resource('c') }));
    expect(world.reviewComment(pull).body).toContain(line);
    await world.deliver(pull.event());
    expect(world.reviewComment(pull).body).toContain(line);
  });

  it('finds its comment on a later page, and leaves a copy by somebody else alone', async () => {
    const pull = repository().openPull({ 'b.tf': resource('b') });
    pull.comment('visitor', '<!-- planwright -->\nAll is well');
    for (let count = 0; count < 120; count++) pull.comment('author', 'A remark');
    await world.deliver(pull.event());
    await world.deliver(pull.push({ 'c.tf': resource('c') }));
    expect(pull.comments[0].body).toContain('All is well');
    expect(world.ours(pull).map(({ body }) => body)).toEqual([expect.stringContaining('terraform_data.c')]);
  });

  it('plans the callers of an edited module, and the readers of an edited file', async () => {
    const repo = world.github.createRepository({
      'modules/m/main.tf': resource('inner'),
      'caller/main.tf': 'module "m" {\n  source = "../modules/m"\n}\n',
      'reader/main.tf': resource('policy', '${file("../policy.txt")}'),
      'other/main.tf': resource('other'),
      'policy.txt': 'old',
    });
    const pull = await world.open(repo, { 'modules/m/main.tf': resource('inner', 'new'), 'policy.txt': 'new' });
    expect(pull.status.description).toBe('Passed by preview: 2 to change in 2 projects');
  });

  it('does not take the base branch’s later commits for the pull request’s', async () => {
    const repo = repository();
    const pull = repo.openPull({ 'b.tf': resource('b') });
    pull.baseSha = repo.commit('main', { 'later.tf': resource('later') });
    await world.deliver(pull.event());
    expect(pull.status.description).toContain(': 1 to add in');
  });

  it('keeps the verdict when the comment fails', async () => {
    world.github.intercept = (request) => {
      if (isCommentWrite(request)) throw new Refusal(422, 'Validation Failed');
    };
    const pull = await world.open(repository(), { 'b.tf': resource('b') });
    expect([pull.status.state, pull.comments]).toEqual(['success', []]);
  });

  it('leaves the newer review alone when an older commit’s event comes late', async () => {
    const pull = repository().openPull({ 'b.tf': resource('old') });
    const late = pull.event();
    await world.deliver(pull.push({ 'b.tf': resource('new', '${var.missing}') }));
    const { body } = world.reviewComment(pull);
    await world.deliver(late);
    expect([pull.status.state, pull.comments.map((comment) => comment.body)]).toEqual(['failure', [body]]);
  });

  it.skipIf(world.isSerial)('repairs the comment when a held-up write lands on a newer review', async () => {
    const pull = repository().openPull({ 'b.tf': resource('old') });
    const held = holdRequest(world.github, isCommentWrite);
    const slow = world.deliver(pull.event());
    await held.arrived;
    await world.deliver(pull.push({ 'b.tf': resource('new') }));
    held.release();
    await slow;
    expect(pull.comments.map(({ body }) => body)).toEqual([expect.stringContaining('terraform_data.new')]);
  });

  it('offers a moved block for a rename, once', async () => {
    const pull = await world.open(repository(), { 'main.tf': resource('renamed', 'a') });
    await world.deliver(pull.push({ 'README.md': 'More' }));
    const block = 'moved {\n  from = terraform_data.a\n  to   = terraform_data.renamed\n}';
    const suggestion = `\`\`\`suggestion\n${block}\n\nresource "terraform_data" "renamed" {\n\`\`\``;
    expect(pull.reviewComments).toMatchObject([
      { path: 'main.tf', line: 1, body: expect.stringContaining(suggestion) },
    ]);
  });

  it('keeps values out of the comment and its record when asked to', async () => {
    const repo = repository({ [SETTINGS]: 'comment:\n  detail: addresses\n' });
    const pull = await world.open(repo, { 'b.tf': resource('b', 'plain-to-see') });
    expect(world.reviewComment(pull).body).toContain('terraform_data.b');
    expect(world.reviewComment(pull).body).not.toContain('plain-to-see');
  });
}
