import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { valueFromJson } from '../../../src/language/values/json';
import { UNKNOWN, objectValue } from '../../../src/language/values/value';
import { initBackend } from '../../../src/runtime/state/init-backend';
import { openRootBackend } from '../../../src/runtime/state/open-backend';
import { checkRemoteBackend } from '../../../src/runtime/state/remote-state';
import { scratchDir, writeFiles } from '../../support/files';
import { describeWith } from '../../support/programs';
import { resourceJson, stateText, terraform } from '../../support/states';
import { contextIn } from './holding';

const root = (block: string) => ({ 'main.tf': `terraform {\n${block}\n}\n` });
const local = (path: string) => root(`backend "local" { path = "${path}" }`);
const init = (dir: string, options = {}) => initBackend({ ...contextIn(dir), backendConfig: [], ...options });
const opened = async (dir: string, options = {}) =>
  (await openRootBackend({ ...contextIn(dir), ...options })).store.name;
const STATE = stateText([resourceJson('a')]);

describe("a root module's backend", () => {
  it('takes -backend-config files and pairs in order, and remembers them', async () => {
    const dir = scratchDir({ ...local('block'), 'a.tfbackend': 'path = "file"' });
    expect(await opened(dir)).toBe('block');
    expect(await opened(dir, { backendConfig: ['path=pair', 'a.tfbackend'] })).toBe('file');
    await init(dir, { backendConfig: ['a.tfbackend', 'path=a=b'] });
    await init(dir);
    expect(await opened(dir)).toBe('a=b');
  });

  it.each([
    ['backend "gcs" {}', /Unsupported backend: .*"gcs".*engine: terraform/],
    ['cloud {}', /Unsupported backend: .*"cloud"/],
    ['encryption {}', /Encrypted state: .*engine: tofu/],
    ['backend "pg" {}', /Backend initialization required/],
    ['backend "local" { paht = "x" }', /Unsupported argument.*"path"/],
    ['backend "local" { path = var.x }', /Variables not allowed/],
    ['backend "local" { path = [] }', /attribute "path"/],
  ])('refuses %s', async (block, message) => {
    await expect(opened(scratchDir(root(block)))).rejects.toThrow(message);
  });

  it('refuses -state for a state that is not local', async () => {
    const dir = scratchDir(root('backend "http" { address = "http://127.0.0.1:1" }'));
    await expect(opened(dir, { backendConfig: [], statePath: 'x' })).rejects.toThrow('need a local state');
  });

  it('is accepted from a record with another hash and the same arguments', async () => {
    const record = { version: 3, backend: { type: 'local', config: { path: 'same', later: null }, hash: 0 } };
    const dir = scratchDir({ ...local('same'), '.terraform/terraform.tfstate': JSON.stringify(record) });
    expect(await opened(dir)).toBe('same');
  });

  it('needs init again when the block changes or goes', async () => {
    const dir = scratchDir(local('first'));
    await init(dir);
    for (const files of [local('second'), root('backend "local" {}'), root('')]) {
      writeFiles(dir, files);
      await expect(opened(dir)).rejects.toThrow('Backend initialization required');
      await expect(init(dir)).rejects.toThrow('Backend configuration changed');
    }
    await init(dir, { reconfigure: true });
    expect(await opened(dir)).toBe('terraform.tfstate');
  });

  it('copies every workspace when asked, and over another state only by force', async () => {
    const dir = scratchDir({
      ...root('backend "local" {\npath = "new"\nworkspace_dir = "spaces"\n}'),
      'terraform.tfstate': STATE,
      'terraform.tfstate.d/blue/terraform.tfstate': STATE,
      'spaces/blue/terraform.tfstate': stateText([resourceJson('other')], { lineage: 'other' }),
    });
    await expect(init(dir)).rejects.toThrow('-migrate-state');
    await expect(init(dir, { migrate: true })).rejects.toThrow('-force-copy');
    await init(dir, { forceCopy: true });
    for (const path of ['new', 'spaces/blue/terraform.tfstate']) {
      const copy = JSON.parse(readFileSync(join(dir, path), 'utf8'));
      expect(copy).toMatchObject({ lineage: 'the-lineage', resources: [{ name: 'a' }] });
    }
  });

  it('is not passed over for a local state that it would leave behind', async () => {
    const dir = scratchDir({ ...local('elsewhere'), 'terraform.tfstate': STATE });
    await expect(opened(dir)).rejects.toThrow('Backend initialization required');
  });
});

describe("another state's backend", () => {
  it('is checked as far as it is known', () => {
    expect(checkRemoteBackend('local', objectValue([['path', UNKNOWN]]))).toEqual([]);
    expect(checkRemoteBackend('s3', UNKNOWN)).toEqual([]);
    expect(checkRemoteBackend('s3', valueFromJson({ endpoints: { s4: '' } }))).toMatchObject([
      { detail: expect.stringContaining('"s4": there is no such argument') },
    ]);
  });
});

describeWith('terraform', 'a partial backend configuration', () => {
  it("is followed from either program's init by the other", async () => {
    const files = { ...root('backend "local" { workspace_dir = "spaces" }'), 'given.tfstate': STATE };
    const [ours, theirs] = [scratchDir(files), scratchDir(files)];
    await init(ours, { backendConfig: ['path=given.tfstate'] });
    expect(await terraform(ours, 'state list')).toMatchObject({ stdout: 'terraform_data.a\n' });
    await terraform(theirs, 'init -backend-config=path=given.tfstate');
    expect(await opened(theirs)).toBe('given.tfstate');
  });
});
