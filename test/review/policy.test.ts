import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkPolicy } from '../../src/review/findings/policy/check';
import { publishPlan } from '../../src/review/plans/publish';
import { loadSettings } from '../../src/review/settings/load';
import { POLICY_PATH } from '../../src/review/settings/settings';
import { externalProject } from '../../src/review/stages/external-plan';
import { decideVerdict, standingOf } from '../../src/review/verdict';
import { openConfinedDirectory } from '../../src/runtime/sources/directory-tree';
import { scratchDir } from '../support/files';
import { created, destroyed, kept, planOf, resourceChange } from '../support/plans';
import { previewChange } from '../support/review';

const rule = (condition: string, rest = '', message = 'No.') =>
  `rule "r" {\n  condition = ${condition}\n  error_message = "${message}"\n${rest}\n}\n`;
const load = (policy: string | Buffer) => loadSettings(openConfinedDirectory(scratchDir({ [POLICY_PATH]: policy })));

async function check(policy: string, changes, rest = {}) {
  const raw = planOf(changes);
  const { plan: redacted } = await publishPlan(raw, [], { engine: 'preview' });
  const project = { name: 'prod', dir: 'envs/prod', workspace: 'default', engine: 'terraform', locations: {} };
  return checkPolicy(policy, { ...project, raw, redacted, ...rest });
}

const statusOf = async (condition: string, change, rest = {}) =>
  (await check(rule(condition), [change], rest))[0]?.status ?? 'kept';

describe('a rule', () => {
  const changes = [
    created('a_b.new'),
    resourceChange('a_b.edited', {}, {}),
    resourceChange('a_b.replaced', {}, {}, { change: { actions: ['create', 'delete'] } }),
    destroyed('a_c.gone'),
    kept('a_b.same'),
    kept('a_b.moved', {}, { previous_address: 'a_b.old' }),
    kept('a_b.imported', {}, { change: { actions: ['no-op'], importing: { id: 'i' } } }),
    destroyed('a_b.forgotten', {}, { change: { actions: ['forget'] } }),
    created('data.a_b.read', {}, { mode: 'data' }),
  ];
  test.each([
    ['', ['create a_b.new', 'update a_b.edited', 'replace a_b.replaced']],
    ['actions = ["move", "import", "forget"]', ['move a_b.moved', 'import a_b.imported', 'forget a_b.forgotten']],
    ['actions = ["create", "Delete"]\ntypes = ["a_*", "!a_b"]', ['delete a_c.gone']],
  ])('with %j covers its changes', async (rest, messages) => {
    const found = await check(rule('false', rest, '${change.action} ${change.address}'), changes);
    expect(found.map(({ message }) => message)).toEqual(messages);
  });

  test('is undecided for what is known only after apply, and broken if its condition fails', async () => {
    const change = created('a_b.c', { size: 1, tags: null }, { change: { after_unknown: { id: true } } });
    expect(await statusOf('change.after.id == "x"', change)).toBe('undecided');
    expect(await statusOf('can(regex("x", change.after.id))', change)).toBe('undecided');
    expect(await statusOf('change.after.size == 1 || change.after.id == "x"', change)).toBe('kept');
    expect(await statusOf('change.after.tags.owner != ""', change)).toBe('broken');
    expect(await statusOf('change.after.size', change)).toBe('broken');
  });

  test.each([
    ['change.after.name == "app-1"', 'undecided'],
    ['change.after.name != "other"', 'kept'],
    ['startswith(change.after.name, "app-")', 'kept'],
    ['change.after.unset == null', 'undecided'],
    ['try(change.after.unset, true)', 'undecided'],
    ['can(change.after.unset)', 'undecided'],
    ['lookup(change.after, "unset", true)', 'undecided'],
    ['lookup(change.after, "size", 0) == 1', 'kept'],
    ['alltrue([for rule in change.after.rule : rule.port != 22])', 'broken'],
    ['alltrue([for rule in change.after.rule : rule.public != true])', 'undecided'],
    ['can(change.after.tags.owner)', 'broken'],
  ])('%s is %s in a preview of a type that nothing is known of', async (condition, status) => {
    const change = created('a_b.c', { name: 'app-${var.id}', size: 1, rule: [{ port: 22 }], tags: { a: 'b' } });
    expect(await statusOf(condition, change, { engine: 'preview' })).toBe(status);
  });

  test('is undecided for a possible destroy, and for a module that was not previewed', async () => {
    const module = resourceChange('module.m', {}, {}, { mode: 'module' });
    const possibleDestroys = ['a_b.c[*]', 'x_y.z'].map((address) => ({ address, reason: '' }));
    const found = await check(rule('false', 'actions = ["delete"]\ntypes = ["a_b"]'), [module], { possibleDestroys });
    expect(found.map(({ address, status }) => `${address} ${status}`)).toEqual([
      'a_b.c[*] undecided',
      'module.m undecided',
    ]);
  });

  test.each([
    ['length(change.after.a) > 20', '${change.after.a} ${upper(change.after.password)}'],
    ['length(change.after.a) > 20', '${base64encode(nonsensitive(change.after.a))} ${jsonencode(change)}'],
    ['tonumber(upper(change.after.a)) > 1', 'No.'],
    ['tonumber(substr(change.after.password, 0, 6)) > 1', '${tonumber(change.after.a)}'],
  ])('sees sensitive values in %s, and cannot show them', async (condition, message) => {
    const values = { a: 'c0rrect-h0rse', password: 'battery-st4ple' };
    const change = created('a_b.c', values, { change: { after_sensitive: { a: true } } });
    const found = await check(rule(condition, '', message), [change]);
    expect(found).toMatchObject([{ status: 'broken' }]);
    expect(found[0].message).not.toMatch(new RegExp(`c0rrect|batter|${btoa(values.a)}`, 'i'));
  });

  test('runs within the time budget', async () => {
    let clock = 0;
    const slow = rule('length([for a in range(1000) : [for b in range(1000) : a]]) > 0');
    expect(await check(slow, [created('a_b.c')], { now: () => (clock += 20_000) })).toMatchObject([
      { status: 'broken', message: expect.stringContaining('evaluation time') },
    ]);
  });
});

