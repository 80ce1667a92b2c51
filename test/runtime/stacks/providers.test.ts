import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ACME, acmeEnvironment, requireAcme } from '../../support/provider/project';
import { component, embed, MAIN, output, stackDir, variable } from '../../support/stacks';

const REQUIRED = `required_providers {\n acme = { source = "${ACME}", version = "6.0.0" }\n}\n`;
const provider = (name: string, region: string, rest = '') =>
  `provider "acme" "${name}" {\n${rest}\n config { region = ${region} }\n}\n`;
const server = (name: string, passed: string, source = './server') =>
  component(name, `"${name}"`, `providers = { acme = ${passed} }`, source);
const serverModule = (resources: string) => ({
  'server/main.tf': `${requireAcme(6)}variable "value" {}\n${resources}`,
});
const SERVER = 'resource "acme_server" "main" { name = var.value }\noutput "id" { value = acme_server.main.id }\n';

async function acmeStack(main: string, files) {
  const stack = stackDir(REQUIRED + main, files, await acmeEnvironment());
  expect(await stack.run('init')).toMatchObject({ code: 0, stderr: '' });
  const configured = () => readFileSync(join(stack.cwd, 'calls.log'), 'utf8').match(/(?<=^configure )\S+/gm);
  return { ...stack, configured };
}

it('shares each provider instance, also with an embedded stack, and configures it once a phase', async () => {
  const stack = await acmeStack(
    provider('main', 'each.key', 'for_each = toset(["west"])') +
      server('a', 'provider.acme.main["west"]') +
      embed('s', 'inputs = { acme = provider.acme.main["west"] }') +
      output('id', 'component.a.id') +
      output('twice', 'provider::acme::repeat("x", 2)[0]'),
    {
      ...serverModule(SERVER),
      [`child/${MAIN}`]: REQUIRED + variable('acme', 'providerconfig(acme)') + server('b', 'var.acme', '../server'),
    },
  );
  expect(await stack.apply()).toMatchObject({ titles: [], outputs: { id: 'west-a', twice: 'xx' } });
  expect(stack.configured()).toEqual(['west', 'west']);
  expect(stack.state('component.a').resources[0].provider).toBe(`provider["${ACME}"]`);

  stack.write({ [MAIN]: REQUIRED + component('a', '"a"', '', './server') });
  expect((await stack.plan()).titles).toEqual(['Missing required provider configuration']);
});

it("configures a provider from a component's outputs, which under destroy are those from before", async () => {
  const stack = await acmeStack(
    component('a') +
      provider('main', 'component.a.id') +
      server('b', 'provider.acme.main') +
      component('c', 'component.b.id'),
    serverModule(SERVER.replace('{ name = var.value }', '{\n name = var.value\n misbehave = "refuse-delete"\n}')),
  );
  expect((await stack.apply()).of('deferred_change')[0].reason).toBe('provider_config_unknown');
  expect((await stack.apply()).plan.complete).toBe(true);
  const region = stack.state('component.a').outputs.id.value;

  const destroyed = await stack.apply('-destroy');
  expect(stack.configured()).toEqual(['?', region, region, region, region]);
  expect(destroyed).toMatchObject({
    titles: ['Still in use'],
    statuses: { 'component.a': 'skipped', 'component.b': 'errored', 'component.c': 'applied' },
  });
  expect(stack.recorded()).toEqual(['component.a', 'component.b']);
});

it('defers a component while it is not known which provider it gets', async () => {
  const stack = await acmeStack(
    component('a') +
      provider('main', '"west"', 'for_each = toset([component.a.id])') +
      server('b', 'provider.acme.main[component.a.id]'),
    serverModule(SERVER),
  );
  expect(await stack.plan()).toMatchObject({ code: 0, deferred: { 'component.b': 'create' } });
});

it('lists an unchanged object that its provider defers, so that a review knows of the next round', async () => {
  const main = (region: string) => provider('main', region) + server('b', 'provider.acme.main');
  const stack = await acmeStack(main('"west"'), serverModule(SERVER));
  await stack.apply();
  stack.write({ [MAIN]: REQUIRED + component('a') + main('component.a.id') });
  expect((await stack.plan()).deferred).toEqual({ 'component.b.acme_server.main': 'noop' });
});

it('moves an object to another type, and drops a data source that is gone from the state', async () => {
  const stack = await acmeStack(
    provider('main', '"west"') + server('a', 'provider.acme.main'),
    serverModule('resource "acme_machine" "main" { name = var.value }\ndata "acme_lookup" "x" { name = "x" }'),
  );
  await stack.apply();
  stack.write(serverModule(`${SERVER}moved {\n from = acme_machine.main\n to = acme_server.main\n}`));
  expect(await stack.apply()).toMatchObject({ titles: [], changes: { 'component.a.acme_server.main': 'move' } });
  expect(stack.state('component.a').resources).toMatchObject([
    { type: 'acme_server', instances: [{ attributes: { id: 'west-a' } }] },
  ]);
});
