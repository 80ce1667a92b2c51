import { spawn } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, chmodSync, cpSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { nativeEngine } from '../../../src/review/engines/native';
import { createTlsIdentity } from '../../../src/runtime/providers/plugin/certificate';
import { currentPlatform } from '../../../src/runtime/versions';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { builtEntry } from '../../support/programs';
import { ACME, acmeEnvironment, acmeProject, requireAcme, type AcmeProject } from '../../support/provider/project';

const server = (name: string, ...lines: string[]) =>
  `resource "acme_server" "${name}" {\nname = "${name}"\n${lines.join('\n')}\n}\n`;
const objects = (project: AcmeProject) =>
  Object.fromEntries(project.state().resources.map(({ name, instances }) => [name, instances[0]]));
const packageOf = (project: AcmeProject) => join(project.cwd, '.terraform/providers', ACME, '6.0.0', currentPlatform());

function stillRunning(project: AcmeProject) {
  const pids = project.calls().flatMap((line) => /pid=(\d+)/.exec(line)?.[1] ?? []);
  expect(pids).not.toEqual([]);
  return pids.filter((pid) => {
    try {
      return process.kill(Number(pid), 0);
    } catch {
      return false;
    }
  });
}

/** Plans with a shell script in the provider's place. */
function planWithScript(script: string) {
  const cwd = scratchDir({
    'main.tf': requireAcme(6),
    'dev/terraform-provider-acme': `#!/bin/sh\n${script}\n`,
    'cli.tfrc': `provider_installation {\n  dev_overrides {\n    "${ACME}" = "dev"\n  }\n}\n`,
  });
  chmodSync(join(cwd, 'dev/terraform-provider-acme'), 0o755);
  return runInProcess(['plan'], { cwd, env: { TF_CLI_CONFIG_FILE: 'cli.tfrc' } });
}

describe('processes', () => {
  test('each provider instance that is used has its own, and all are ended', async () => {
    const providers = ['east', 'west', 'unused'].map(
      (name) => `provider "acme" {\n alias = "${name}"\n region = "${name}"\n}\n`,
    );
    const project = await acmeProject(
      5,
      providers.join('') + server('a', 'provider = acme.east') + server('b', 'provider = acme.west'),
    );
    expect((await project.run('plan')).code).toBe(0);
    const configured = project.calls().map((line) => line.split(' '));
    expect(configured.map(([, region]) => region).sort()).toEqual(['east', 'west']);
    expect(configured[0][2]).not.toBe(configured[1][2]);
    expect(stillRunning(project)).toEqual([]);
  });

  test('a crash is reported with the last output but not the log, and the state so far is saved', async () => {
    const project = await acmeProject(
      6,
      server('first') + server('second', 'misbehave = "crash"', 'note = acme_server.first.id'),
    );
    const { code, stderr } = await project.apply();
    expect(code).toBe(1);
    expect(stderr).toMatch(
      /Plugin did not respond[^]*acme_server\.second[^]*ApplyResourceChange: it exited with status 2[^]*panic: out of servers/,
    );
    expect(stderr).not.toContain('hunter2');
    expect(Object.keys(objects(project))).toEqual(['first']);
  });

  test('an interrupt asks the provider to stop, and keeps what it had made', async () => {
    const project = await acmeProject(5, server('slow', 'misbehave = "hang"'));
    const options = { cwd: project.cwd, env: { ...process.env, ...project.env }, stdio: 'ignore' } as const;
    const child = spawn(process.execPath, [await builtEntry('cli'), 'apply', '-auto-approve'], options);
    await vi.waitFor(() => expect(project.calls()).toContain('hanging'), { timeout: 60_000 });
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([1, null]);
    expect(objects(project).slow.status).toBe('tainted');
    expect(stillRunning(project)).toEqual([]);
  });

  test('a plugin that does not hold the certificate that it announced is sent nothing', async () => {
    const project = await acmeProject(6, server('a'));
    const other = new X509Certificate(createTlsIdentity().cert).raw.toString('base64');
    const program = join(packageOf(project), 'terraform-provider-acme_x6');
    const script = `"${program}" | { read -r line; echo "\${line%|*}|${other}"; }`;
    expect((await planWithScript(script)).stderr).toMatch(/Plugin error[^]*failed in GetProviderSchema[^]*certificate/);
  });

  test.each([
    ['echo "no licence" >&2; exit 3', /exited with status 3[^]*no licence/],
    ['echo "Usage: acme"; exec sleep 60', /not a Terraform plugin: its first line was "Usage: acme"/],
    ['echo "1|4|unix|none|netrpc|"', /speaks version 4/],
    ['echo "1|5|unix|none|grpc|"', /no certificate for mutual TLS/],
  ])('a program that runs `%s` is not taken for a plugin', async (script, reason) => {
    const result = await planWithScript(script);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(reason) });
  });
});

