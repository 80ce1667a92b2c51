import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { installRelease } from '../../src/review/engines/releases/install';
import { PUBLISHERS } from '../../src/review/engines/releases/publishers';
import { isSignedByOwner } from '../../src/runtime/providers/install/openpgp/signature';
import { readPublicKey } from '../../src/runtime/providers/install/openpgp/keys';
import { readPackets } from '../../src/runtime/providers/install/openpgp/packets';
import { openDirectory } from '../../src/runtime/sources/directory-tree';
import { pinnedVersion } from '../../src/runtime/sources/version-files';
import { SETTINGS } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { describeWith } from '../support/programs';
import { previewChange } from '../support/review';
import { signingKey, startMirror } from './support/releases';
import { approveAndApply, commentOn, data, outsideState, useBuiltAction } from './support/world';

const MAIN = `variable "program" { default = "on PATH" }\n${data('by', 'var.program')}`;

describeWith('terraform', 'versions', () => {
  const world = useBuiltAction();

  it('runs each project with its own, and downloads each once', async () => {
    const mirror = await startMirror();
    const archives = [mirror.publish('terraform', '1.5.7'), mirror.publish('tofu', '1.9.1')];
    world.job({ env: { ...mirror.env, RUNNER_TOOL_CACHE: scratchDir() } });
    const states = { old: outsideState(), open: outsideState(), any: outsideState() };
    const repo = world.github.createRepository({
      [SETTINGS]: 'engine: terraform\nprojects: [{ dir: open, engine: tofu, version: 1.9.1 }]',
      '.tool-versions': 'nodejs 24.0.0\nterraform 1.5.7\nopentofu 1.6.0\n',
      'any/.terraform-version': '>= 1.0\n',
    });
    const files = Object.entries(states).map(([dir, { backend }]) => [`${dir}/main.tf`, backend + MAIN]);
    const pull = await world.open(repo, Object.fromEntries(files));
    expect(commentOn(world, pull).match(/(?<=input = ").*(?=")/g)).toEqual([
      'on PATH',
      'terraform 1.5.7',
      'tofu 1.9.1',
    ]);
    await approveAndApply(world, pull, '/apply old');
    expect(states.old.inputs()).toEqual({ by: 'terraform 1.5.7' });
    expect(mirror.requests.filter((path) => path.endsWith('.zip')).sort()).toEqual(archives);
  });

  it('installs nothing that is not signed, or not what was signed', async () => {
    const mirror = await startMirror();
    mirror.publish('terraform', '1.0.1', signingKey());
    mirror.files.set(mirror.publish('terraform', '1.0.2'), mirror.files.get(mirror.publish('terraform', '1.0.0')));
    const cache = scratchDir();
    world.job({ env: { ...mirror.env, RUNNER_TOOL_CACHE: cache } });
    const pins = { a: '1.0.1', b: '1.0.2', c: '1.0.3', d: '0.15', e: '../../x' };
    const files = Object.entries(pins).flatMap(([dir, pin]) => [
      [`${dir}/main.tf`, outsideState().backend + MAIN],
      [`${dir}/.terraform-version`, pin],
    ]);
    const pull = await world.open(
      world.github.createRepository({ [SETTINGS]: 'engine: terraform' }),
      Object.fromEntries(files),
    );
    const comment = commentOn(world, pull);
    expect(comment).toContain('Its checksums are not signed by the given key');
    expect(comment).toMatch(/terraform_1.0.2_\w+.zip does not have its signed checksum/);
    expect(comment).toContain('answered with status 404');
    expect(comment).toContain('terraform 0.15 is asked for in d/.terraform-version, and the one on PATH is 1.');
    expect(comment).toContain('e/.terraform-version must give a version');
    expect([pull.status.state, readdirSync(cache)]).toEqual(['failure', []]);
  });
});

describe("a publisher's key", () => {
  it('counts only with the pinned fingerprint, and with no subkey that it has not certified', async () => {
    const mirror = await startMirror();
    const stranger = signingKey();
    const publisher = {
      ...PUBLISHERS.terraform,
      site: mirror.url,
      keyUrl: `${mirror.url}/key`,
      fingerprint: mirror.key.fingerprint,
    };
    const install = async (served: Buffer, signer) => {
      mirror.files.set('/key', served);
      mirror.publish('terraform', '1.2.3', signer);
      const dir = join(scratchDir(), 'release');
      const options = { env: {}, offline: false, signal: new AbortController().signal };
      await installRelease({ program: 'terraform', version: '1.2.3', publisher }, dir, options);
      return existsSync(join(dir, 'terraform'));
    };
    const genuine = Buffer.from(mirror.key.armored, 'base64');
    expect(await install(genuine, mirror.key)).toBe(true);
    for (const served of [
      Buffer.from(stranger.armored),
      Buffer.concat([genuine, stranger.asSubkey]),
      Buffer.from('<html>'),
    ]) {
      await expect(install(served, stranger)).rejects.toThrow("not signed by Terraform's key");
    }
  });

  it('may sign with a subkey that it has certified', () => {
    const read = (name: string) => readFileSync(join(import.meta.dirname, '../runtime/providers/release', name));
    const { fingerprint } = readPublicKey(readPackets(read('subkey.asc'))[0].body);
    expect(isSignedByOwner(read('SHA256SUMS'), read('subkey.sig'), read('subkey.asc'), fingerprint)).toBe(true);
  });
});

it('plans a project whose version file alone has changed', async () => {
  const files = { [SETTINGS]: 'engine: terraform', 'new/main.tf': MAIN, 'old/main.tf': MAIN };
  const { previewed } = await previewChange(files, { 'new/.terraform-version': '1.11.0' });
  expect(previewed.projects.map(({ name }) => name)).toEqual(['new']);
});

it.each([
  [{ 'a/b/.terraform-version': '# why\r\nv1.9.8\r\n', 'a/b/.tool-versions': 'terraform 1.0.0' }, 'terraform', 'v1.9.8'],
  [{ '.terraform-version': '1.0.0', 'a/.tool-versions': 'terraform 1.2.3 1.1.0 # two' }, 'terraform', '1.2.3'],
  [{ '.opentofu-version': '1.8.0', 'a/.tool-versions': 'terraform 1.2.3' }, 'tofu', '1.8.0'],
  [{ '.terraform-version': '1.0.0', 'a/.tool-versions': 'terraform-docs 0.1.0' }, 'tofu', undefined],
])('takes the nearest version file: %j', (files, program, expected) => {
  expect(pinnedVersion(openDirectory(scratchDir(files)), 'a/b', program)?.text).toBe(expected);
});
