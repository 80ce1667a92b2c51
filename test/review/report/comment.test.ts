import { expect, test } from 'vitest';
import { describeReview } from '../../../src/github/review/presentation';
import { suggestionsFor } from '../../../src/github/review/suggestions';
import { findHazards } from '../../../src/review/findings/hazards/find';
import { markdownReport } from '../../../src/review/report/markdown';
import { sinceSentence, sketchOf } from '../../../src/review/report/since';
import { created, destroyed, planOf, projectOf, resourceChange, reviewOf } from '../../support/plans';
import { lines, reportOf, unfolded } from './support';

const update = (address: string, before, after, change = {}) => resourceChange(address, before, after, { change });
const replace = (address: string) =>
  update(address, { zone: 'a' }, { zone: 'b' }, { actions: ['delete', 'create'], replace_paths: [['zone']] });
const fault = { severity: 'error', summary: 'Broken', detail: 'It is.' };
const reviewWith = async (changes, project = {}, review = {}) =>
  reviewOf([await projectOf(planOf(changes), project)], review);

test.each([
  [
    'Replaces aws_db_instance.a, losing its data; destroys 1 more',
    [replace('aws_db_instance.a'), destroyed('a.b')],
    {},
  ],
  ['Destroys a.b and replaces 2 resources', [destroyed('a.b'), replace('a.c'), replace('a.d')], {}],
  ['May destroy a.b', [], { possibleDestroys: [{ address: 'a.b', reason: 'Perhaps.' }] }],
  ['1 edited block was not previewed', [], { unseenEdits: [{ address: 'a.b', reason: 'No instance.' }] }],
  ['The result rests on an assumption', [], { assumptions: [{ text: 'var.a has its default.', decisive: true }] }],
])('leads the comment and the status with "%s"', async (headline, changes, project) => {
  const review = await reviewWith(changes, project);
  const comment = await markdownReport(review);
  expect(comment.split('\n')[0].replaceAll('`', '')).toBe(`## ⚠️ ${headline}`);
  expect(describeReview(review)).toMatch(new RegExp(`^${headline} \\(by preview`));
  expect(comment).not.toMatch(/passed|no changes/);
});

test('says each thing once across projects, by their short names', async () => {
  const inEnvironment = (name: string, more = []) =>
    projectOf(planOf([update(`a.b["${name}"]`, { label: `${name}-1` }, { label: `${name}-2` }), ...more]), {
      name: `live/eu/${name}`,
    });
  const projects = [
    await inEnvironment('dev'),
    await inEnvironment('qa', [destroyed('a.c')]),
    await inEnvironment('prod', [destroyed('a.c')]),
  ];
  const comment = await markdownReport(reviewOf(projects));
  expect(comment).toContain('## ⚠️ Destroys `a.c` in qa and prod\n');
  expect(comment).toContain('| qa, prod | 1 | **1** |');
  expect(comment.match(/label = /g)).toHaveLength(1);
  expect(comment).not.toContain('live/eu/prod');
});

test('keeps a long report to a screen, with every destroy and error open', async () => {
  const changes = Array.from({ length: 60 }, (_, i) => [
    update(`a.u${i}`, { [`k${i}`]: 1 }, { [`k${i}`]: 2 }),
    destroyed(`a.d${i}`, { i }),
  ]);
  const projects = [
    await projectOf(planOf(changes.flat())),
    await projectOf(null, { name: 'dev', diagnostics: [fault] }),
  ];
  const comment = await markdownReport(reviewOf(projects));
  const open = unfolded(comment);
  expect(open.trimEnd().split('\n').length).toBeLessThanOrEqual(40);
  expect(open).toContain('Error: Broken');
  for (let i = 0; i < 60; i++) {
    expect(open).toContain(`\`a.d${i}\``);
    expect(comment).toContain(`k${i} = 1 -> 2`);
  }
});

