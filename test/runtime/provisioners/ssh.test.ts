import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, readdirSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import ssh2 from 'ssh2';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { JsonObject } from '../../../src/language/values/json-text';
import { scratchDir, writeFiles } from '../../support/files';
import { describeWith } from '../../support/programs';
import { freePort, startServer, until } from '../../support/servers';
import { interruptAt, provision, type Options } from './provision';

describeWith('sshd', 'provisioners over OpenSSH', () => {
  const keys = scratchDir();
  const key = (name: string) => readFileSync(join(keys, name), 'utf8');
  let port: number;
  let stop: () => Promise<void>;

  function startSshd(at: number) {
    const dirs = process.env.PATH!.split(delimiter);
    const sshd = dirs.map((dir) => join(dir, 'sshd')).find((path) => existsSync(path))!;
    return startServer(sshd, ['-D', '-e', '-f', join(keys, 'config'), '-p', String(at)], at);
  }

  beforeAll(async () => {
    for (const [name, type] of Object.entries({ host: 'ed25519', host2: 'ecdsa', user: 'ed25519', other: 'ed25519' })) {
      execFileSync('ssh-keygen', ['-q', '-t', type, '-N', '', '-C', name, '-f', join(keys, name)]);
    }
    const config = [
      'ListenAddress 127.0.0.1',
      `HostKey ${keys}/host\nHostKey ${keys}/host2`,
      `AuthorizedKeysFile ${keys}/user.pub`,
      'StrictModes no\nPidFile none\nPasswordAuthentication no\nMaxAuthTries 1',
      // An empty home keeps the login shell from reading the user's own start-up files.
      `SetEnv HOME=${scratchDir()}`,
    ];
    writeFiles(keys, { config: config.join('\n') });
    if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true }); // It needs this when it runs as root.
    stop = await startSshd((port = await freePort()));
  });
  afterAll(() => stop?.());

  function overSsh(type: string, config: JsonObject, { connection, ...options }: Options = {}) {
    const login = { host: '127.0.0.1', port, user: userInfo().username, private_key: key('user'), timeout: '1ms' };
    const scripts = { script_path: join(scratchDir(), 'script_%RAND%.sh') };
    return provision(type, config, { ...options, connection: { ...login, ...scripts, ...connection } });
  }

  it('uploads content, a file, a directory and what is in one', async () => {
    const large = randomBytes(5_000_000);
    const dir = scratchDir({ 'tree/a b': 'a', 'tree/sub/empty': '', large });
    const remote = join(scratchDir(), "it's $HERE");
    mkdirSync(remote);
    const uploads: JsonObject[] = [
      { content: 'é\n', destination: `${remote}/content` },
      { source: 'large', destination: `${remote}/renamed` },
      { source: 'tree', destination: remote },
      { source: 'tree/', destination: remote },
    ];
    for (const config of uploads) expect((await overSsh('file', config, { dir })).error).toBeUndefined();
    const tree = ['a b', 'sub', 'sub/empty'];
    const expected = ['content', 'renamed', 'tree', ...tree, ...tree.map((name) => `tree/${name}`)];
    expect(readdirSync(remote, { recursive: true }).sort()).toEqual(expected.sort());
    expect(readFileSync(join(remote, 'content'), 'utf8')).toBe('é\n');
    expect(readFileSync(join(remote, 'renamed')).equals(large)).toBe(true);
  });

  it('says why an upload failed', async () => {
    const { error } = await overSsh('file', { content: '', destination: join(scratchDir(), 'absent/file') });
    expect(error).toMatch(/^The upload failed.\n\nscp: .*No such file/);
  });

  it('runs inline commands from the script path, and empties the script afterwards', async () => {
    const remote = scratchDir();
    const connection = { script_path: `${remote}/my script %RAND%` };
    const { lines, error } = await overSsh('remote-exec', { inline: ['echo "$0"', 'echo second >&2'] }, { connection });
    const script = join(remote, readdirSync(remote)[0]!);
    expect([lines.slice(1), error]).toEqual([['Connected!', script, 'second'], undefined]);
    expect([script, readFileSync(script, 'utf8')]).toEqual([expect.stringMatching(/my script \d+$/), '']);
  });

  it('runs scripts in order until one fails', async () => {
    const dir = scratchDir({ a: '#!/bin/sh\necho a', b: 'echo b; exit 7', c: 'echo c' });
    const { lines, error } = await overSsh('remote-exec', { scripts: ['a', 'b', 'c'] }, { dir });
    expect([lines.slice(2), error]).toEqual([['a', 'b'], 'The script exited with status 7.']);
  });

  it('checks the host key of the target and of the bastion', async () => {
    const tried = async (connection: JsonObject) =>
      (await overSsh('remote-exec', { inline: [] }, { connection })).error;
    const bastion = { bastion_host: '127.0.0.1', bastion_host_key: key('host.pub') };
    expect(await tried({ ...bastion, host_key: key('host2.pub') })).toBeUndefined();
    const mismatch = "The server's host key is not the expected one.";
    expect(await tried({ ...bastion, host_key: key('other.pub'), timeout: '1h' })).toBe(mismatch);
    expect(await tried({ ...bastion, bastion_host_key: key('other.pub') })).toBe(mismatch);
  });

  it("logs in with an agent's preferred identity, and forwards the agent", async () => {
    const env = { SSH_AUTH_SOCK: join(scratchDir(), 'agent') };
    const agent = spawn('ssh-agent', ['-D', '-a', env.SSH_AUTH_SOCK], { stdio: 'ignore' });
    onTestFinished(() => void agent.kill());
    await until(() => existsSync(env.SSH_AUTH_SOCK));
    execFileSync('ssh-add', ['-q', 'other', 'user'], { cwd: keys, env: { ...process.env, ...env } });
    const run = (more: JsonObject) =>
      overSsh('remote-exec', { inline: ['ssh-add -L'] }, { env, connection: { private_key: null, ...more } });
    expect((await run({ agent_identity: join(keys, 'user') })).lines).toContain(key('user.pub').trim());
    expect((await run({ agent: false })).error).toMatch(/could not connect in time[^]*authentication/);
  });

  it('waits for a server that is still starting', async () => {
    const later = await freePort();
    const running = overSsh('remote-exec', { inline: ['echo up'] }, { connection: { port: later, timeout: '1m' } });
    await overSsh('remote-exec', { inline: [] });
    onTestFinished(await startSshd(later));
    expect((await running).lines.at(-1)).toBe('up');
  });

  it('stops when interrupted, while connecting or running', async () => {
    const connection = { port: await freePort(), timeout: '1h' };
    for (const options of [interruptAt(/^ready/), { ...interruptAt(/^Connecting/), connection }]) {
      const { error } = await overSsh('remote-exec', { inline: ['echo ready', 'sleep 600'] }, options);
      expect(error).toBe('It was interrupted.');
    }
  });
});

