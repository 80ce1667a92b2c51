import { describe, expect, test } from 'vitest';
import { stringValue, unknownValue } from '../../../src/language/values/value';
import { STRING } from '../../../src/language/values/types';
import { Cloud, actions, failing, server, titles, withMember } from '../../support/memory-provider';

const rule = (port: number) => `rule {\n port = ${port}\n}\n`;
const renamed = (answer, more = {}) => ({
  ...answer,
  ...more,
  object: { value: withMember(answer.object.value, 'name', stringValue('other')) },
});

describe('planning by schema', () => {
  test('computed values are kept, also in the items of a set that stay', async () => {
    const cloud = new Cloud();
    await cloud.apply(server('a', rule(80) + rule(443)));
    expect((await cloud.plan(server('a', rule(443) + rule(80)))).plan.applyable).toBe(false);
    const { json } = await cloud.apply(server('a', rule(80) + rule(22)));
    const { before, after } = json.resource_changes![0].change;
    expect(after.id).toBe(before.id);
    expect(after.rule).toEqual(expect.arrayContaining([before.rule.find(({ port }) => port === 80), { port: 22 }]));
  });

  test('only a replacement path that really changes replaces, and private data comes back for the delete', async () => {
    const cloud = new Cloud();
    await cloud.apply(server('a', 'zone = "x"'));
    expect(actions((await cloud.plan(server('a', 'zone = "x"\nname = "n"'))).json.resource_changes)).toEqual({
      'cloud_server.a': 'update',
    });
    const { json } = await cloud.apply(server('a', 'zone = "y"'));
    expect(json.resource_changes![0].change).toMatchObject({
      actions: ['delete', 'create'],
      replace_paths: [['zone']],
    });
    expect(cloud.calls).toContain('delete a bm90ZXM=');
  });

  test('what the schema calls sensitive is marked, and is no change the next time', async () => {
    const cloud = new Cloud();
    const { json } = await cloud.apply(server('a', 'password = "p"'));
    expect(json.resource_changes![0].change.after_sensitive).toMatchObject({ password: true });
    expect((await cloud.plan(server('a', 'password = "p"'))).plan.applyable).toBe(false);
  });

  test('an ephemeral value reaches a write-only argument, but neither the plan nor the state', async () => {
    const cloud = new Cloud();
    const { json } = await cloud.apply(
      `ephemeral "cloud_lookup" "t" {}\n${server('a', 'token = ephemeral.cloud_lookup.t.id')}`,
    );
    expect(JSON.stringify(json) + cloud.stateText).not.toContain('found');
    expect(cloud.calls.filter((call) => !call.startsWith('configure'))).toEqual([
      ...['start', 'open', 'close', 'end'],
      ...['start', 'open', 'create a with found', 'close', 'end'],
    ]);
  });

  test('ignore_changes on a map key keeps what was added outside', async () => {
    const cloud = new Cloud();
    await cloud.apply(server('a', 'tags = { owner = "ops", env = "dev" }'));
    const { json } = await cloud.plan(
      server('a', 'tags = { env = "prod" }\nlifecycle {\n ignore_changes = [tags["owner"]]\n}'),
    );
    expect(json.resource_changes![0].change.after.tags).toEqual({ env: 'prod', owner: 'ops' });
  });
});

describe('refreshing', () => {
  async function drifted() {
    const cloud = new Cloud();
    const text = server('a', 'name = "n"') + server('b', 'name = cloud_server.a.id');
    await cloud.apply(text);
    cloud.objects.set('id-1', withMember(cloud.objects.get('id-1')!, 'name', stringValue('by hand')));
    cloud.objects.delete('id-2');
    return { cloud, text };
  }

  test('drift is listed and undone', async () => {
    const { cloud, text } = await drifted();
    expect((await cloud.plan(text, { refresh: false })).plan.applyable).toBe(false);
    const { json } = await cloud.plan(text);
    expect(actions(json.resource_drift)).toEqual({ 'cloud_server.a': 'update', 'cloud_server.b': 'delete' });
    expect(actions(json.resource_changes)).toEqual({ 'cloud_server.a': 'update', 'cloud_server.b': 'create' });
  });

  test('a refresh-only plan records it and changes nothing else', async () => {
    const { cloud, text } = await drifted();
    const { plan } = await cloud.apply(text, { mode: 'refresh-only' });
    expect(plan).toMatchObject({ applyable: true, changes: [] });
    expect(cloud.state.instances()).toHaveLength(1);
    expect(cloud.stateText).toContain('by hand');
  });

  test('state from a newer provider is refused', async () => {
    const { cloud, text } = await drifted();
    const { address, current } = cloud.state.instances()[0];
    cloud.state.setObject(address, { ...current!, schemaVersion: 2 });
    expect(titles(await cloud.plan(text))).toEqual(['Resource instance managed by newer provider version']);
  });

  test('an import by identity adopts the object, and one of nothing fails', async () => {
    const { cloud } = await drifted();
    cloud.state.removeInstance(cloud.state.instances()[0].address);
    const importing = (source: string) =>
      `${server('a', 'name = "by hand"')}import {\n to = cloud_server.a\n ${source}\n}`;
    expect(titles(await cloud.plan(importing('id = "none"')))).toEqual(['Cannot import non-existent remote object']);
    const { json } = await cloud.apply(importing('identity = { id = "id-1" }'));
    expect(json.resource_changes![0].change).toMatchObject({
      actions: ['no-op'],
      importing: { identity: { id: 'id-1' } },
    });
    expect(cloud.stateText).toContain('id-1');
  });
});

