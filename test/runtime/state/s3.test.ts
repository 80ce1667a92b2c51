import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { valueFromJson } from '../../../src/language/values/json';
import type { JsonObject } from '../../../src/language/values/json-text';
import { newLockInfo } from '../../../src/runtime/state/backends/lock-info';
import { createBackend } from '../../../src/runtime/state/backends/registry';
import { scratchDir } from '../../support/files';
import { describeWith } from '../../support/programs';
import { freePort, startServer } from '../../support/servers';
import { OFFLINE } from '../../support/states';
import { contextIn } from './holding';
import { takeTurns } from './taking-turns';

const KEYS = { access_key: 'configured', secret_key: 'secret' };
const ROLE = 'arn:aws:iam::123456789012:role/deploy';

describeWith('moto_server', 'the s3 backend', () => {
  const seen: { headers: Record<string, unknown>; status?: number }[] = [];
  let stop: () => Promise<void>;
  let url: string;
  let motoPort: number;

  /** Stands before the server, to record requests and to play a container's credential agent. */
  const front = createServer((incoming, outgoing) => {
    if (incoming.url === '/agent') return outgoing.end('{"AccessKeyId": "container", "SecretAccessKey": "s"}');
    const { method, url: path, headers } = incoming;
    const forwarded = request({ host: '127.0.0.1', port: motoPort, method, path, headers }, (answer) => {
      seen.push({ headers, status: answer.statusCode });
      answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers));
    });
    return incoming.pipe(forwarded);
  });

  beforeAll(async () => {
    motoPort = await freePort();
    const env = { ...process.env, ...OFFLINE };
    stop = await startServer('moto_server', ['-H', '127.0.0.1', '-p', String(motoPort)], motoPort, { env });
    await once(front.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${(front.address() as AddressInfo).port}`;
    await fetch(`${url}/states`, { method: 'PUT' });
    await fetch(url, {
      method: 'POST',
      headers: {
        authorization: 'AWS4-HMAC-SHA256 Credential=setup/20260101/us-east-1/dynamodb/aws4_request',
        'x-amz-target': 'DynamoDB_20120810.CreateTable',
        'content-type': 'application/x-amz-json-1.0',
      },
      body: JSON.stringify({
        TableName: 'locks',
        KeySchema: [{ AttributeName: 'LockID', KeyType: 'HASH' }],
        AttributeDefinitions: [{ AttributeName: 'LockID', AttributeType: 'S' }],
        BillingMode: 'PAY_PER_REQUEST',
      }),
    });
  }, 120_000);

  afterAll(async () => {
    front.close();
    await stop?.();
  });

  const settings = (more: JsonObject) => ({
    bucket: 'states',
    key: 'app.tfstate',
    region: 'us-east-1',
    endpoints: { s3: url, dynamodb: url, sts: url, iam: url },
    use_path_style: true,
    skip_credentials_validation: true,
    skip_metadata_api_check: true,
    skip_requesting_account_id: true,
    ...more,
  });
  const open = (more: JsonObject, env = {}, files = {}) =>
    createBackend('s3', valueFromJson(settings(more)), contextIn(scratchDir(files), env));
  const storeOf = async (more: JsonObject) => (await open({ ...KEYS, ...more })).store('default');

  it('keeps workspaces under their prefix, encrypted as asked', async () => {
    const backend = await open({ ...KEYS, key: 'a b/(c)+é.tfstate', encrypt: true, kms_key_id: 'alias/state' });
    await backend.store('blue').write(Buffer.from('content'));
    expect(seen.at(-1)?.headers).toMatchObject({ 'x-amz-server-side-encryption-aws-kms-key-id': 'alias/state' });
    expect(await backend.workspaces()).toEqual(['default', 'blue']);
    expect(String(await backend.store('blue').read())).toBe('content');
    expect(await backend.store('default').read()).toBeUndefined();
    await backend.deleteWorkspace('blue');
    expect(await backend.workspaces()).toEqual(['default']);
  });

  it('does not take a missing bucket, or a state that its digest disowns, for a good state', async () => {
    await expect((await storeOf({ bucket: 'absent' })).read()).rejects.toThrow('NoSuchBucket');
    const guarded = await storeOf({ key: 'digest', dynamodb_table: 'locks' });
    await guarded.write(Buffer.from('new'));
    await (await storeOf({ key: 'digest' })).write(Buffer.from('old'));
    await expect(guarded.read()).rejects.toThrow('does not match the digest');
  });

  it('takes both locks or neither, and releases one by its ID', async () => {
    const [first, second] = [newLockInfo('first', '', 0), newLockInfo('second', '', 0)];
    const both = await storeOf({ key: 'both', dynamodb_table: 'locks', use_lockfile: true });
    await (await storeOf({ key: 'both', dynamodb_table: 'locks' })).lock(first);
    expect(await both.lock(second)).toMatchObject({ acquired: false, holder: { ID: first.ID } });
    await expect(both.forceUnlock(second.ID)).rejects.toThrow("The lock's ID is not");
    await both.forceUnlock(first.ID);
    expect(await both.lock(newLockInfo('third', '', 0))).toEqual({ acquired: true });
  });

  const files = {
    token: 'identity-token',
    'helper.js': 'console.log(JSON.stringify({ AccessKeyId: process.argv[2], SecretAccessKey: "s" }))',
    credentials: '[default]\naws_access_key_id = shared # a remark\naws_secret_access_key = s',
    config: `[profile role]\nrole_arn = ${ROLE}\nsource_profile = default
[profile helper]\ncredential_process = "${process.execPath}" helper.js helped
[profile loop]\nrole_arn = ${ROLE}\nsource_profile = loop`,
  };
  const shared = { AWS_SHARED_CREDENTIALS_FILE: 'credentials', AWS_CONFIG_FILE: 'config' };
  const variables = { ...shared, AWS_ACCESS_KEY_ID: 'environment', AWS_SECRET_ACCESS_KEY: 's' };

  async function signer(more: JsonObject, env: object) {
    await (await open(more, env, files)).store('default').read();
    return /Credential=(\w+)/.exec(String(seen.at(-1)?.headers.authorization))?.[1];
  }

  it.each<[string, JsonObject, object, RegExp]>([
    ['arguments', KEYS, variables, /^configured$/],
    ['variables', {}, variables, /^environment$/],
    ['the shared files', {}, shared, /^shared$/],
    ["a profile's program", { profile: 'helper' }, variables, /^helped$/],
    ["a profile's role", {}, { ...shared, AWS_PROFILE: 'role' }, /^ASIA/],
    ['a role', { assume_role: { role_arn: ROLE, duration: '1h', tags: { a: 'b' } } }, variables, /^ASIA/],
    ['a web identity', {}, { AWS_ROLE_ARN: ROLE, AWS_WEB_IDENTITY_TOKEN_FILE: 'token' }, /^ASIA/],
  ])('takes credentials from %s', async (_, more, env, key) => {
    expect(await signer(more, env)).toMatch(key);
  });

  it("takes credentials from a container's agent", async () => {
    expect(await signer({}, { AWS_CONTAINER_CREDENTIALS_FULL_URI: `${url}/agent` })).toBe('container');
  });

  it('says when it has no credentials, or those of the wrong account', async () => {
    await expect(signer({}, {})).rejects.toThrow('No valid credential sources found');
    await expect(signer({ profile: 'loop' }, shared)).rejects.toThrow('its own source');
    await expect(signer({ ...KEYS, allowed_account_ids: ['1'] }, {})).rejects.toThrow('Invalid account ID');
  });

  describeWith('terraform', 'beside Terraform', () => {
    it.each<[string, JsonObject]>([
      ['a lock file', { key: 'file', use_lockfile: true }],
      ['DynamoDB', { key: 'table', dynamodb_table: 'locks' }],
    ])('takes turns, locking by %s', async (_, more) => {
      const lines = Object.entries(settings({ ...KEYS, ...more })).map(
        ([name, value]) => `${name} = ${JSON.stringify(value)}`,
      );
      const refusals = () => seen.filter(({ status }) => status === 400 || status === 412).length;
      await takeTurns(`backend "s3" {\n${lines.join('\n')}\n}`, refusals);
    });
  });
});
