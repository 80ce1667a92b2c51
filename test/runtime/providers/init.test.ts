import { existsSync, mkdirSync, readFileSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createTlsIdentity } from '../../../src/runtime/providers/plugin/certificate';
import { currentPlatform } from '../../../src/runtime/versions';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
import { describeWith, runPlanwright, runProgram } from '../../support/programs';
import { ARCHIVE_CHECKSUM, registryFiles, releaseFile, requireWidget, startRegistry } from './registry';

const LOCK = '.terraform.lock.hcl';
const PROGRAM = 'terraform-provider-widget_v1';
const lockOf = (source: string, version: string, hash: string) =>
  `provider "${source}" {\n  version = "${version}"\n  hashes = ["${hash}"]\n}\n`;
const packed = (source: string, version: string) =>
  `${source}/terraform-provider-widget_${version}_${currentPlatform()}.zip`;
const unpacked = (source: string, version: string) => `${source}/${version}/${currentPlatform()}/${PROGRAM}`;

describe('from a registry', () => {
  test('installs the newest release, keeps to it, and moves on with -upgrade', async () => {
    const { project, publish, requests } = await startRegistry();
    const { init, lock, installed } = project();
    expect(await init()).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/v1\.2\.0 \(signed, key ID \w{16}\)/),
    });
    expect(readdirSync(installed('1.2.0'))).toEqual(['docs', PROGRAM]);
    expect(lock().match(/"(h1|zh):/g)).toEqual(['"h1:', '"zh:', '"zh:']);

    publish(['1.2.0', '1.10.0']);
    requests.length = 0;
    expect((await init()).stdout).toMatch(/Using previously-installed .* v1\.2\.0/);
    expect(requests).toEqual([]);
    expect((await init('-upgrade')).code).toBe(0);
    expect(lock()).toContain('version     = "1.10.0"');
  });

  test.each([
    ['a signature by another key', { shasums_signature_url: '/files/dsa.sig' }, 'not signed by any key'],
    ['no signing key', { signing_keys: {} }, 'not signed by any key'],
    ['no signature', { shasums_signature_url: undefined }, 'left out an address'],
    ['a checksum that was not signed', { shasum: '0'.repeat(64) }, 'not among the signed ones'],
    ['another archive than the signed one', { download_url: '/other.zip' }, 'checksum that was published'],
    ['an older plugin protocol', { protocols: ['4.0'] }, 'only 5 and 6 are supported'],
  ])('refuses %s, and leaves nothing', async (_, changes, reason) => {
    const { project, publish, routes } = await startRegistry();
    publish(['1.0.0'], changes);
    routes.set('/other.zip', { body: zipSync({ [PROGRAM]: Buffer.from('other') }) });
    const { cwd, init, installed } = project();
    expect(await init()).toMatchObject({ code: 1, stderr: expect.stringContaining(reason) });
    const folder = dirname(installed('1.0.0'));
    expect(existsSync(folder) ? readdirSync(folder) : []).toEqual([]);
    expect(existsSync(join(cwd, LOCK))).toBe(false);
  });

  test('tells a missing provider or release from an outage', async () => {
    const { project, routes, source } = await startRegistry();
    const failure = async (main: string) => (await project({ 'main.tf': main }).init()).stderr;
    expect(await failure(requireWidget(source, '~> 3.1'))).toContain('matches "~> 3.1"');
    expect(await failure(requireWidget(`${source}s`))).toContain('was not found in any registry');
    routes.set('/providers/tests/widget/versions', { status: 503 });
    expect(await failure(requireWidget(source))).toContain('answered with status 503');
  });

  test("sends the host's token, and prints none", async () => {
    const { project, requests } = await startRegistry(undefined, 'credentials "HOST" {\n  token = "s3cret"\n}\n');
    const { stdout } = await project().init();
    expect(requests[0].authorization).toBe('Bearer s3cret');
    expect(stdout).not.toContain('s3cret');
  });

  test('also installs a provider that only the state still needs', async () => {
    const { project, source } = await startRegistry();
    const resource = {
      mode: 'managed',
      type: 'widget_a',
      name: 'a',
      provider: `provider["${source}"]`,
      instances: [{ attributes: {} }],
    };
    const state = JSON.stringify({ version: 4, lineage: 'a', serial: 1, resources: [resource] });
    const { cwd, init, lock } = project({ 'main.tf': '', 'terraform.tfstate': state });
    await init();
    expect(lock()).toContain(`provider "${source}" {\n  version = "1.2.0"`);
    rmSync(join(cwd, 'terraform.tfstate'));
    await init();
    expect(lock()).not.toContain(source);
  });
});