describe('a provider is held to its word', () => {
  const text = server('a', 'name = "n"');

  test('a plan that departs from the configuration is refused, except from the older SDK', async () => {
    const cloud = new Cloud();
    cloud.faults.planChange = (answer) => renamed(answer);
    const { diagnostics } = await cloud.plan(text);
    expect(diagnostics).toMatchObject([
      { title: 'Provider produced invalid plan', detail: expect.stringContaining('.name') },
    ]);
    cloud.faults.planChange = (answer) => renamed(answer, { legacyTypeSystem: true });
    expect(titles(await cloud.plan(text))).toEqual([]);
  });

  test.for([
    ['another value', (answer) => renamed(answer), 'Provider produced inconsistent result after apply'],
    [
      'an unknown',
      (answer) => ({ object: { value: withMember(answer.object.value, 'id', unknownValue(STRING)) } }),
      'Provider returned invalid result object after apply',
    ],
    ['an error', failing, 'Out of capacity'],
  ])('a create that ends with %s keeps the object as tainted, and skips its dependents', async ([, fault, title]) => {
    const cloud = new Cloud();
    cloud.faults.applyChange = fault;
    expect(titles(await (await cloud.plan(text + server('b', 'name = cloud_server.a.id'))).apply())).toEqual([title]);
    expect(cloud.state.instances()).toMatchObject([{ address: { name: 'a' }, current: { tainted: true } }]);
  });

  test('a failed create-first replacement that made nothing leaves the old object current', async () => {
    const cloud = new Cloud();
    const zoned = (zone: string) => server('a', `zone = "${zone}"\nlifecycle {\n create_before_destroy = true\n}`);
    await cloud.apply(zoned('x'));
    const before = cloud.stateText;
    cloud.faults.applyChange = () => failing({});
    expect(titles(await (await cloud.plan(zoned('y'))).apply())).toEqual(['Out of capacity']);
    expect(cloud.stateText).toBe(before);
  });
});

describe('provider instances', () => {
  const text = `${server('gateway')}provider "cloud" {\n alias = "inner"\n endpoint = cloud_server.gateway.id\n}\n`;

  test('one is configured after what it depends on, and its objects are destroyed first', async () => {
    const cloud = new Cloud();
    await cloud.apply(text + server('a', 'provider = cloud.inner'));
    cloud.calls.length = 0;
    await cloud.apply(text + server('a', 'provider = cloud.inner'), { mode: 'destroy' });
    expect(cloud.calls.slice(-7).filter((call) => !/start|end$/.test(call))).toEqual([
      'configure {"endpoint":"id-1"}',
      'delete a bm90ZXM=',
      'configure {"endpoint":null}',
      'delete gateway bm90ZXM=',
    ]);
  });

  test('one that nothing uses is not started', async () => {
    const cloud = new Cloud();
    await cloud.plan(text);
    expect(cloud.calls).toEqual(['start', 'configure {"endpoint":null}', 'end']);
  });

  test('a deferral by the provider also defers the dependents', async () => {
    const cloud = new Cloud();
    cloud.faults.planChange = (answer, { address }) =>
      address.name === 'a' ? { ...answer, deferred: 'absent_prereq' } : answer;
    const { json } = await cloud.apply(server('a') + server('b', 'name = cloud_server.a.id') + server('c'), {
      allowDeferral: true,
    });
    expect(json.deferred_changes!.map(({ reason }) => reason)).toEqual(['absent_prereq', 'deferred_prereq']);
    expect(cloud.state.instances().map(({ address }) => address.name)).toEqual(['c']);
  });
});