describe('an SSH connection', () => {
  it.each(['password', 'keyboard-interactive'] as const)('logs in by %s', async (method) => {
    const hostKeys = [ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 }).private];
    const server = new ssh2.Server({ hostKeys }, (client) => {
      client
        .on('error', () => undefined)
        .on('authentication', (context) => {
          const judge = (password?: string) => (password === 'hunter2' ? context.accept() : context.reject());
          if (context.method !== method) context.reject();
          else if (context.method === 'password') judge(context.password);
          else context.prompt('Password:', ([answer]) => judge(answer));
        });
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const connection = {
      host: '127.0.0.1',
      port: (server.address() as AddressInfo).port,
      password: 'hunter2',
      timeout: '1ms',
    };
    expect((await provision('remote-exec', { scripts: [] }, { connection })).lines).toContain('Connected!');
  });

  it.each<[JsonObject, RegExp]>([
    [{ host: null }, /needs a "connection" block/],
    [{ type: 'winrm' }, /engine: terraform/],
    [{ certificate: 'x' }, /"certificate"/],
    [{ timeout: 'soon' }, /"timeout"/],
    [{ private_key: 'x' }, /private key is not valid/],
    [{ host_key: 'x' }, /must be a public key/],
  ])('refuses %j', async (more, message) => {
    const connection = { host: '127.0.0.1', port: await freePort(), ...more };
    expect((await provision('remote-exec', { inline: [] }, { connection })).error).toMatch(message);
  });
});
