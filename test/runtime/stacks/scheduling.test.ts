import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadStack } from '../../../src/runtime/stacks/config/load';
import { addressOf, StackGraph } from '../../../src/runtime/stacks/eval/graph';
import { openDirectory } from '../../../src/runtime/sources/directory-tree';
import { installedModules } from '../../../src/runtime/sources/modules/installed';
import {
  component,
  DEPLOY,
  deployment,
  embed,
  exampleFiles,
  inTurn,
  MAIN,
  output,
  stackDir,
  UNIT,
  variable,
} from '../../support/stacks';

const CHAIN = component('c', 'component.b.id') + component('b', 'component.a.id') + component('a');
const [A, B, C] = ['component.a', 'component.b', 'component.c'];
const BUILTIN = 'required_providers {\n terraform = { source = "terraform.io/builtin/terraform" }\n}\n';
const CHILD = `child/${MAIN}`;

/** The components that each object requires, by its address. */
async function requirementsIn({ cwd }) {
  const loaded = await loadStack(installedModules(openDirectory(cwd), '.'), { now: Date.now });
  const graph = new StackGraph(loaded.root, () => undefined);
  const objects = graph.objects.filter(({ kind }) => kind !== 'instances' && kind !== 'stack');
  return Object.fromEntries(objects.map((object) => [addressOf(object), graph.requiredComponents(object)]));
}

