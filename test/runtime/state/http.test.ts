import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { valueFromJson } from '../../../src/language/values/json';
import { initBackend } from '../../../src/runtime/state/init-backend';
import { readRemoteOutputs } from '../../../src/runtime/state/remote-state';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { describeWith } from '../../support/programs';
import { resourceJson, stateText, terraform } from '../../support/states';
import { contextIn, holding } from './holding';
import { takeTurns } from './taking-turns';

/** A server for the protocol that Terraform's `http` backend documents. */
async function startStateServer(state = '') {
  const kept = { state, lock: '', lockTries: 0, failingWrites: 0 };
  const answer = (method: string, url: URL, body: string): [number, string?] => {
    const holder = kept.lock && JSON.parse(kept.lock).ID;
    if (method === 'GET') return kept.state ? [200, kept.state] : [404];
    if (method === 'LOCK') kept.lockTries++;
    const claimed = method === 'POST' ? url.searchParams.get('ID') : JSON.parse(body).ID;
    if (holder && claimed !== holder) return [423, kept.lock];
    if (method === 'POST' && kept.failingWrites-- > 0) return [503];
    if (method === 'POST') kept.state = body;
    else kept.lock = method === 'LOCK' ? body : '';
    return [200];
  };
  const server = createServer(async (request, response) => {
    const allowed = request.headers.authorization === `Basic ${btoa('author:hunter2')}`;
    const url = new URL(request.url!, 'http://127.0.0.1');
    const [status, body] = allowed ? answer(request.method!, url, await text(request)) : [401];
    response.writeHead(status).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/state?token=hunter2`;
  const block = `backend "http" {
    address        = "${address}"
    lock_address   = "${address}"
    unlock_address = "${address}"
    username       = "author"
    password       = "hunter2"
    retry_wait_min = 0
  }`;
  return Object.assign(kept, { address, block });
}

async function initialized(block: string) {
  const dir = scratchDir({ 'main.tf': `terraform {\n${block}\n}` });
  await initBackend({ ...contextIn(dir), backendConfig: [] });
  return dir;
}

describe('the http backend', () => {
  it('tries a failed write again', async () => {
    const server = await startStateServer(stateText([resourceJson('a')]));
    server.failingWrites = 2;
    const cwd = await initialized(server.block);
    expect(await runInProcess(['taint', 'terraform_data.a'], { cwd })).toMatchObject({ code: 0 });
    expect(server).toMatchObject({ state: expect.stringContaining('tainted'), lock: '' });
  });

  it("keeps a state that it cannot write, beside an earlier run's, and says how to push it", async () => {
    const server = await startStateServer(stateText([resourceJson('a')]));
    server.failingWrites = Infinity;
    const cwd = await initialized(server.block);
    for (const name of ['errored.tfstate', 'errored-2.tfstate']) {
      const { code, stderr } = await runInProcess(['taint', 'terraform_data.a'], { cwd });
      expect([code, server.lock]).toEqual([1, '']);
      expect(stderr).toContain(`terraform state push ${name}`);
      expect(stderr).not.toContain('hunter2');
      expect(readFileSync(join(cwd, name), 'utf8')).toContain('tainted');
    }
  });

  it('drops that copy when a later write succeeds', async () => {
    const server = await startStateServer();
    const dir = await initialized(server.block);
    server.failingWrites = 3;
    await holding(dir, async (session) => {
      await expect(session.save(session.state)).rejects.toThrow('status 503');
      await session.save(session.state);
    });
    expect(readdirSync(dir)).toEqual(['.terraform', 'main.tf']);
  });

  it('releases a lock by force', async () => {
    const server = await startStateServer();
    const cwd = await initialized(server.block);
    server.lock = '{"ID": "left-behind"}';
    await expect(holding(cwd, () => 0)).rejects.toThrow('left-behind');
    expect(await runInProcess(['force-unlock', '-force', 'left-behind'], { cwd })).toMatchObject({ code: 0 });
    expect(server.lock).toBe('');
  });

  it("gives another state's outputs, and does not take a refusal for an empty state", async () => {
    const { address } = await startStateServer(stateText([], { outputs: { o: { value: 'x', type: 'string' } } }));
    const read = (TF_HTTP_PASSWORD: string) =>
      readRemoteOutputs(
        { backend: 'http', config: valueFromJson({ address, username: 'author' }) },
        contextIn(scratchDir(), { TF_HTTP_PASSWORD }),
      );
    expect((await read('hunter2'))?.get('o')?.value).toMatchObject({ value: 'x' });
    await expect(read('wrong')).rejects.toThrow('status 401');
  });
});

describeWith('terraform', 'the http backend beside Terraform', () => {
  it('takes turns', async () => {
    const server = await startStateServer();
    await takeTurns(server.block, () => server.lockTries);
  });

  it('leaves an errored.tfstate that Terraform can push', async () => {
    const server = await startStateServer(stateText([resourceJson('a')]));
    server.failingWrites = 3;
    const cwd = await initialized(server.block);
    await runInProcess(['taint', 'terraform_data.a'], { cwd });
    expect(await terraform(cwd, 'state push errored.tfstate')).toMatchObject({ code: 0 });
    expect(server.state).toContain('tainted');
  });
});