test('shows the path to a nested edit, and only the part of a long string that differs', async () => {
  const [start, end] = ['alpha '.repeat(60), ' omega'.repeat(60)];
  const side = (word: string) => ({ rule: [{ match: { path: word } }], text: start + word + end });
  const comment = await markdownReport(await reviewWith([update('a.b', side('old'), side('new'))]));
  expect(comment).toContain('! rule.match.path = "old" -> "new"');
  expect(comment).toMatch(/^- text = "….{0,30}alpha old omega.{0,70}"\n\+ text = "….{0,30}alpha new omega.{0,70}"$/m);
});

test('names a term as its own module would, and empties the brackets of a long one', async () => {
  const long = `\${join(",", flatten([for s in data.a.b.list : formatlist("%s/%s", s.alpha_beta_gamma, compact([s.delta_epsilon, s.zeta]))]))}`;
  const comment = await markdownReport(
    await reviewWith([created('module.m.a.b', { own: '${module.m.a.c.id}', long })]),
  );
  expect(comment).toContain('+ own = a.c.id');
  expect(comment).toContain('+ long = "${join(",", flatten([for s in data.a.b.list : formatlist(…)]))}"');
});

test('asks about the address after "to" in a mistyped moved block, and offers no second block', async () => {
  const base = { 'main.tf': lines('resource "acme_thing" "old" {', '  name = "x"', '}') };
  const added = { 'moved.tf': lines('moved {', '  from = acme_thing.old', '  to   = acme_thing.frseh', '}') };
  const comment = await reportOf(base, { '"old"': '"fresh"' }, { added });
  expect(comment).toContain('Did you mean acme_thing.fresh after "to"?');
  expect(comment).not.toContain('moved {');
});

test('offers the mended line of a moved block, and formatting, with one click each', async () => {
  const location = { path: 'moved.tf', line: 2, endLine: 5, revision: 'head' };
  const plan = planOf([destroyed('module.m.a.mail'), created('module.m.a.post')]);
  const addedMoves = [{ module: 'module.m', from: 'a.mails', to: 'a.post', location }];
  const [hazards] = findHazards([{ name: 'prod', dir: 'prod', plan, locations: {}, addedMoves }]);
  const suggestedMoves = [{ from: 'module.m.a.mail', to: 'module.m.a.post', confidence: 'high', saves: [], location }];
  const unformatted = [{ path: 'main.tf', edits: [{ line: 1, endLine: 2, replacement: 'a = 1' }] }];
  const review = reviewOf([await projectOf(plan, { hazards, suggestedMoves })], { unformatted });
  const text = lines('', 'moved {', '  from = a.mails # was mail', '  to   = a.post', '}');
  expect(suggestionsFor(review, { read: () => Buffer.from(text) })).toEqual([
    { kind: 'correction', path: 'moved.tf', line: 3, replacement: '  from = a.mail # was mail' },
    { kind: 'format', path: 'main.tf', line: 1, endLine: 2, replacement: 'a = 1' },
  ]);
});

test.each([
  [[destroyed('a.b')], [destroyed('a.b')], 'the plan shown is the same'],
  [[created('a.c')], [created('a.c'), replace('a.b')], 'it now replaces `a.b`'],
  [[replace('a.b')], [update('a.b', { n: 1 }, { n: 2 })], 'it no longer replaces `a.b`'],
  [
    [created('a.b', { n: 1 }), destroyed('a.c')],
    [created('a.b', { n: 2 })],
    'it no longer destroys `a.c`; has other values for `a.b`',
  ],
])('says what a push changed (%#)', async (before, after, sentence) => {
  const [earlier, now] = [sketchOf(await reviewWith(before), 'abcdef012'), sketchOf(await reviewWith(after), '123')];
  expect(sinceSentence(earlier, now)).toBe(`**Since \`abcdef0\`:** ${sentence}.`);
});

test('takes no failed plan for an empty one, and compares no preview with a real plan', async () => {
  const earlier = sketchOf(await reviewWith([destroyed('a.b')]), 'abcdef012');
  const failed = reviewOf([await projectOf(null, { diagnostics: [fault] })]);
  expect(sinceSentence(earlier, sketchOf(failed, '1'))).toContain('1 error, where there were none');
  expect(sinceSentence(earlier, sketchOf(await reviewWith([], { engine: 'tofu' }), '1'))).toBeUndefined();
});
