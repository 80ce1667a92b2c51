import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { runInProcess } from '../../support/cli';
import { startPostgres } from '../../support/postgres';
import { describeWith, runProgram } from '../../support/programs';
import { component, DEPLOY, deployment, output, stackDir } from '../../support/stacks';
import { OFFLINE } from '../../support/states';

const PAIR = component('a') + component('b', 'component.a.id') + output('id', 'component.b.id');
const inBackend = (type: string, settings: string) =>
  stackDir(PAIR, { [DEPLOY]: deployment('', `backend "${type}" {\n${settings}\n}`) });

async function withRecord(edit: (record) => void) {
  const stack = stackDir(PAIR);
  await stack.apply();
  const state = stack.state();
  edit(state.planwright_stack);
  writeFileSync(stack.statePath(''), JSON.stringify(state));
  return stack.plan();
}

it('takes a null entry as absent', async () => {
  expect(await withRecord(({ components }) => (components['component.gone'] = null))).toMatchObject({
    code: 0,
    titles: [],
  });
});

it('refuses a record that is newer or damaged', async () => {
  expect((await withRecord((record) => (record.version = 2))).diagnostics[0].detail).toContain('version 2');
  expect((await withRecord(({ components }) => (components['component.a'] = 1))).diagnostics[0].detail).toContain(
    'damaged entry for component.a',
  );
});

it('gives every key a state of its own, inside the state directory', async () => {
  const keys = ['a', 'A', '../x', '', '__proto__', '$${x}', 'k'.repeat(300)];
  const stack = stackDir(component('a', 'each.key', `for_each = toset(${JSON.stringify(keys)})`));
  expect((await stack.apply()).titles).toEqual([]);
  const names = readdirSync(join(stack.cwd, 'terraform.tfstate.d'));
  expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(keys.length + 1);
  expect(await stack.plan()).toMatchObject({ titles: [], changes: {} });
});

it('asks before it applies', async () => {
  const { cwd, state } = stackDir(PAIR);
  expect([(await runInProcess(['stack', 'apply'], { cwd, input: 'no\n' })).code, state()]).toEqual([1, undefined]);
  expect((await runInProcess(['stack', 'apply'], { cwd, input: 'yes\n' })).stdout).toContain('2 added');
});

it('keeps each state at an address of its own in the http backend', async () => {
  const states = new Map<string, string>();
  const server = createServer(async (request, response) => {
    if (request.method === 'POST') states.set(request.url!, await text(request));
    response.writeHead(states.has(request.url!) ? 200 : 404).end(states.get(request.url!));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  expect((await inBackend('http', `address = "${origin}/one"`).plan()).titles).toEqual([
    'Invalid backend configuration',
  ]);
  const stack = inBackend('http', `address = "${origin}/{workspace}"`);
  await stack.apply();
  expect([...states.keys()]).toEqual(['/deployment.dev', '/deployment.dev.component.a', '/deployment.dev.component.b']);
  expect(await stack.plan()).toMatchObject({ code: 0, changes: {} });
});

describeWith('postgres', 'the pg backend', () => {
  it('keeps each state in a workspace, also for components that are made side by side', async () => {
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    const stack = inBackend('pg', `conn_str = "${postgres.url}"`);
    stack.write({ 'more.tfcomponent.hcl': component('c', undefined, 'for_each = toset(["x", "y", "z"])') });
    expect(await stack.apply()).toMatchObject({ code: 0, titles: [] });
    expect(await stack.plan()).toMatchObject({ code: 0, changes: {} });
    expect((await stack.apply('-destroy')).of('apply_complete')).toHaveLength(5);
  });
});

describeWith('terraform', 'leaving', () => {
  it("lets terraform plan a component's module against its state, and read the stack's outputs", async () => {
    const stack = stackDir(PAIR);
    const { outputs } = await stack.apply();
    const terraform = (...args: string[]) =>
      runProgram('terraform', args, { cwd: join(stack.cwd, 'unit'), env: OFFLINE });
    expect((await terraform('plan', '-detailed-exitcode', `-state=${stack.statePath('component.a')}`)).code).toBe(0);
    expect((await terraform('output', '-raw', `-state=${stack.statePath('')}`, 'id')).stdout).toBe(outputs.id);
  });
});
