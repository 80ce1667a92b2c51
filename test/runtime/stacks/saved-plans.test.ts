import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { component, DEPLOY, deployment, MAIN, output, stackDir, UNIT, variable } from '../../support/stacks';

const CHAIN = component('a', '"planned"') + component('b', 'component.a.id') + output('value', 'component.a.value');

it('applies a saved plan as it was made, and only once', async () => {
  const stack = stackDir(CHAIN);
  expect((await stack.plan('-out=p', '-detailed-exitcode')).code).toBe(2);
  stack.write({
    [MAIN]: component('a', '"edited"'),
    'more.tfcomponent.hcl': component('c'),
    'unit/more.tf': 'nonsense',
  });
  expect(await stack.apply('p')).toMatchObject({ code: 0, outputs: { value: 'planned' } });
  expect(stack.recorded()).toEqual(['component.a', 'component.b']);
  expect(stack.state('component.b').outputs.value.value).toBe(stack.state('component.a').outputs.id.value);
  expect((await stack.apply('p')).titles).toEqual(['Saved plan is stale']);

  stack.write({ [MAIN]: CHAIN, 'more.tfcomponent.hcl': '', 'unit/more.tf': '' });
  expect((await stack.plan('-detailed-exitcode')).code).toBe(0);
  await stack.plan('-destroy', '-out=p');
  expect((await stack.apply('p')).code).toBe(0);
  expect(stack.recorded()).toEqual([]);
});

it("changes nothing if a later component's state has changed", async () => {
  const stack = stackDir(CHAIN);
  await stack.apply();
  stack.write({ [MAIN]: CHAIN.replace('planned', 'next') });
  await stack.plan('-out=p');
  rmSync(stack.statePath('component.b'));
  expect(await stack.apply('p')).toMatchObject({ code: 1, titles: ['Saved plan is stale'], order: [] });
});

it('keeps deferred components, and no ephemeral value', async () => {
  const main = `${variable('token', 'string', 'ephemeral = true')}
    component "a" {\n source = "./unit"\n inputs = { token = var.token }\n}\n${component('b', 'each.key', 'for_each = toset([component.a.id])')}`;
  const files = {
    'unit/main.tf': `${UNIT}variable "token" {\n ephemeral = true\n default = ""\n}`,
    [DEPLOY]: `store "varset" "secrets" {\n id = "x"\n category = "env"\n}\n${deployment('token = store.varset.secrets.TOKEN')}`,
  };
  const stack = stackDir(main, files, { TF_VAR_token: 'hunter2' });
  expect(await stack.plan('-out=p')).toMatchObject({ code: 0, titles: [] });
  expect(readFileSync(join(stack.cwd, 'p'), 'utf8')).not.toContain('hunter2');
  expect(await stack.apply('p')).toMatchObject({ code: 0, statuses: { 'component.a': 'applied' } });
  expect((await stack.plan('-detailed-exitcode')).code).toBe(2);
});

it('refuses a plan for something else, or a damaged one', async () => {
  const stack = stackDir(CHAIN);
  await stack.plan('-out=p');
  expect((await stack.apply('-deployment=prod', 'p')).titles).toEqual(['Saved plan is for another deployment']);
  expect((await stack.apply('-destroy', 'p')).titles).toEqual([
    "Can't set planning options when applying a saved plan",
  ]);
  expect((await stack.run('apply', 'p')).stderr).toContain('is the plan of a stack');
  const text = readFileSync(join(stack.cwd, 'p'), 'utf8');
  stack.write({ cut: text.slice(0, -9), newer: text.replace('"version":1', '"version":2') });
  expect((await stack.apply('cut')).stdout).toContain('cut short or damaged');
  expect((await stack.apply('newer')).stdout).toContain('format version 2');
  expect(stack.state()).toBeUndefined();
});