describe('the order of components', () => {
  it('validates and plans by data flow, and leaves no trace', async () => {
    const stack = stackDir(
      component('b', 'component.a.value') + component('a', '"x"') + output('seen', 'component.b.value'),
    );
    expect(await stack.validate()).toEqual([]);
    const { statuses, order } = await stack.plan();
    expect([Object.entries(statuses), order]).toEqual([
      [
        [A, 'planned'],
        [B, 'planned'],
      ],
      [],
    ]);
    expect((await stack.run('stack', 'plan')).stdout).toContain('seen = "x"');
    expect([stack.state(), stack.state(A)]).toEqual([undefined, undefined]);
  });

  it('creates and updates dependencies first, and destroys them last', async () => {
    const stack = stackDir(CHAIN);
    expect((await stack.apply()).order).toEqual(inTurn(A, B, C));
    stack.write({ 'unit/main.tf': UNIT.replace('input = var.value', 'input = [var.value]') });
    expect((await stack.apply()).order).toEqual(inTurn(A, B, C));
    expect((await stack.apply('-destroy')).order).toEqual(inTurn(C, B, A));
    expect([stack.recorded(), stack.state(A).resources]).toEqual([[], []]);
  });

  it('collapses the other objects out of the graph, and keeps it in the plan and the state', async () => {
    const stack = stackDir(
      `locals {\n x = local.y\n y = component.a.id\n}\n${component('a')}${component('b', 'local.x')}${component('c', 'component.b.id')}`,
    );
    expect((await stack.apply()).plan.components.map(({ requires }) => requires)).toEqual([[], [A], [B]]);
    expect(stack.state().planwright_stack.components[B].requires).toEqual([A]);
    expect((await stack.run('stack', 'graph')).stdout).toContain('"component.b" -> "component.a";');
  });

  it('runs unrelated instances side by side, and has a reader wait for every instance of a block', async () => {
    const stack = stackDir(
      component('a', undefined, 'for_each = toset(["x", "y"])') +
        component('b', 'component.a["x"].id') +
        component('c') +
        output('id', 'component.b.id'),
    );
    const { order, outputs } = await stack.apply();
    expect(order.slice(0, 3).sort()).toEqual([`${A}["x"] applying`, `${A}["y"] applying`, `${C} applying`]);
    expect(order.indexOf(`${B} applying`)).toBeGreaterThan(order.indexOf(`${A}["y"] applied`));
    expect(outputs.id).toBe(stack.state(B).outputs.id.value);
  });

  it('counts the references of each kind of object', async () => {
    const stack = stackDir(
      `${BUILTIN}${variable('root')}${component('a')}${component('b')}
       provider "terraform" "each" { for_each = { x = component.a.id } }
       ${component('by_each', undefined, 'for_each = { x = component.a.id }')}
       ${component('by_provider', undefined, 'providers = { terraform = provider.terraform.each["x"] }')}
       ${component('by_name', undefined, 'depends_on = [component.b, stack.plain]')}
       ${embed('many', 'for_each = { x = component.a.id }\ninputs = { value = component.b.id }')}
       ${embed('plain', 'depends_on = [component.a]\ninputs = { value = var.root }')}
       ${output('last', 'component.b.id')}`,
      { [CHILD]: variable('value') + component('inner', undefined, '', '../unit') },
    );
    expect(await requirementsIn(stack)).toMatchObject({
      'var.root': [],
      'provider.terraform.each': [A],
      'component.by_each': [A],
      'component.by_provider': [A],
      'component.by_name': [A, B, 'stack.plain.component.inner'],
      'stack.many': [A, B],
      'stack.many.var.value': [A, B],
      'stack.plain.component.inner': [A],
      'output.last': [B],
    });
  });

  it('skips invalid and contextual references, and ends on a cycle', async () => {
    const stack = stackDir(
      `locals { loop = local.loop }\n${component('a')}${component('b', '[each.key, self.x, count.index, stack.gone.x, component, local.loop, component.a.id]')}`,
    );
    expect((await requirementsIn(stack))[B]).toEqual([A]);
    expect((await stack.validate()).map(({ summary }) => summary)).toEqual([
      'Reference to "each" in context without for_each',
      'Reference to unknown symbol',
      'Reference to unknown symbol',
      'Reference to undeclared stack',
      'Invalid reference',
      'Cycle: local.loop',
    ]);
  });

  it('names the members of a cycle, once', async () => {
    const stack = stackDir(
      `locals { x = component.b.id }\n${component('a', 'local.x')}${component('b', 'component.a.id')}`,
    );
    expect((await stack.plan()).titles).toEqual(['Cycle: component.a, component.b, local.x']);
  });

  it('checks the inputs of an embedded stack again at apply', async () => {
    const rule = 'validation {\n condition = length(var.value) < 5\n error_message = "Too long."\n}';
    const stack = stackDir(component('a') + embed('s', 'inputs = { value = component.a.id }'), {
      [CHILD]: variable('value', 'string', rule) + component('b', 'var.value', '', '../unit'),
    });
    expect((await stack.plan()).titles).toEqual([]);
    expect(await stack.apply()).toMatchObject({
      code: 1,
      titles: ['Invalid value for variable'],
      statuses: { [A]: 'applied', 'stack.s.component.b': 'skipped' },
    });
  });

  it('finds the requirements through a child stack, an output and a provider', async () => {
    const stack = stackDir(
      `${BUILTIN}provider "terraform" "both" { for_each = { a = component.a.id, b = component.b.id } }
       ${component('a')}${component('b', 'component.a.id')}${component('c', '[component.a.id, stack.child.out]')}
       ${embed('child', 'inputs = { in = component.b.id }')}${output('out', 'component.a.id')}`,
      { [CHILD]: variable('in') + output('out', 'var.in') },
    );
    expect(await requirementsIn(stack)).toEqual({
      [A]: [],
      [B]: [A],
      [C]: [A, B],
      'stack.child': [B],
      'stack.child.var.in': [B],
      'stack.child.output.out': [B],
      'output.out': [A],
      'provider.terraform.both': [A, B],
    });
    expect(await stack.plan()).toMatchObject({ code: 0, titles: [] });
  });

  it('loses no state to a failure in the middle, skips what waits for it, and converges when run again', async () => {
    const flaky = `${UNIT}resource "terraform_data" "checked" {
      lifecycle {
        postcondition {
          condition     = self.id == "" || !fileexists("broken")
          error_message = "Broken."
        }
      }
    }`;
    const stack = stackDir(
      CHAIN.replace(component('b', 'component.a.id'), component('b', 'component.a.id', '', './flaky')) +
        component('d', 'component.c.value') +
        component('aside'),
      { 'flaky/main.tf': flaky, 'flaky/broken': '' },
    );
    const failed = await stack.apply();
    expect(failed.statuses).toEqual({
      [A]: 'applied',
      [B]: 'errored',
      [C]: 'skipped',
      'component.d': 'skipped',
      'component.aside': 'applied',
    });
    expect(failed.diagnostics).toMatchObject([
      { summary: 'Resource postcondition failed', address: `${B}.terraform_data.checked` },
    ]);
    expect([stack.recorded(), stack.state(B).resources.length, existsSync(stack.statePath(C))]).toEqual([
      [A, 'component.aside', B],
      2,
      false,
    ]);

    rmSync(join(stack.cwd, 'flaky/broken'));
    expect(Object.keys((await stack.apply()).changes)).toEqual([
      `${C}.terraform_data.main`,
      'component.d.terraform_data.main',
    ]);
    expect(await stack.plan()).toMatchObject({ changes: {}, plan: { complete: true } });
  });
});

