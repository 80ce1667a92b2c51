import { describe, expect, test } from 'vitest';
import { fingerprintPlan, planDifferences } from '../../../src/review/plans/compare';
import { publishPlan } from '../../../src/review/plans/publish';
import { secretMasker } from '../../../src/review/plans/redact';
import { created, destroyed, kept, planOf, resourceChange } from '../../support/plans';

const SECRET = 'c0rrect-h0rse';
const publish = (plan, diagnostics = []) => publishPlan(plan, diagnostics, { engine: 'preview' });
const marked = (address: string, value: unknown) =>
  created(address, { value }, { change: { after_sensitive: { value: true } } });

describe('a secret that nothing marks', () => {
  test.each([
    (s) => ({ master_password: s }),
    (s) => ({ environment: [{ variables: { STRIPE_API_KEY: s } }] }),
    (s) => ({ credentials: { admin: s } }),
    (s) => ({ set: [{ name: 'auth.adminPassword', value: s }] }),
    (s) => ({ definitions: JSON.stringify([{ environment: [{ name: 'DB_PASSWORD', value: s }] }]) }),
    (s) => ({ config: JSON.stringify({ clientSecret: s }) }),
    (s) => ({ config: `{"id":"\${a.b["x"].id}","token":"${s}"}` }),
    (s) => ({ values: `db:\n  user: app\n  password: ${s} and more\n` }),
    (s) => ({ values: `"db":\n  "password": "${s}"\n` }),
    (s) => ({ values: `tls:\n  private_key: |\n    first\n\n    ${s}\n  port: 443\n` }),
    (s) => ({ values: `env:\n- name: API_TOKEN\n  value: ${s}\n` }),
    (s) => ({ values: `"env":\n- "name": "API_TOKEN"\n  "value": "${s}"\n` }),
    (s) => ({ yaml_body: `kind: Secret\nstringData:\n  anything: ${s}\n` }),
    (s) => ({ manifest: { kind: 'Secret', data: { anything: s } } }),
    (s) => ({ user_data: `#!/bin/sh\nexport DB_PASS=${s}\n` }),
    (s) => ({ user_data: `login --password ${s} --user app` }),
    (s) => ({ command: ['login', '--token', s] }),
    (s) => ({ url: `postgres://app:${s}@db/app` }),
    (s) => ({ dsn: `Server=db;Password=${s};` }),
    (s) => ({ pem: `-----BEGIN RSA PRIVATE KEY-----\n${s}\n-----END RSA PRIVATE KEY-----` }),
    (s) => ({ password: `\${coalesce(var.password, "${s}")}` }),
  ])('is masked in form %#, and still shows when it changes', async (form) => {
    const changes = [
      resourceChange('a.b', form(SECRET), form('battery-st4ple')),
      resourceChange('a.c', form(SECRET), form(SECRET)),
    ];
    const { plan } = await publish(planOf(changes));
    expect(JSON.stringify(plan)).not.toMatch(/h0rse|st4ple/);
    const [changed, same] = plan.resource_changes.map(({ change }) => change);
    expect(changed.after).not.toEqual(changed.before);
    expect(same.after).toEqual(same.before);
  });
});

test('masks what a secret store holds, though a preview has no provider to mark it', async () => {
  const stores = [
    created('kubernetes_secret_v1.a', { data: { anything: 'h0rse-1' } }),
    created('aws_ssm_parameter.a', { name: '/app/x', type: 'SecureString', value: 'h0rse-2' }),
  ];
  expect(JSON.stringify(await publish(planOf(stores)))).not.toContain('h0rse');
});

test('leaves what only speaks of secrets', async () => {
  const values = {
    password_length: 32,
    secret_arn: 'arn:aws:secretsmanager:eu-west-1:1:secret:db-a1b2c3',
    secret: 'projects/p/secrets/db',
    manage_master_user_password: true,
    kms_key_id: 'alias/main',
    key: 'network/terraform.tfstate',
    public_key: 'ssh-ed25519 AAAA',
    metadata_options: [{ http_tokens: 'required' }],
    password: '${random_password.db["main"].result}',
    secrets: [{ name: 'DB_PASSWORD', valueFrom: 'arn:aws:ssm:eu-west-1:1:parameter/db' }],
    policy: JSON.stringify({ Action: ['secretsmanager:GetSecretValue', 'iam:PassRole'] }),
    script: 'TOKEN=$(cat /run/token)\nPASSWORD=$DB_PASSWORD\n',
  };
  expect((await publish(planOf([created('a.b', values)]))).plan.resource_changes[0].change.after).toEqual(values);
});

