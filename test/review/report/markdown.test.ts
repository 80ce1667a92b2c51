import { expect, test } from 'vitest';
import { PLAIN } from '../../../src/review/report/colors';
import { markdownCode, markdownFence, markdownText } from '../../../src/review/report/escape';
import { jsonReport } from '../../../src/review/report/json';
import { markdownReport } from '../../../src/review/report/markdown';
import { terminalReport } from '../../../src/review/report/terminal';
import { created, destroyed, kept, planOf, projectOf, resourceChange, reviewOf } from '../../support/plans';

const position = { line: 3, column: 1, byte: 0 };
const fault = {
  severity: 'error',
  summary: 'Reference to undeclared input variable',
  detail: 'There is no variable "sise".',
  range: { filename: 'dev/main.tf', start: position, end: position },
  snippet: { code: 'a = var.sise', start_line: 3, highlight_start_offset: 4, highlight_end_offset: 12, values: [] },
};
const sourceUrl = ({ path, line }) => `https://git.example/${path}#L${line}`;
const location = { path: 'prod/main.tf', line: 7, endLine: 9, revision: 'head' };

async function mixedReview(more = []) {
  const replace = { actions: ['delete', 'create'], replace_paths: [['engine']] };
  const plan = planOf([
    ...more,
    resourceChange('aws_db_instance.main', { engine: 'mysql' }, { engine: 'mariadb' }, { change: replace }),
    kept('aws_vpc.main', {}, { previous_address: 'aws_vpc.old' }),
  ]);
  const projects = [
    await projectOf(planOf([]), { name: 'network' }),
    await projectOf(plan, { locations: { 'aws_db_instance.main': location }, dependsOn: ['network'] }),
    await projectOf(null, { name: 'dev', diagnostics: [fault] }),
  ];
  return reviewOf(projects, { verdict: { passed: false, blockers: [{ kind: 'error', message: 'dev has errors.' }] } });
}

test('lays out a review', async () => {
  const markdown = await markdownReport(await mixedReview(), { commit: 'abcdef0123', sourceUrl });
  await expect(markdown).toMatchFileSnapshot('mixed-review.snap');
});

test('shows a forget, a plan with only drift, and an action that it does not know', async () => {
  const doing = (action: string) => planOf([resourceChange('a.b', {}, {}, { change: { actions: [action] } })]);
  const drifted = planOf([], { resource_drift: [resourceChange('a.b', { size: 1 }, { size: 2 })] });
  const shown = async (plan) => markdownReport(reviewOf([await projectOf(plan)]));
  expect(await shown(doing('forget'))).toMatch(/1 to forget[^]*a\.b/);
  expect(await shown(drifted)).toMatch(/a\.b[^]*size = 1 -> 2/);
  expect(await shown(doing('hibernate'))).toMatch(/^## ⚠️ .*unrecognized action[^]*hibernate/);
});

test('gives addresses and no values when asked to', async () => {
  const review = await mixedReview();
  for (const text of [
    await markdownReport(review, { detail: 'addresses' }),
    await terminalReport(review, PLAIN, 'addresses'),
  ]) {
    expect(text).toContain('aws_db_instance.main');
    expect(text).not.toContain('mariadb');
  }
});

test('fits 20,000 changes into a comment, with the destroy and the error whole', async () => {
  const creations = Array.from({ length: 20_000 }, (_, index) => created(`a.b[${index}]`, { name: `é${index}` }));
  const markdown = await markdownReport(await mixedReview(creations), {
    maxBytes: 65_000,
    fullReportUrl: 'https://x.example',
  });
  expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(65_000);
  expect(markdown).toContain(
    '**Replaces** `aws_db_instance.main` in prod, **and its data is lost**. Forced by `engine',
  );
  expect(markdown).toContain('3: a = var.sise');
  const shown = markdown.match(/(\*\*|@@ )create/g).length;
  expect(markdown).toContain(`Omitted: ${20_000 - shown} more changes`);
  expect(markdown).toContain('[See the full report](https://x.example)');
  expect(markdown.split('<details>').length).toBe(markdown.split('</details>').length);
});

test('keeps to any budget, and counts the destroys that it cannot list', async () => {
  const review = await mixedReview(Array.from({ length: 300 }, (_, index) => destroyed(`a.b${index}`)));
  for (const maxBytes of [0, 5, 300, 1500, 4000, 9000, 20_000]) {
    const markdown = await markdownReport(review, { maxBytes, sourceUrl });
    expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(maxBytes);
    if (maxBytes < 1500) continue;
    const listed = new Set(markdown.match(/`a\.b\d+`|Replaces\*\*/g)).size;
    expect(listed + Number(/(\d+) more destroy/.exec(markdown)?.[1] ?? 0)).toBe(301);
    expect(markdown).toContain(fault.summary);
    expect((markdown.match(/^```/gm) ?? []).length % 2).toBe(0);
  }
});

test("keeps users' text as text", async () => {
  expect(markdownText('@team #1 <b>|`x` *y* [a](b) $z$ :smile: a_b _c_')).toBe(
    '@\u200bteam #\u200b1 &lt;b&gt;\\|\\`x\\` \\*y\\* \\[a\\](b) \\$z\\$ :\u200bsmile: a_b \\_c\\_',
  );
  expect(markdownCode('a`\n``b')).toBe('``` a` ``b ```');
  expect(markdownFence('```\n ::error::x')).toBe('````\n```\n :\u200b:error::x\n````');
  const moved = kept('a.b["x|y"]', {}, { previous_address: 'a.b["`"]' });
  const long = Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`key${index}`, index]));
  const plan = planOf([moved, created('a.c["</summary>"]', long)]);
  const markdown = await markdownReport(
    reviewOf([await projectOf(plan, { name: '<b>@x|' }), await projectOf(planOf([created('a.d')]))]),
  );
  expect(markdown).toContain('`` a.b["`"] `` to `a.b["x|y"]`');
  expect(markdown).toContain('<code>a.c["&lt;/summary&gt;"]</code> in &lt;b&gt;@\u200bx|;');
  expect(markdown).toContain('| &lt;b&gt;@\u200bx\\| | 1 | 1 |');
});

test("draws a stack's components", async () => {
  const components = [
    { name: 'component.net', requires: [], changed: false },
    { name: 'component.app["a"]', requires: ['component.net'], changed: true },
  ];
  const markdown = await markdownReport(reviewOf([await projectOf(planOf([created('a.b')]), { components })]));
  expect(markdown).toContain('n1["component.app#91;#34;a#34;#93; (changes)"]:::changed\n  n0 --> n1');
});

test('gives exactly the documented JSON', async () => {
  const suggestedMoves = [{ from: 'a.b', to: 'a.c', confidence: 'high' }];
  expect(JSON.parse(jsonReport(reviewOf([await projectOf(null, { suggestedMoves })])))).toEqual({
    format_version: '1',
    passed: true,
    unpreviewed: [],
    unformatted: [],
    projects: [
      {
        name: 'prod',
        dir: 'prod',
        engine: 'preview',
        outcome: 'failed',
        diagnostics: [],
        plan: null,
        suggested_moves: [{ from: 'a.b', to: 'a.c' }],
        possible_destroys: [],
        assumptions: [],
        policy: [],
      },
    ],
  });
});