describe('the lock file', () => {
  test("accepts a package by its archive's checksum, and gains the others", async () => {
    const { project, source } = await startRegistry();
    const { init, lock } = project({ [LOCK]: lockOf(source, '1.0.0', `zh:${ARCHIVE_CHECKSUM}`) });
    expect((await init()).code).toBe(0);
    expect(lock()).toMatch(/"1\.0\.0"[^]*"h1:/);
  });

  test.each([
    ['another checksum', '1.0.0', 'none of the checksums that .terraform.lock.hcl lists'],
    ['a version that is no longer allowed', '0.9.0', 'init -upgrade'],
    ['a version that is a path', '../1.0.0', 'Invalid provider version number'],
  ])('stops the installation if it has %s', async (_, version, reason) => {
    const { project, source } = await startRegistry();
    const { init, lock, installed } = project({ [LOCK]: lockOf(source, version, 'h1:other') });
    expect(await init()).toMatchObject({ code: 1, stderr: expect.stringContaining(reason) });
    expect(existsSync(installed('1.0.0'))).toBe(false);
    expect(lock()).toBe(lockOf(source, version, 'h1:other'));
  });

  test('is left alone with -lockfile=readonly', async () => {
    const { project, source } = await startRegistry();
    expect((await project().init('-lockfile=readonly')).stderr).toContain('Provider dependency changes detected');
    const text = lockOf(source, '1.0.0', `zh:${ARCHIVE_CHECKSUM}`);
    const { init, lock } = project({ [LOCK]: text });
    expect(await init('-lockfile=readonly')).toMatchObject({ code: 0, stdout: expect.stringContaining('not updated') });
    expect(lock()).toBe(text);
  });
});

describe('from elsewhere', () => {
  test('-plugin-dir takes packed and unpacked packages, and asks no registry', async () => {
    const { project, source, requests } = await startRegistry();
    const { cwd, init, installed } = project({
      [`a/${packed(source, '1.1.0')}`]: releaseFile('widget.zip'),
      [`b/${unpacked(source, '1.0.0')}`]: '',
    });
    expect((await init('-plugin-dir=b')).stdout).toContain('Incomplete lock file information');
    expect(realpathSync(installed('1.0.0'))).toBe(dirname(join(cwd, 'b', unpacked(source, '1.0.0'))));
    expect((await init('-plugin-dir=b', '-plugin-dir=a', '-upgrade')).code).toBe(0);
    expect(readdirSync(installed('1.1.0'))).toContain(PROGRAM);
    expect(requests).toEqual([]);
  });

  test('an archive cannot write outside its folder', async () => {
    const { project, source } = await startRegistry();
    const { init, installed } = project({
      [`a/${packed(source, '1.0.0')}`]: zipSync({ 'docs/../../outside': Buffer.of() }),
    });
    expect((await init('-plugin-dir=a')).stderr).toContain('an entry outside its own folder');
    expect(readdirSync(dirname(installed('1.0.0')))).toEqual([]);
  });

  test('a provider in an implied mirror is not looked for in its registry', async () => {
    const { project, source, requests } = await startRegistry();
    const { init, lock } = project({ [`terraform.d/plugins/${unpacked(source, '1.0.1')}`]: '' });
    await init();
    expect(lock()).toContain('"1.0.1"');
    expect(requests).toEqual([]);
  });

  test.each([
    ['"HOST/tests/*"', '1.0.1'],
    ['"tests/*"', '1.2.0'],
  ])('with direct excluding %s, the newest of what is left is %s', async (pattern, version) => {
    const methods = `provider_installation {\n filesystem_mirror { path = "mirror" }\n direct { exclude = [${pattern}] }\n}\n`;
    const { project, source } = await startRegistry(undefined, methods);
    const { init, lock } = project({ [`mirror/${unpacked(source, '1.0.1')}`]: '' });
    await init();
    expect(lock()).toContain(`"${version}"`);
  });

  test('the plugin cache serves only what a lock file vouches for', async () => {
    const { project, source, env, requests } = await startRegistry(undefined, 'plugin_cache_dir = "${HOME}/cache"\n');
    const first = project();
    await first.init();
    const program = join(env.HOME, 'cache', unpacked(source, '1.2.0'));
    expect(realpathSync(first.installed('1.2.0'))).toBe(dirname(program));

    requests.length = 0;
    expect((await project({ [LOCK]: first.lock() }).init()).stdout).toContain('from the shared cache directory');
    expect(requests).toEqual([]);
    for (const files of [{}, { [LOCK]: first.lock() }]) {
      writeFiles(dirname(program), { [PROGRAM]: 'changed' });
      expect((await project(files).init()).stdout).toContain('(signed');
      expect(readFileSync(program, 'utf8')).toContain('not a real provider');
    }
  });

  test('several runs can fill one plugin cache at once', async () => {
    const { project } = await startRegistry(undefined, 'plugin_cache_dir = "$HOME/cache"\n');
    const projects = Array.from({ length: 6 }, () => project());
    for (const result of await Promise.all(projects.map(({ init }) => init())))
      expect(result).toMatchObject({ code: 0 });
    for (const { installed } of projects) expect(readdirSync(installed('1.2.0'))).toContain(PROGRAM);
  });

  test("a directory's own providers can serve as its mirror", async () => {
    const { project, source } = await startRegistry();
    const { cwd, init, installed } = project({ [`a/${unpacked(source, '1.0.0')}`]: '' });
    await init('-plugin-dir=a');
    rmSync(join(cwd, LOCK));
    expect((await init('-plugin-dir=.terraform/providers')).code).toBe(0);
    expect(readdirSync(installed('1.0.0'))).toEqual([PROGRAM]);
  });

  test('over HTTPS: service discovery, a network mirror and a remote module', async () => {
    const identity = createTlsIdentity();
    const files = registryFiles(['1.2.0']);
    const server = createServer(identity, ({ url }, response) =>
      response.writeHead(files.has(url!) ? 200 : 404).end(files.get(url!)),
    );
    await new Promise<void>((resolve) => server.listen(0, 'localhost', resolve));
    onTestFinished(() => server.close().closeAllConnections());
    const host = `localhost:${(server.address() as AddressInfo).port}`;
    const archives = { [currentPlatform()]: { url: '/files/widget.zip', hashes: [`zh:${ARCHIVE_CHECKSUM}`] } };
    files
      .set('/.well-known/terraform.json', '{"providers.v1": "/providers"}')
      .set(`/mirror/${host}/mirrored/widget/index.json`, '{"versions": {"3.0.0": {}}}')
      .set(`/mirror/${host}/mirrored/widget/3.0.0.json`, JSON.stringify({ archives }))
      .set('/module.zip', Buffer.from(zipSync({ 'main.tf': Buffer.from(requireWidget(`${host}/mirrored/widget`)) })));
    const cwd = scratchDir({
      'main.tf': `${requireWidget(`${host}/tests/widget`)}module "remote" { source = "https://${host}/module.zip" }`,
      'ca.pem': identity.cert,
      'cli.tfrc': `provider_installation {\n network_mirror { url = "https://${host}/mirror" }\n direct {}\n}\n`,
    });
    const env = { NODE_EXTRA_CA_CERTS: join(cwd, 'ca.pem'), TF_CLI_CONFIG_FILE: 'cli.tfrc' };
    const { code, stdout } = await runPlanwright(['init'], { cwd, env });
    expect(stdout).toContain('- remote in .terraform/modules/remote');
    expect(stdout).toMatch(/mirrored\/widget v3\.0\.0 \(unauthenticated\)[^]*tests\/widget v1\.2\.0 \(signed/);
    expect(code).toBe(0);

    const empty = join(cwd, 'empty');
    mkdirSync(empty);
    await runPlanwright(['init', `-from-module=https://${host}/module.zip`], {
      cwd: empty,
      env: { ...env, TF_CLI_CONFIG_FILE: '../cli.tfrc' },
    });
    expect(readdirSync(empty)).toEqual(['.terraform', LOCK, 'main.tf']);
  });
});

describe('the command', () => {
  const env = { TF_CLI_CONFIG_FILE: 'none' };

  test("sets up the backend, and prints Terraform's JSON events", async () => {
    const cwd = scratchDir({
      'main.tf': 'terraform {\n backend "local" {}\n}\nmodule "m" { source = "./m" }\n',
      'm/main.tf': '',
    });
    const { code, stdout } = await runInProcess(['init', '-json', '-input=false', '-backend-config=path=elsewhere'], {
      cwd,
      env,
    });
    const events = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(events.map((event) => event.message_code ?? event.type)).toEqual([
      'version',
      'initializing_modules_message',
      'log',
      'initializing_backend_message',
      'log',
      'initializing_provider_plugin_message',
      'output_init_success_message',
    ]);
    expect(code).toBe(0);
    expect(readFileSync(join(cwd, '.terraform/terraform.tfstate'), 'utf8')).toContain('elsewhere');
    expect(existsSync(join(cwd, LOCK))).toBe(false);
  });

  test('-backend=false needs no backend that works', async () => {
    const cwd = scratchDir({ 'main.tf': 'terraform {\n backend "gcs" {}\n}\n' });
    expect((await runInProcess(['init'], { cwd, env })).stderr).toContain('engine: terraform');
    expect((await runInProcess(['init', '-backend=false'], { cwd, env })).code).toBe(0);
  });

  test('names the line of a fault in the CLI configuration, without quoting it', async () => {
    const cwd = scratchDir({ 'main.tf': '', 'cli.tfrc': 'credentials "a.test" {\n  token = "s3cret" oops\n}\n' });
    const { code, stderr } = await runInProcess(['init'], { cwd, env: { TF_CLI_CONFIG_FILE: 'cli.tfrc' } });
    expect([code, /cli\.tfrc.*2/.test(stderr), stderr.includes('s3cret')]).toEqual([1, true, false]);
  });
});

describeWith('terraform', 'beside terraform', () => {
  test('writes the same lock file and the same layout', async () => {
    const { project, source, env } = await startRegistry(['1.5.0']);
    const constraints =
      '<= 1.5, ~> 1, ~> 1.5.0, ~> 1.5, >= 1.5,= 1.5, 1.5.0, != 1.6, < 1.6, > 1, != 1.0.0-beta, <= 1.6.0';
    const files = {
      'main.tf': `${requireWidget(source, constraints)}module "m" { source = "./m" }`,
      'm/main.tf': requireWidget(source),
    };
    const [ours, theirs] = [project(files), project(files)];
    await ours.init();
    expect(await runProgram('terraform', ['init'], { cwd: theirs.cwd, env })).toMatchObject({ code: 0 });
    expect(ours.lock()).toBe(theirs.lock());
    const layout = (cwd: string) => readdirSync(cwd, { recursive: true }).sort();
    expect(layout(ours.cwd)).toEqual(layout(theirs.cwd));
  });
});
