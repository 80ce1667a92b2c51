import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { DiagnosticError, error } from '../../../src/language/diagnostics';
import { Cloud, server, titles } from '../../support/memory-provider';

const CHAIN = server('a') + server('b', 'name = cloud_server.a.id') + server('c', 'name = cloud_server.b.id');

test('no more objects are worked on at once than parallelism allows', async () => {
  const cloud = new Cloud();
  let [running, most] = [0, 0];
  cloud.faults.applyChange = async (answer) => {
    most = Math.max(most, ++running);
    await sleep(2);
    running--;
    return answer;
  };
  await (await cloud.plan(server('a', 'count = 12'))).apply({ parallelism: 3 });
  expect([most, cloud.objects.size]).toEqual([3, 12]);
});

test('an interrupt lets the running change finish, saves it, and starts no other', async () => {
  const cloud = new Cloud();
  const interrupt = new AbortController();
  cloud.faults.applyChange = (answer) => (interrupt.abort(), sleep(2, answer));
  expect(titles(await (await cloud.plan(CHAIN)).apply({ signal: interrupt.signal }))).toEqual(['Operation cancelled']);
  expect(cloud.state.instances().map(({ address }) => address.name)).toEqual(['a']);
  expect(cloud.calls.slice(-2)).toEqual(['stop', 'end']);
});

test('a change is reported complete only once it is durable', async () => {
  let durable = 0;
  const seen: number[] = [];
  const save = (state) => sleep(5, state.instances().length).then((count) => void (durable = count));
  const onProgress = ({ kind }) => kind === 'complete' && seen.push(durable);
  await (await new Cloud().plan(CHAIN)).apply({ save, onProgress });
  expect(seen.map((count, position) => count > position)).toEqual([true, true, true]);
});

test('once the state cannot be saved, nothing more is started or reported complete', async () => {
  const cloud = new Cloud();
  const kinds: string[] = [];
  const save = () => Promise.reject(new DiagnosticError(error('Failed to save state', 'The disk is full.')));
  const result = await (await cloud.plan(CHAIN)).apply({ save, onProgress: ({ kind }) => kinds.push(kind) });
  expect([titles(result), kinds, cloud.objects.size]).toEqual([['Failed to save state'], ['start'], 1]);
});

test('the edges between two resources grow with their instances, not with the pairs of them', async () => {
  const cloud = new Cloud();
  const text = (zone: string) =>
    server('a', `count = 300\nzone = "${zone}"`) + server('b', 'count = 300\nzone = cloud_server.a[count.index].id');
  await (await cloud.plan(text('x'))).apply({ save: async (state) => void (cloud.state = state) });
  const { steps, changes } = (await cloud.plan(text('y'))).plan;
  expect(changes.filter(({ action }) => action === 'delete-then-create')).toHaveLength(600);
  expect(steps.flatMap(({ after }) => after).length).toBeLessThan(600 * 10);
});
