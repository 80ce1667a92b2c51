import { expect, it } from 'vitest';
import { component, embed, inTurn, MAIN, removed, stackDir, UNIT, variable } from '../../support/stacks';

const [A, B] = ['component.a', 'component.b'];
const FORGET = 'lifecycle { destroy = false }';
const PAIR = component('a') + component('b', 'component.a.id');
const CHILD = {
  [`child/${MAIN}`]:
    variable('value') + component('a', 'var.value', '', '../unit') + component('b', 'component.a.id', '', '../unit'),
};

async function applied(before: string, after: string, files = {}) {
  const stack = stackDir(before, files);
  expect((await stack.apply()).titles).toEqual([]);
  stack.write({ [MAIN]: after });
  return stack;
}

it('refuses to lose sight of an instance with resources, and drops an empty one quietly', async () => {
  const stack = await applied(component('a') + component('b', undefined, '', './empty'), '', {
    'empty/main.tf': 'output "x" { value = 1 }',
  });
  expect((await stack.apply()).diagnostics).toMatchObject([
    { summary: 'Unclaimed component instance', detail: expect.stringContaining('from = component.a') },
  ]);
  stack.write({ [MAIN]: component('a') });
  expect([(await stack.apply()).titles, stack.recorded()]).toEqual([[], [A]]);
});

it('destroys removed components with their saved inputs, dependents first, and then has nothing to do', async () => {
  const files = { 'unit/main.tf': UNIT.replace('{ default = "none" }', '{}') };
  const stack = await applied(component('a', '1') + component('b', 'component.a.id'), removed(A) + removed(B), files);
  expect((await stack.apply()).order).toEqual(inTurn(B, A));
  expect([stack.recorded(), stack.state(A).resources]).toEqual([[], []]);
  expect(await stack.plan()).toMatchObject({ code: 0, components: {} });
});

it('destroys a removed dependency only once its dependent has let go of it', async () => {
  const stack = await applied(PAIR, removed(A) + component('b'));
  expect((await stack.apply()).order).toEqual(inTurn(B, A));
});

it('defers a removal while a dependent has deferrals', async () => {
  const stack = await applied(
    PAIR,
    removed(A) +
      component('c') +
      component('b', undefined, 'for_each = toset([component.c.id])') +
      removed(`${B}["old"]`),
  );
  expect(await stack.apply()).toMatchObject({ code: 0, statuses: { [A]: 'deferred' } });
  expect(stack.state(A).resources).toHaveLength(1);
});

it('removes single instances by for_each, and refuses one that is claimed twice', async () => {
  const main = (keys: string) => component('a', undefined, `for_each = toset([${keys}])`);
  const removal = removed('component.a[each.key]', 'for_each = toset(["y", "never"])');
  const stack = await applied(main('"x", "y"'), main('"x", "y"') + removal);
  expect((await stack.plan()).titles).toEqual(['Component instance claimed twice']);
  stack.write({ [MAIN]: main('"x"') + removal });
  expect((await stack.apply()).changes).toEqual({ 'component.a["y"].terraform_data.main': 'delete' });
  expect(stack.recorded()).toEqual(['component.a["x"]']);
});

it('destroys a removed stack in reverse order', async () => {
  const stack = await applied(
    embed('s', 'inputs = { value = 1 }'),
    removed('stack.s', 'inputs = { value = 1 }', './child'),
    CHILD,
  );
  expect((await stack.apply()).order).toEqual(inTurn(`stack.s.${B}`, `stack.s.${A}`));
  expect(stack.recorded()).toEqual([]);
});

it('forgets a component or a whole stack, and leaves their states as they are', async () => {
  const stack = await applied(
    component('a') + embed('s', 'inputs = { value = 1 }'),
    removed(A, FORGET) + removed('stack.s', `inputs = { value = 1 }\n${FORGET}`, './child'),
    CHILD,
  );
  const before = [stack.state(A), stack.state(`stack.s.${B}`)];
  expect(Object.values((await stack.apply()).changes)).toEqual(['remove', 'remove', 'remove']);
  expect([stack.recorded(), stack.state(A), stack.state(`stack.s.${B}`)]).toEqual([[], ...before]);
});

it('destroys a deployment whose first round was the only one', async () => {
  const main = component('a') + component('b', undefined, 'for_each = toset([component.a.id])');
  const stack = await applied(main, main);
  expect(await stack.apply('-destroy')).toMatchObject({ code: 0, changes: { [`${A}.terraform_data.main`]: 'delete' } });
  expect(await stack.apply('-destroy')).toMatchObject({ code: 0, changes: {}, plan: { complete: true } });
});