test("a preview decides what is left out or quoted by the provider's facts", async () => {
  const conditions = {
    by_default: 'change.after.fifo_queue == false',
    converted: 'change.after.max_message_size == 2048',
    unset: 'can(change.after.tags.owner)',
    computed: 'change.after.arn != ""',
  };
  const policy = Object.entries(conditions).map(([name, condition]) => rule(condition).replace('"r"', `"${name}"`));
  const queue = 'resource "aws_sqs_queue" "a" {\n  max_message_size = "2048"\n}\n';
  const { review } = await previewChange({ [POLICY_PATH]: policy.join('') }, { 'main.tf': queue });
  expect(review.projects[0].policy.map(({ rule, status }) => `${rule} ${status}`)).toEqual([
    'unset broken',
    'computed undecided',
  ]);
});

describe('the policy file', () => {
  test.each([
    [rule('change.afer.a'), 2, 'Did you mean "after"?'],
    [rule('var.a'), 2, 'only to change and project'],
    [rule('file("/etc/passwd") == ""'), 2, '"file" is not one'],
    [rule('true', 'actions = ["destroy"]'), 4, '"destroy" is not one of'],
    [rule('true', 'types = "aws_*"'), 4, 'A list of one or more strings'],
    [rule('true', 'severity = "fatal"'), 4, '"fatal" is not one of'],
    [rule('true') + rule('true'), 6, 'also called "r"'],
    ['rule "r" {\n  condition = true\n}', 1, 'error_message'],
  ])('locates the fault in %j', async (text, line, detail) => {
    const { policy, diagnostics } = await load(text);
    expect(policy).toBeUndefined();
    expect(diagnostics).toMatchObject([
      { severity: 'error', detail: expect.stringContaining(detail), range: { filename: POLICY_PATH, start: { line } } },
    ]);
  });

  test('may be UTF-16', async () => {
    const text = rule('true', 'severity = "Warning"', 'Trop élevé.');
    expect(await load(Buffer.from(`\ufeff${text}`, 'utf16le'))).toMatchObject({ policy: text, diagnostics: [] });
  });

  test('of the examples finds what it says', async () => {
    const { policy } = await load(
      readFileSync(join(import.meta.dirname, '../../examples/policy/planwright.policy.hcl')),
    );
    const ingress = { cidr_ipv4: '0.0.0.0/0', cidr_ipv6: null, ip_protocol: 'tcp' };
    const found = await check(policy, [
      created('aws_s3_bucket_acl.bad', { acl: 'public-read' }),
      created('aws_s3_bucket_acl.good', { acl: null }),
      created('aws_vpc_security_group_ingress_rule.bad', { ...ingress, from_port: 0, to_port: 80 }),
      created('aws_vpc_security_group_ingress_rule.good', { ...ingress, from_port: 443, to_port: 443 }),
      destroyed('aws_db_instance.bad'),
      created('aws_instance.bad', { tags: null }),
      created('aws_instance.good', { tags: { owner: 'web' } }),
    ]);
    expect(found.map(({ rule, address }) => `${rule} ${address.split('.')[1]}`)).toEqual(
      ['private_buckets', 'no_ssh_from_anywhere', 'keep_production_data', 'owner_tag'].map((name) => `${name} bad`),
    );
  });
});

describe('a plan made elsewhere', () => {
  async function verdictFor(plan, policy: string, block: string[], accepted = false) {
    const path = join(scratchDir({ 'plan.json': JSON.stringify(plan) }), 'plan.json');
    const result = await externalProject(path, 'plan.json', '.', [], await load(policy));
    const waivers = accepted ? [{ project: result.name, digest: result.digest }] : [];
    const { blockers } = decideVerdict({ expected: [result], results: [standingOf(result)], gate: { block }, waivers });
    return blockers.map(({ kind }) => kind);
  }

  test('fails the gate for a broken rule until that is accepted', async () => {
    const plan = planOf([created('a_b.c')]);
    expect(await verdictFor(plan, rule('false'), [])).toEqual(['policy']);
    expect(await verdictFor(plan, rule('false'), [], true)).toEqual([]);
    expect(await verdictFor(plan, rule('false', 'severity = "warning"'), [])).toEqual([]);
    expect(await verdictFor(plan, rule('false', 'severity = "warning"'), ['warning'])).toEqual(['warning']);
  });

  test.each([
    ['fail', ['warning']],
    ['pass', []],
    ['unknown', []],
  ])('with a check whose status is %s is blocked for %j', async (status, kinds) => {
    const address = { kind: 'check', name: 'up', to_display: 'check.up' };
    const checks = [{ address, status, instances: [{ address, status, problems: [{ message: 'Down.' }] }] }];
    expect(await verdictFor(planOf([], { checks }), '', ['warning'])).toEqual(kinds);
  });
});