describe('deferral', () => {
  const UNKNOWN_COUNT = `${UNIT}resource "terraform_data" "many" { count = length(terraform_data.main.id) > 0 ? 1 : 0 }`;
  const partly = () =>
    stackDir(
      component('a', undefined, '', './later') +
        component('b', '"known"', 'depends_on = [component.a]') +
        component('c'),
      { 'later/main.tf': UNKNOWN_COUNT },
    );

  it('defers everything in a component whose dependency has deferrals', async () => {
    const stack = partly();
    const first = await stack.apply();
    expect(first.deferred).toEqual({
      [`${A}.terraform_data.many[*]`]: 'create',
      [`${B}.terraform_data.main`]: 'create',
    });
    expect([first.statuses[B], stack.recorded()]).toEqual(['deferred', [A, C]]);
    expect(Object.keys((await stack.apply()).changes)).toEqual([
      `${A}.terraform_data.many[0]`,
      `${B}.terraform_data.main`,
    ]);
  });

  it('decides applyable and complete apart, for each component and for the stack', async () => {
    const stack = partly();
    expect(await stack.apply()).toMatchObject({
      plan: { applyable: true, complete: false },
      components: {
        [A]: { applyable: true, complete: false },
        [B]: { applyable: false, complete: false },
        [C]: { applyable: true, complete: true },
      },
    });
    expect((await stack.apply()).plan).toMatchObject({ applyable: true, complete: true });
    expect(await stack.plan()).toMatchObject({
      plan: { applyable: true, complete: true },
      components: { [A]: { applyable: false, complete: true } },
    });
    expect((await partly().run('stack', 'apply', '-auto-approve')).stdout).toContain('Another round is needed');
  });

  it('still plans the dependents of a failed plan, as deferred, and applies nothing', async () => {
    const stack = stackDir(component('a', '"x"', '', './number') + component('b', 'component.a.id'), {
      'number/main.tf': UNIT.replace('input = var.value', 'input = var.value + 1').replace(
        '{ default = "none" }',
        '{}',
      ),
    });
    expect(await stack.apply()).toMatchObject({
      code: 1,
      titles: ['Invalid operand'],
      plan: { applyable: false },
      statuses: { [A]: 'errored', [B]: 'deferred' },
      order: [],
    });
  });

  it('keeps the instances that exist while for_each is unknown', async () => {
    const main = (keys: string) =>
      component('a') + component('b', undefined, `for_each = toset([${keys}])`) + component('c');
    const stack = stackDir(main('"x"').replace(component('c'), ''));
    await stack.apply();
    stack.write({ [MAIN]: main('component.c.id') });
    expect(await stack.apply()).toMatchObject({
      code: 0,
      deferred: { [`${B}["x"]`]: 'noop' },
      plan: { complete: false },
    });
    expect(stack.state(`${B}=x`).resources).toHaveLength(1);
    expect((await stack.plan()).titles).toEqual(['Unclaimed component instance']);
  });
});

it('takes the example through two rounds and a destroy, in order', async () => {
  const stack = stackDir('', exampleFiles());
  const [network, database, application, alarm] = [
    'component.network',
    'component.database',
    'component.application["a"]',
    'stack.monitoring.component.alarm',
  ];
  const made = ({ of }) => of('apply_complete').map(({ hook }) => hook.resource.component);
  expect((await stack.plan()).titles).toEqual(['Several deployments']);
  const first = await stack.apply('--deployment', 'staging');
  expect([made(first), first.plan.complete]).toEqual([[network, database], false]);
  const second = await stack.apply('--deployment', 'staging');
  expect([made(second), second.plan.complete, Object.keys(second.outputs.servers)]).toEqual([
    [application, alarm],
    true,
    ['a'],
  ]);
  expect(Object.keys((await stack.plan('--deployment', 'production')).changes)).toHaveLength(2);

  stack.write({ [DEPLOY]: deployment('environment = "staging"', 'destroy = true', 'staging') });
  expect(made(await stack.apply())).toEqual([alarm, application, database, network]);
  expect(await stack.apply()).toMatchObject({ code: 0, changes: {}, plan: { complete: true } });
});
