import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { create } from 'tar';
import { describe, expect, it } from 'vitest';
import { openConfinedDirectory, openDirectory } from '../../../src/runtime/sources/directory-tree';
import { GitRepository } from '../../../src/runtime/sources/git/repository';
import {
  createModuleResolver,
  type ModuleLocation,
  type ModuleResolver,
} from '../../../src/runtime/sources/module-resolver';
import { createPackageFetcher, type FetchOptions } from '../../../src/runtime/sources/modules/fetcher';
import { moduleInstaller } from '../../../src/runtime/sources/modules/install';
import { installedModules } from '../../../src/runtime/sources/modules/installed';
import { scratchDir } from '../../support/files';
import { editFiles, GIT_ENV, gitRepository, type Edits } from '../../support/git';
import { startModuleHost } from '../../support/module-host';

const fetcher = (options: Partial<FetchOptions>) =>
  createPackageFetcher({ offline: false, cacheDir: scratchDir(), hosts: [], tokens: new Map(), ...options }, GIT_ENV);
const resolver = (options: Partial<FetchOptions>) =>
  createModuleResolver(openConfinedDirectory(scratchDir()), '.', fetcher(options));
const resolve = (modules: ModuleResolver, source: string, version?: string) =>
  modules.resolve({ caller: modules.root, source, version, callPath: ['m'] });

/** The text of the module's main.tf, or why there is none. */
async function load(modules: ModuleResolver, source: string, version?: string) {
  const found = await resolve(modules, source, version);
  if (found.kind !== 'found') return found.kind === 'opaque' ? `opaque: ${found.reason}` : found.diagnostic.title;
  return Buffer.from(found.location.tree.read(`${found.location.dir}/main.tf`)!).toString();
}

const zip = (files: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])));
const tarball = (files: Edits) => create({ cwd: editFiles(scratchDir(), files), gzip: true }, ['.']).concat();

describe('registry modules', () => {
  it('chooses the newest matching version, and has it offline afterwards', async () => {
    const server = await startModuleHost();
    const { git, commit } = server.repository('vpc', { 'main.tf': 'one', 'modules/a/main.tf': 'inner' });
    git('tag', 'v1.0.0');
    commit({ 'main.tf': 'two' });
    git('tag', '--annotate', '--message=Two', 'v2.0.0');
    const at = (tag: string) => `git::${server.origin}/vpc.git?ref=${tag}`;
    server.publish('acme/vpc/aws', { '1.0.0': at('v1.0.0'), '2.0.0': at('v2.0.0') });
    const options = { hosts: [server.origin], cacheDir: scratchDir() };
    const [online, source] = [resolver(options), `${server.host}/acme/vpc/aws`];

    expect([await load(online, source, '~> 1.0'), await load(online, source)]).toEqual(['one', 'two']);
    expect(await load(online, source, '> 2')).toBe('Unresolvable module version constraint');
    expect(await resolve(online, `${source}//modules/a`)).toMatchObject({
      location: { dir: '.terraform/modules/m/modules/a', name: `${source}@2.0.0/modules/a` },
    });
    server.requests.length = 0;
    const offline = resolver({ ...options, offline: true });
    expect(await load(offline, source, '1.0.0')).toBe('one');
    expect(await load(offline, `${server.host}/acme/other/aws`)).toBe('opaque: Modules are not fetched when offline.');
    expect(server.requests).toEqual([]);
  });

  it('sends a token only to its own host, and follows redirects only to allowed ones', async () => {
    const [registry, storage] = [await startModuleHost(), await startModuleHost()];
    registry.publish('a/b/c', { '1.0.0': '/archive.zip' });
    registry.routes.set('/archive.zip', { status: 302, headers: { location: `${storage.origin}/file` } });
    storage.routes.set('/file', { body: zip({ 'main.tf': 'zipped' }) });
    const [source, tokens] = [`${registry.host}/a/b/c`, new Map([[registry.host, 'secret']])];

    expect(await load(resolver({ hosts: [registry.origin], tokens }), source)).toMatch(/^opaque: .*https/);
    expect(storage.requests).toEqual([]);
    expect(await load(resolver({ hosts: [registry.origin, storage.origin], tokens }), source)).toBe('zipped');
    expect(new Set(registry.requests.map((request) => request.authorization))).toEqual(new Set(['Bearer secret']));
    expect(storage.requests).toEqual([{ path: '/file', authorization: undefined }]);
  });

  it('contacts no host that is not allowed', async () => {
    const { host, origin, requests } = await startModuleHost();
    for (const source of [`${host}/a/b/c`, `https://${host}/a.zip`, `git::https://${host}/a.git`]) {
      expect(await load(resolver({}), source)).toContain(`opaque: The host ${host} is not listed`);
    }
    expect(await load(resolver({ hosts: [host] }), `git::${origin}/a.git`)).toContain('does not use https');
    expect(await load(resolver({}), `git::file://${gitRepository({}).dir}`)).toContain('does not use https');
    expect(requests).toEqual([]);
  });
});