test('masks copies of a sensitive value wherever they went', async () => {
  const copies = {
    note: `use ${SECRET}!`,
    encoded: btoa(SECRET),
    variable: 'from-a-variable',
    read: 'from-a-data-source',
  };
  const data = { mode: 'data', values: { value: copies.read }, sensitive_values: { value: true } };
  const plan = planOf(
    [
      marked('a.b', SECRET),
      created('a.c', copies, { change: { importing: { id: SECRET }, generated_config: SECRET } }),
    ],
    {
      variables: { x: { value: copies.variable } },
      configuration: { root_module: { variables: { x: { sensitive: true } } } },
      prior_state: { values: { root_module: { child_modules: [{ resources: [data] }] } } },
      checks: [{ instances: [{ problems: [{ message: `${SECRET} is weak` }] }] }],
      field_of_the_future: SECRET,
    },
  );
  const snippet = {
    code: 'token = "only-in-source"',
    values: [{ traversal: 'var.password', statement: 'is "only-here"' }],
  };
  const published = await publish(plan, [
    { severity: 'warning', summary: 'Refused', detail: `Got ${SECRET}.`, snippet },
  ]);
  expect(JSON.stringify(published)).not.toMatch(new RegExp(`h0rse|${copies.encoded}|from-a|only-`));
  expect(published.diagnostics[0].detail).toBe('Got (sensitive value).');
  expect(secretMasker(plan, ['our-token'])(`a ${SECRET} b our-token`)).toBe('a (sensitive value) b (sensitive value)');
});

test('masks both sides when a mark goes, and the output of terraform_data', async () => {
  const change = { before_sensitive: { input: true }, after_unknown: { input: { hidden_key: true } } };
  const { plan } = await publish(
    planOf([resourceChange('terraform_data.a', { input: 7, output: 7 }, { input: { a: 7 } }, { change })]),
  );
  expect(JSON.stringify(plan)).not.toMatch(/7|hidden_key/);
});

describe('the digest', () => {
  const digest = async (plan, digestKey?: string) =>
    (await publishPlan(plan, [], { engine: 'terraform', digestKey })).digest;

  test('ignores order, timestamps and what does not change', async () => {
    const first = planOf([created('a.b', { x: 1, y: 2 }), destroyed('a.c'), kept('a.d', { etag: 1 })], {
      timestamp: '1',
    });
    const second = planOf([destroyed('a.c'), created('a.b', { y: 2, x: 1 }, { change: { after_unknown: {} } })]);
    expect(await digest(first)).toBe(await digest(second));
  });

  test('differs for each thing that an apply would do differently', async () => {
    const plans = [
      resourceChange('a.b', { x: 1 }, { x: 2 }),
      resourceChange('a.b', { x: 0 }, { x: 2 }),
      resourceChange('a.b', { x: 1 }, { x: '2' }),
      resourceChange('a.b', { x: 1 }, { x: 2 }, { previous_address: 'a.a' }),
      resourceChange('a.b', { x: 1 }, { x: 2 }, { change: { actions: ['delete', 'create'] } }),
      resourceChange('a.b', { x: 1 }, { x: 2 }, { change: { after_unknown: { y: true } } }),
      resourceChange('a.b', { x: 1 }, { x: 2 }, { change: { importing: { id: 'i' } } }),
    ].map((change) => digest(planOf([change])));
    expect(new Set(await Promise.all(plans)).size).toBe(7);
  });

  test("covers secrets and the server's key, but a preview's says nothing of them", async () => {
    const [one, other] = [planOf([marked('a.b', 'one')]), planOf([marked('a.b', 'two')])];
    const digests = await Promise.all([digest(one), digest(one), digest(other), digest(one, 'key')]);
    expect(digests.map((value) => value === digests[0])).toEqual([true, true, false, false]);
    expect((await publish(one)).digest).toBe((await publish(other)).digest);
  });
});

test('says how a plan differs from the reviewed one', () => {
  const reviewed = planOf([resourceChange('a.b', { x: 1, y: 1 }, { x: 2, y: 2 }), created('a.c'), created('a.d')]);
  const fresh = planOf([resourceChange('a.b', { x: 1, y: 5 }, { x: 2, y: 2 }), destroyed('a.d'), destroyed('a.e')]);
  expect(planDifferences(fingerprintPlan(reviewed), fresh)).toEqual([
    'a.b: update has different values for y',
    'a.c: create is no longer planned',
    'a.d: was create, is now delete',
    'a.e: delete is new, and was not reviewed',
    'The reviewed plan had 2 to add, 1 to change; this one has 1 to change, 2 to destroy.',
  ]);
  expect(planDifferences(fingerprintPlan(reviewed), reviewed)).toEqual(['A sensitive value differs.']);
});

test("keeps a large plan's fingerprint small, and invents no difference from what it left out", () => {
  const plan = planOf(Array.from({ length: 2000 }, (_, index) => created(`a.b[${index}]`, { index })));
  const fingerprint = fingerprintPlan(plan);
  expect(JSON.stringify(fingerprint).length).toBeLessThan(8200);
  expect(planDifferences(fingerprint, plan)).toEqual(['A value differs; the plan is too large to say which.']);
});
