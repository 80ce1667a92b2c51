import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { ARCHIVE_CHECKSUM, requireWidget, startRegistry } from './registry';

const NO_KEY = { signing_keys: { gpg_public_keys: null }, shasums_signature_url: '/files/absent.sig' };

/** The CLI configuration gives the stand-in's address for OpenTofu's registry, so nothing else is asked. */
async function install(changes: object, env = {}) {
  const { publish, origin } = await startRegistry();
  publish(['1.0.0'], changes);
  const config = `host "registry.opentofu.org" {\n  services = {\n    "providers.v1" = "${origin}/providers/"\n  }\n}\n`;
  const home = scratchDir({ '.terraformrc': config });
  const cwd = scratchDir({ 'main.tf': requireWidget('registry.opentofu.org/tests/widget') });
  return { cwd, ...(await runInProcess(['init'], { cwd, env: { HOME: home, TF_CLI_CONFIG_FILE: '', ...env } })) };
}

test("a provider that has no key in OpenTofu's registry is installed, and locked by its checksums", async () => {
  const { code, stdout, cwd } = await install(NO_KEY);
  expect([code, stdout]).toEqual([0, expect.stringContaining('not signed')]);
  expect(readFileSync(join(cwd, '.terraform.lock.hcl'), 'utf8')).toContain(`zh:${ARCHIVE_CHECKSUM}`);
});

test.each([
  ['a wrong checksum', { ...NO_KEY, shasum: '0'.repeat(64) }, {}, 'checksum'],
  ['a key that did not sign', { shasums_signature_url: '/files/dsa.sig' }, {}, 'not signed by any key'],
  [
    'no key, where one is required',
    { signing_keys: {} },
    { OPENTOFU_ENFORCE_GPG_VALIDATION: 'true' },
    'not signed by any key',
  ],
])('it is refused for %s', async (_, changes, env, reason) => {
  expect(await install(changes, env)).toMatchObject({ code: 1, stderr: expect.stringContaining(reason) });
});