describe('before a plugin is started', () => {
  test('it must be locked, allowed, installed and unchanged', async () => {
    const project = await acmeProject(6, server('a'));
    const failure = async () => (await project.run('plan')).stderr;
    project.write({ 'versions.tf': requireAcme(5) });
    expect(await failure()).toMatch(/Inconsistent dependency lock file[^]*has version 6\.0\.0/);
    project.write({ 'versions.tf': requireAcme(6) });

    const [installed, original] = [packageOf(project), realpathSync(packageOf(project))];
    rmSync(installed);
    expect(await failure()).toMatch(/Required plugins are not installed[^]*is not installed/);
    cpSync(original, installed, { recursive: true });
    appendFileSync(join(installed, 'terraform-provider-acme_x6'), '\n');
    expect(await failure()).toMatch(/Required plugins are not installed[^]*none of the checksums/);
    rmSync(join(project.cwd, '.terraform.lock.hcl'));
    expect(await failure()).toMatch(/Inconsistent dependency lock file[^]*planwright init/);
    expect(project.calls()).toEqual([]);
  });

  test('a saved plan is applied by the version that made it, or not at all', async () => {
    const project = await acmeProject(6, server('a'));
    await project.run('plan', '-out=saved');
    rmSync(packageOf(project));
    project.write({ 'versions.tf': requireAcme(5) });
    expect((await project.run('init', '-upgrade')).code).toBe(0);
    expect((await project.run('apply', 'saved')).stderr).toContain(`Version 6.0.0 of ${ACME} is not installed`);
  });
});

test('the native review engine installs the providers that it needs, plans and applies', async () => {
  const checkout = scratchDir({
    'prod/main.tf': requireAcme(6) + server('a'),
    'broken/main.tf': 'module "m" { source = "./none" }',
  });
  const settings = {
    workspace: 'default',
    varFiles: [],
    backendConfig: [],
    now: Date.now,
    signal: new AbortController().signal,
  };
  const request = {
    ...settings,
    checkout,
    scratch: scratchDir(),
    pluginCache: scratchDir(),
    env: await acmeEnvironment(),
  };
  const { plan, diagnostics, apply } = await nativeEngine.plan({ ...request, dir: 'prod' });
  expect(diagnostics).toEqual([]);
  expect(plan?.resource_changes).toMatchObject([{ change: { actions: ['create'], after_sensitive: { token: true } } }]);
  expect((await apply!(() => undefined)).log.at(-1)).toContain('1 added');
  expect(readdirSync(join(request.pluginCache, ACME))).toEqual(['6.0.0']);
  const broken = await nativeEngine.plan({ ...request, dir: 'broken' });
  expect(broken.diagnostics).toMatchObject([
    { summary: 'Unreadable module directory', range: { filename: 'broken/main.tf' } },
  ]);
});

