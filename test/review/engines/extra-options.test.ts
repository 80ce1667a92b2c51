import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { nativeEngine } from '../../../src/review/engines/native';
import { scratchDir } from '../../support/files';

function plan(env: Record<string, string>) {
  const main =
    'terraform {\n  backend "local" {}\n}\nvariable "a" {}\nvariable "b" {}\noutput "o" { value = "${var.a}${var.b}" }\n';
  const checkout = scratchDir({ 'app/main.tf': main, 'app/b.tfvars': 'b = "file"' });
  const request = { checkout, dir: 'app', workspace: 'default', varFiles: ['app/b.tfvars'], backendConfig: [] };
  return nativeEngine.plan({
    ...request,
    scratch: scratchDir(),
    env,
    now: Date.now,
    signal: new AbortController().signal,
  });
}

it('follows the variables and the backend of TF_CLI_ARGS', async () => {
  const state = join(scratchDir(), 'state');
  const saved = await plan({
    TF_CLI_ARGS: '-no-color',
    TF_CLI_ARGS_init: `-backend-config=path=${state}`,
    TF_CLI_ARGS_plan: "-var 'a=x y' -lock-timeout 5m -var=b=overridden",
  });
  expect(saved.plan.output_changes.o.after).toBe('x yfile');
  await saved.apply(() => undefined);
  expect(existsSync(state)).toBe(true);
});

it('fails on an option that would change the plan, and does not quote its value', async () => {
  expect((await plan({ TF_CLI_ARGS_plan: '-target=planted.name' })).diagnostics).toMatchObject([
    { detail: 'TF_CLI_ARGS_plan has -target, which the native engine does not follow in a review.' },
  ]);
});
