import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { countChanges, describeCounts, destructiveChanges, planOutcome } from '../../../src/review/plans/actions';
import { parsePlan, readPlanFile } from '../../../src/review/plans/read';
import { scratchDir } from '../../support/files';
import { created, destroyed, kept, planOf, resourceChange } from '../../support/plans';

const plan = planOf([created('aws_s3_bucket.logs', { bucket: 'café' })]);
const text = JSON.stringify(plan);
const utf16 = (source: string) => Buffer.from(source, 'utf16le');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}\r\n`)],
  ['UTF-16 with a mark', utf16(`\ufeff${text}\r\n`)],
  ['UTF-16 without one', utf16(text)],
  ['big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
])('reads %s', (_, bytes) => {
  expect(parsePlan(bytes, 'plan.json')).toEqual(plan);
});

test.each([
  ['PK\x03\x04', 'Binary plan file: p is a saved plan'],
  ['{"@level":"info","type":"version"}\n{"@level":"info"}', 'Event stream instead of a plan'],
  [' \n', 'Empty plan file'],
  ['Terraform will perform the following actions:', 'p is not JSON'],
  [`[command]/bin/terraform-bin show -json\n${text}`, 'terraform_wrapper: false'],
  [text.slice(0, -30), 'the JSON text ends too early'],
  [`${text}\n${text}`, 'p holds several plans'],
  ['{"format_version":"1.0","values":{}}', 'State instead of a plan'],
  ['{"format_version":"1.0","valid":true}', 'Not a plan'],
  ['{"format_version":"2.0","resource_changes":[]}', 'format version 2.0'],
  ['{"format_version":"1.2","resource_changes":[{"address":"a.b","change":{}}]}', '[0].change.actions must be a list'],
  ['['.repeat(100_000) + ']'.repeat(100_000), 'Limit exceeded: nesting'],
  [Buffer.from(text, 'latin1'), 'neither UTF-8 nor UTF-16'],
])('names the cause for input %#', (content, cause) => {
  expect(() => parsePlan(Buffer.from(content), 'p')).toThrow(cause);
});

test('refuses a huge file by its size, and names a missing one', () => {
  const path = join(scratchDir({ 'plan.json': text }), 'plan.json');
  truncateSync(path, 500 * 2 ** 20);
  expect(() => readPlanFile(path)).toThrow('Limit exceeded: plan size');
  expect(() => readPlanFile(`${path}x`, 'p')).toThrow('p cannot be read: it does not exist');
});

test('keeps numbers apart that a double would make equal', () => {
  const source = JSON.stringify(planOf([resourceChange('a.b', { n: 1, s: '"12345678901234567890' }, { n: 2, x: 0.5 })]))
    .replace('"n":1', '"n":9007199254740993')
    .replace('"n":2', '"n":9007199254740992');
  expect(parsePlan(Buffer.from(source), 'p').resource_changes[0].change).toMatchObject({
    before: { n: { text: '9007199254740993' }, s: '"12345678901234567890' },
    after: { n: 9007199254740992, x: 0.5 },
  });
});

const doing = (...actions: string[]) => planOf([resourceChange('a.b', {}, {}, { change: { actions } })]);
const moved = kept('a.b', {}, { previous_address: 'a.a' });

test.each([
  [planOf([kept('a.b')], { applyable: false }), 'no-changes', 'no changes', 0],
  [planOf([moved]), 'state-only', '1 to move', 0],
  [planOf([], { resource_drift: [moved] }), 'state-only', '1 to move', 0],
  [
    planOf([kept('a.b', {}, { change: { actions: ['no-op'], importing: { id: 'x' } } })]),
    'state-only',
    '1 to import',
    0,
  ],
  [doing('forget'), 'state-only', '1 to forget', 0],
  [planOf([], { output_changes: { a: { actions: ['create'] } } }), 'state-only', '1 output change', 0],
  [doing('create', 'delete'), 'changes', '1 to add, 1 to destroy', 1],
  [doing('hibernate'), 'changes', '1 unrecognized action', 1],
  [
    planOf([], { deferred_changes: [{ reason: 'x', resource_change: destroyed('a.b[*]') }] }),
    'deferred',
    '1 deferred',
    1,
  ],
  [planOf([], { errored: true }), 'failed', 'no changes', 0],
])(
  'tells plans that only change state from updates and from no change: plan %#',
  (given, outcome, totals, destroys) => {
    expect(planOutcome(given, [])).toBe(outcome);
    expect(describeCounts(countChanges(given))).toBe(totals);
    expect(destructiveChanges(given)).toHaveLength(destroys);
  },
);