describe('git modules', () => {
  it('finds branches, abbreviated commits and renamed repositories', async () => {
    const { origin, routes, repository } = await startModuleHost();
    const { first, commit } = repository('new', { 'main.tf': 'first' });
    commit({ 'main.tf': 'second' });
    routes.set('/old.git/info/refs', {
      status: 301,
      headers: { location: '/new.git/info/refs?service=git-upload-pack' },
    });
    const modules = resolver({ hosts: [origin] });
    expect(await load(modules, `git::${origin}/new.git`)).toBe('second');
    expect(await load(modules, `git::${origin}/new.git?ref=${first.slice(0, 8)}`)).toBe('first');
    expect(await load(modules, `git::${origin}/old.git?ref=main`)).toBe('second');
    expect(await load(modules, `git::${origin}/new.git?ref=typo`)).toBe('Failed to download module');
    expect(await load(modules, `git::${origin}/private.git`)).toMatch(/^opaque: git could not fetch it/);
  });

  it('reads this same repository from its own objects', async () => {
    const { dir, git, commit } = gitRepository({ 'modules/a/main.tf': 'tagged' });
    git('tag', 'v1');
    commit({ 'modules/a/main.tf': 'later' });
    const self = { repository: await GitRepository.containing(dir, GIT_ENV), url: 'git@example.com:acme/Infra.git' };
    expect(await load(resolver({ offline: true, self }), 'git::https://example.com/acme/infra//modules/a?ref=v1')).toBe(
      'tagged',
    );
  });
});

describe('archives', () => {
  it('keeps entries and links inside the package', async () => {
    const { origin, routes } = await startModuleHost();
    const secret = join(scratchDir({ secret: 'secret' }), 'secret');
    routes.set('/a.tar.gz', { body: await tarball({ 'top/main.tf': 'tarred', 'top/out': { link: secret } }) });
    routes.set('/slip.zip', { body: zip({ '../escaped': 'x' }) });
    routes.set('/damaged.tgz', { body: 'not an archive' });
    routes.set('/page', { body: `<meta content="${origin}/a.tar.gz//top" name="terraform-get">` });
    const modules = resolver({ hosts: [origin] });

    expect(await load(modules, `${origin}/slip.zip`)).toBe('opaque: Its archive has an entry outside its own folder.');
    expect(await load(modules, `${origin}/damaged.tgz`)).toMatch(/^opaque: Its archive cannot be read/);
    expect([await load(modules, `${origin}/page`), await load(modules, `${origin}/a.tar.gz//*`)]).toEqual([
      'tarred',
      'tarred',
    ]);
    expect(() => modules.root.tree.read('.terraform/modules/m/top/out')).toThrow('leads outside');
    const { location: caller } = (await resolve(modules, `${origin}/a.tar.gz`)) as { location: ModuleLocation };
    expect(await modules.resolve({ caller, source: '../..', callPath: ['m', 'n'] })).toMatchObject({
      diagnostic: { title: 'Local module path escapes module package' },
    });
  });
});

describe('.terraform/modules', () => {
  it('is written as Terraform writes it, and used only for the same source and version', async () => {
    const server = await startModuleHost();
    server.routes.set('/a.tgz', { body: await tarball({ 'sub/main.tf': 'installed', out: { link: '../..' } }) });
    server.publish('a/b/c', { '1.2.0': '/a.tgz' });
    const [dir, source] = [scratchDir(), `${server.host}/a/b/c//sub`];
    const installer = moduleInstaller(dir, fetcher({ hosts: [server.origin] }), false);
    await resolve(installer, source, '~> 1.0');
    installer.finish();

    expect(JSON.parse(readFileSync(join(dir, '.terraform/modules/modules.json'), 'utf8')).Modules).toEqual([
      { Key: '', Source: '', Dir: '.' },
      { Key: 'm', Source: source, Version: '1.2.0', Dir: '.terraform/modules/m/sub' },
    ]);
    expect(existsSync(join(dir, '.terraform/modules/m/out'))).toBe(false);
    const installed = installedModules(openDirectory(dir), '.');
    expect(await load(installed, source, '>= 1')).toBe('installed');
    expect(await load(installed, source, '>= 2')).toBe('Module not installed');
    expect(await load(installed, 'other/b/c')).toBe('Module not installed');
  });
});

describe('local modules', () => {
  const modules = () =>
    installedModules(
      openConfinedDirectory(editFiles(scratchDir(), { 'real/main.tf': '', alias: { link: 'real' } })),
      '.',
    );

  it('are found at their real path', async () => {
    expect(await resolve(modules(), './alias/')).toMatchObject({ location: { dir: 'real', name: 'real' } });
  });

  it.each([
    ['./missing', undefined, 'Unreadable module directory'],
    ['../outside', undefined, 'Unreadable module directory'],
    ['real', undefined, 'Invalid module source address'],
    ['./real', '1.0.0', 'Invalid registry module source address'],
    ['a/b/c', 'newest', 'Invalid version constraint'],
  ])('refuse %s at version %s', async (source, version, title) => {
    expect(await load(modules(), source, version)).toBe(title);
  });
});
