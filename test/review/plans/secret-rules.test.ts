import { describe, expect, test } from 'vitest';
import { collectSecrets } from '../../../src/review/plans/known-secrets';
import { maskFindings, publishPlan } from '../../../src/review/plans/publish';
import { redactPlan } from '../../../src/review/plans/redact';
import { MARKED_ONLY } from '../../../src/review/plans/secret-rules';
import { created, planOf, resourceChange } from '../../support/plans';

const [SECRET, OTHER] = ['Zq8xW3kLp0vN7r', 'Hb4tY6mQw2sD9e'];
const publish = (plan, options = {}) => publishPlan(plan, [], { engine: 'preview', ...options });
const shown = async (values, options = {}, address = 'a_b.c') =>
  (await publish(planOf([created(address, values)]), options)).plan.resource_changes[0].change.after;

const UNNAMED_FORMS = [
  (s) => ['a_b.c', { run: `curl -H 'Authorization: Bearer ${s}' https://example.com` }],
  (s) => ['a_b.c', { run: `curl -H "Authorization: SSWS ${s}"` }],
  (s) => ['a_b.c', { header: `Bearer ${s}` }],
  (s) => ['a_b.c', { header: `Basic ${s}` }],
  (s) => ['a_b.c', { run: `curl -sf -u deploy:${s} https://example.com` }],
  (s) => ['a_b.c', { run: `mysql -h db -p${s} shop` }],
  (s) => ['a_b.c', { source: `git::https://${s}@example.com/a.git` }],
  (s) => ['a_b.c', { source: `https://${s}:x-oauth-basic@example.com/a.git` }],
  (s) => ['a_b.c', { source: `https://example.com/a.zip?sv=2020&sig=${s}` }],
  (s) => ['a_b.c', { source: `git::ssh://git@example.com/a.git?sshkey=${s}&ref=v1` }],
  (s) => ['helm_release.c', { set_sensitive: [{ name: 'license', value: s }] }],
  (s) => ['tfe_variable.c', { key: 'DEPLOY', sensitive: true, value: s }],
  (s) => ['tfe_variable.c', { sensitive: '${var.hide}', value: s }],
  (s) => ['gitlab_project_variable.c', { masked: true, value: s }],
  (s) => ['a_b.c', { env: [{ name: 'A', type: 'SECRET', value: s }] }],
  (s) => ['a_b.c', { container: [{ secure_environment_variables: { A: s } }] }],
  (s) => ['a_b.c', { sensitive_body: { key: s } }],
  (s) => ['a_b.c', { value_wo: s }],
  (s) => ['local_sensitive_file.c', { content: s }],
  (s) => ['aws_secretsmanager_secret_version.c', { secret_string: s }],
];

describe.each([true, false])('with mask_by_name %s', (maskByName) => {
  test.each(UNNAMED_FORMS)('form %# is masked, and still shows when it changes', async (form) => {
    const [[address, before], [, after]] = [form(SECRET), form(OTHER)];
    const { plan } = await publish(planOf([resourceChange(address, before, after)]), { maskByName });
    expect(JSON.stringify(plan)).not.toMatch(new RegExp(`${SECRET}|${OTHER}`));
    expect(plan.resource_changes[0].change.after).not.toEqual(plan.resource_changes[0].change.before);
  });
});

test('keeps the scheme of a header, and finds its token elsewhere', async () => {
  expect(await shown({ run: `x -H 'Authorization: Basic ${btoa('a:b')}' y` })).toEqual({
    run: "x -H 'Authorization: Basic (sensitive value)' y",
  });
  expect((await shown({ headers: { Authorization: `Bearer ${SECRET}` }, note: SECRET })).note).toBe(
    '(sensitive value)',
  );
});

