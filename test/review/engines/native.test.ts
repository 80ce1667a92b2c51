import { expect, test } from 'vitest';
import { nativeEngine } from '../../../src/review/engines/native';
import { scratchDir, writeFiles } from '../../support/files';

function requestFor(files: Record<string, string>, more = {}) {
  const signal = new AbortController().signal;
  const request = {
    dir: 'envs/prod',
    workspace: 'default',
    varFiles: [],
    backendConfig: [],
    env: {},
    now: Date.now,
    signal,
  };
  return { ...request, checkout: scratchDir(files), scratch: scratchDir(), ...more };
}

const MAIN = 'variable "size" {}\nresource "terraform_data" "a" {\n  input = var.size\n}\n';

test('plans with variable files, applies that plan once, and moves state', async () => {
  const request = requestFor(
    { 'envs/prod/main.tf': MAIN, 'shared.tfvars': 'size = 3' },
    { varFiles: ['shared.tfvars'] },
  );
  const { plan, apply } = await nativeEngine.plan(request);
  expect(plan?.resource_changes).toMatchObject([
    { address: 'terraform_data.a', change: { actions: ['create'], after: { input: 3 } } },
  ]);
  const lines: string[] = [];
  const { log, diagnostics } = await apply!((line) => lines.push(line));
  expect([diagnostics, lines[0], log.at(-1)]).toEqual([
    [],
    'terraform_data.a: Creating...',
    'Apply complete! Resources: 1 added, 0 changed, 0 destroyed.',
  ]);
  expect((await apply!(() => undefined)).diagnostics).toMatchObject([{ summary: 'Saved plan is stale' }]);

  expect(
    (await nativeEngine.moveState(request, { from: 'terraform_data.a', to: 'terraform_data.b' }, false)).diagnostics,
  ).toEqual([]);
  writeFiles(request.checkout, { 'envs/prod/main.tf': MAIN.replace('"a"', '"b"') });
  expect((await nativeEngine.plan(request)).plan).toMatchObject({ applyable: false, complete: true });
});

test("faults are diagnostics, with file names from the repository's root", async () => {
  const invalid = await nativeEngine.plan(requestFor({ 'envs/prod/main.tf': 'output "o" {\n  value = var.none\n}\n' }));
  expect(invalid).toMatchObject({
    plan: null,
    diagnostics: [{ severity: 'error', range: { filename: 'envs/prod/main.tf' } }],
  });
  const damaged = await nativeEngine.plan(
    requestFor({ 'envs/prod/main.tf': 'locals {}', 'envs/prod/terraform.tfstate': '{"vers' }),
  );
  expect(damaged).toMatchObject({ plan: null, diagnostics: [{ severity: 'error' }] });
});