describe('what a provider answers', () => {
  test('its diagnostics are placed at the argument, and never quote a sensitive one', async () => {
    const outputs =
      'output "a" { value = provider::acme::repeat("ab", 1, -1) }\noutput "b" { value = provider::acme::repeat(sensitive("hunter2"), -1) }\n';
    const main = `provider "acme" {\nregion = "nowhere"\n}\n${server('a', 'size = -1')}${server('b', 'disk { gb = 1 }', 'disk {', 'gb = 0', '}')}${outputs}`;
    const { diagnostics } = JSON.parse((await (await acmeProject(6, main)).run('validate', '-json')).stdout);
    const found = diagnostics.map(({ summary, range }) => [summary, main.slice(range.start.byte, range.end.byte)]);
    expect(found.sort()).toEqual([
      ['Empty disk', '0'],
      ['Invalid function argument', '-1'],
      ['Invalid function argument', '-1'],
      ['Negative size', '-1'],
      ['Unknown region', '"nowhere"'],
    ]);
    const details = diagnostics.map(({ detail }) => detail).join('\n');
    expect(details).toContain('cannot repeat ab backwards');
    expect(details).not.toContain('hunter2');
  });

  test('it is held to the configuration and to its plan', async () => {
    const project = await acmeProject(6, server('a', 'misbehave = "plan-otherwise"'));
    expect((await project.apply()).stderr).toMatch(/Provider produced invalid plan[^]*\.note has a value/);
    project.write({
      'main.tf': server('a', 'misbehave = "apply-otherwise"') + server('b', 'misbehave = "refuse-delete"'),
    });
    expect((await project.apply()).stderr).toMatch(/inconsistent result after apply[^]*at \.note/);
    expect(objects(project).a).toMatchObject({ status: 'tainted', attributes: { note: 'not planned' } });
    expect((await project.apply('-destroy')).stderr).toContain('Still in use');
    expect(Object.keys(objects(project))).toEqual(['b']);
  });

  test('it may defer while its own configuration is unknown, and a second round converges', async () => {
    const late =
      'provider "acme" {\nalias = "late"\nregion = acme_server.first.id\n}\ndata "acme_lookup" "d" {\nprovider = acme.late\nname = "d"\n}\n';
    const project = await acmeProject(6, late + server('first') + server('second', 'provider = acme.late'));
    await project.run('plan', '-allow-deferral', '-out=saved');
    const { deferred_changes } = JSON.parse((await project.run('show', '-json', 'saved')).stdout);
    expect(deferred_changes.map(({ reason, resource_change }) => [resource_change.address, reason]).sort()).toEqual([
      ['acme_server.second', 'provider_config_unknown'],
      ['data.acme_lookup.d', 'provider_config_unknown'],
    ]);
    await project.run('apply', 'saved');
    expect(Object.keys(objects(project))).toEqual(['first']);
    await project.apply('-allow-deferral');
    expect(objects(project).second.attributes.id).toBe('home-first-second');
  });

  test('an ephemeral resource is renewed when it asks, and closed with its latest notes', async () => {
    const project = await acmeProject(
      6,
      `ephemeral "acme_lease" "a" { name = "short" }\n${server('a', 'key_wo = ephemeral.acme_lease.a.key')}`,
    );
    await project.run('plan');
    expect(project.calls().slice(1)).toEqual(['open short', 'renew short', 'close renewed']);
  });

  test('it imports by identity, and is given older kinds of state to upgrade', async () => {
    const project = await acmeProject(
      6,
      `${server('a')}${server('flat')}import {\nto = acme_server.a\nidentity = { id = "home-a" }\n}\n`,
    );
    const flat = {
      attributes_flat: { id: 'home-flat', title: 'flat' },
      identity: { old_id: 'home-flat' },
      identity_schema_version: 0,
    };
    const stateWith = (resources) => JSON.stringify({ version: 4, lineage: 'a', serial: 9, resources });
    const resource = {
      mode: 'managed',
      type: 'acme_server',
      name: 'flat',
      provider: `provider["${ACME}"]`,
      instances: [flat],
    };
    project.write({
      'terraform.tfstate': stateWith([resource]),
      'cloud/home-a.json': '{"name": "a"}',
      'cloud/home-flat.json': '{}',
    });
    expect(await project.apply()).toMatchObject({ code: 0, stderr: '' });
    expect(objects(project)).toMatchObject({
      a: { identity: { id: 'home-a' }, identity_schema_version: 1 },
      flat: {
        schema_version: 1,
        attributes: { name: 'flat' },
        identity: { id: 'home-flat' },
        identity_schema_version: 1,
      },
    });

    const { resources } = project.state();
    resources[0].instances[0].attributes.since_dropped = true;
    project.write({ 'terraform.tfstate': stateWith(resources) });
    expect(await project.run('plan', '-detailed-exitcode')).toMatchObject({ code: 0, stderr: '' });
  });
});