test('leaves labels, references and prose', async () => {
  const values = {
    routing_key: 'orders.created',
    creation_token: 'shared-files',
    authorization: 'AWS_IAM',
    token_validity_units: [{ access_token: 'minutes' }],
    credentials: '~/.config/gcloud/key.json',
    db_password: '/prod/db/password',
    password: '${jsondecode(data.aws_secretsmanager_secret_version.db2.secret_string)["password"]}',
    secrets: ['db-password', 'api-token'],
    description: 'Basic monitoring, with Bearer tokens.',
    run: 'curl -H "Authorization: Bearer ${var.token}" -u "app:$PASSWORD" https://team@dev.example.com/a?key=name',
    variable: [{ sensitive: false, value: 'plain' }],
  };
  expect(await shown(values)).toEqual(values);
  expect(await shown({ routing_key: '9f86d081884c7d659a2feaa0c55ad015' })).toEqual({
    routing_key: '(sensitive value)',
  });
});

test('mask_by_name: false shows what only its name made suspect', async () => {
  const values = { password: SECRET, script: `TOKEN=${OTHER}` };
  expect(await shown(values, { maskByName: false })).toEqual(values);
});

test('the command line masks what is marked, and nothing else', () => {
  const values = { password: 'hunter2-plain', url: 'https://a:b-plain@example.com', key: SECRET };
  const raw = planOf([created('a_b.c', values, { change: { after_sensitive: { key: true } } })]);
  const plan = redactPlan(raw, collectSecrets(raw, [], MARKED_ONLY));
  expect(plan.resource_changes[0].change.after).toEqual({ ...values, key: '(sensitive value)' });
});

test('an address stays whole, but a literal in a term does not', async () => {
  const values = {
    reference: '${aws_iam_role.archive_writer["archive"].arn}',
    literal: '${lookup(var.a, "my_host.archive.example")}',
    text: 'my_host.archive.example',
  };
  const store = created('kubernetes_secret.a', { data: { account: 'archive' } });
  const { plan } = await publish(planOf([created('a_b.c', values), store]));
  expect(plan.resource_changes[0].change.after).toEqual({
    reference: values.reference,
    literal: '${lookup(var.a, "my_host.(sensitive value).example")}',
    text: 'my_host.(sensitive value).example',
  });
});

test('masks the findings of a result', () => {
  const text = `It is ${SECRET}, from https://${OTHER}@example.com.`;
  const findings = {
    name: 'prod',
    possibleDestroys: [{ address: 'a_b.c', reason: text }],
    unseenEdits: [{ address: 'a_b.c', reason: text }],
    assumptions: [{ text }],
    inherited: [{ severity: 'error', summary: text, detail: text }],
    hazards: [{ kind: 'opaque-module', title: text, detail: text, remedies: [{ language: 'shell', code: text }] }],
  };
  const masked = maskFindings(findings, planOf([created('a_b.c', { password: SECRET })]), {});
  expect(JSON.stringify(masked)).toBe(
    JSON.stringify(findings).replaceAll(SECRET, '(sensitive value)').replaceAll(OTHER, '(sensitive value)'),
  );
});

/** The digests are those that release 0.1.0 computes, and that its review records hold. */
describe.each([true, false])('the digest of a real plan, with mask_by_name %s', (maskByName) => {
  const everyForm = planOf([
    ...UNNAMED_FORMS.map((form, index) => created(`${form(SECRET)[0]}${index}`, form(SECRET + index)[1])),
    created('kubernetes_secret.a', { data: { account: 'archive' } }),
    created('a_b.archive', {
      role: '${a_b.archive_writer.arn}',
      routing_key: 'orders.created',
      authorization: 'AWS_IAM',
    }),
    created('a_b.d', {
      values: `env:\n- name: API_TOKEN\n  value: ${OTHER}\nurl: postgres://a:bcd@db`,
      by: 'our-token',
    }),
  ]);
  test.each([
    [
      planOf([created('a_b.c', { header: `Bearer ${SECRET}` })]),
      'v1:7ecfdb8eb17e6ba276c24c108be0efd53be27270cd1444bdc61cc0637ec592a9',
    ],
    [everyForm, 'v1:849546dc6bb12205aa142c50ab2704b5e706a894be7741651e4bc956704bc955'],
  ])('is as released %#', async (plan, digest) => {
    const options = { engine: 'terraform', maskByName, secrets: ['our-token'], digestKey: 'key' };
    expect((await publish(plan, options)).digest).toBe(digest);
  });
});
