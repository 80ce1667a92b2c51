import { expect, test, vi } from 'vitest';
import { placeMoves } from '../../../src/review/findings/moves/blocks';
import { suggestMoves } from '../../../src/review/findings/moves/suggest';
import { created, destroyed, kept, planOf, resourceChange } from '../../support/plans';

async function movesIn(changes, rest = {}) {
  const { moves } = await suggestMoves(planOf(changes, rest), { locations: {} });
  return moves.map(({ from, to }) => `${from} > ${to}`);
}

const renamed = (from: string, to: string, values = {}) => [destroyed(from, values), created(to, values)];

test('moves a whole resource only if nothing of it stays', async () => {
  const instances = [0, 1].flatMap((index) => renamed(`a.old[${index}]`, `a.new[${index}]`, { name: `n${index}` }));
  expect(await movesIn(instances)).toEqual(['a.old > a.new']);
  expect(await movesIn([...instances, kept('a.old[2]')])).toEqual(['a.old[0] > a.new[0]', 'a.old[1] > a.new[1]']);
});

test('follows values rather than indexes', async () => {
  expect(
    await movesIn([...renamed('a.b[0]', 'a.c[1]', { zone: 'x' }), ...renamed('a.b[1]', 'a.c[0]', { zone: 'y' })]),
  ).toEqual(['a.b[0] > a.c[1]', 'a.b[1] > a.c[0]']);
});

test('moves module instances, and a module into another', async () => {
  const both = (from: string, to: string, name: string) =>
    ['a.x', 'b.y'].flatMap((r) => renamed(`${from}.${r}`, `${to}.${r}`, { name }));
  expect(
    await movesIn([...both('module.m[0]', 'module.m["k"]', 'one'), ...both('module.n', 'module.o.module.n', 'two')]),
  ).toEqual(['module.m[0] > module.m["k"]', 'module.n > module.o.module.n']);
});

test('suggests nothing when one thing is retired and another of its kind is added', async () => {
  const bucket = (make, module: string) => [
    make(`${module}.aws_s3_bucket.this`, { bucket: module, force_destroy: true }),
    make(`${module}.aws_s3_bucket_versioning.this`, {
      bucket: `\${${module}.aws_s3_bucket.this.id}`,
      status: 'Enabled',
    }),
  ];
  const users = [
    destroyed('a.u["x"]', { login: 'x', path: '/', team: 't' }),
    created('a.u["y"]', { login: 'y', path: '/', team: 't' }),
  ];
  const plan = planOf([...bucket(destroyed, 'module.logs'), ...bucket(created, 'module.assets'), ...users]);
  expect(await suggestMoves(plan, { locations: {} })).toEqual({ moves: [], hazards: [] });
});

test("tells look-alikes apart in a real plan, by ids before and the configuration's references after", async () => {
  const unknown = (name: string) => ({ change: { after_unknown: { [name]: true } } });
  const changes = [
    ...['a', 'b'].map((name) => destroyed(`random_id.${name}`, { id: `id-${name}`, byte_length: 4 })),
    ...['x', 'y'].map((name) => created(`random_id.${name}`, { byte_length: 4 }, unknown('id'))),
    resourceChange('module.m.app.main', { suffix: 'id-a' }, {}, unknown('suffix')),
  ];
  const module = { resources: [{ address: 'app.main', expressions: { suffix: { references: ['var.suffix'] } } }] };
  const call = { module, expressions: { suffix: { references: ['random_id.y.id', 'random_id.y'] } } };
  expect(await movesIn(changes, { configuration: { root_module: { module_calls: { m: call } } } })).toEqual([
    'random_id.a > random_id.y',
    'random_id.b > random_id.x',
  ]);
});

test('does not choose between rivals by a shared word alone', async () => {
  const plan = planOf([
    destroyed('a.snapshot'),
    created('a.new_snapshot', { name: 'x' }),
    created('a.backup', { name: 'y' }),
  ]);
  expect(await suggestMoves(plan, { locations: {} })).toMatchObject({
    moves: [],
    hazards: [{ kind: 'ambiguous-rename' }],
  });
});

test('pairs names that hold terms only if they could be equal', async () => {
  const release = (name: string) => ({ name, namespace: 'apps', repository: 'charts', wait: true });
  const to = (name: string) =>
    movesIn([destroyed('a.old', release('tests-${var.id}')), created('a.new', release(name))]);
  expect(await to('tests-prod')).toEqual(['a.old > a.new']);
  expect(await to('operator')).toEqual([]);
});

test('follows a long chain of look-alikes from its one distinct end', async () => {
  const link = (index: number, name: (index: number) => string) => ({
    input: index ? `\${a.${name(index - 1)}.id}` : 'start',
  });
  const [oldName, newName] = [(index: number) => `o${index}`, (index: number) => `n${999 - index}`];
  const indexes = Array.from({ length: 500 }, (_, index) => index).reverse();
  const changes = indexes.flatMap((i) => [
    destroyed(`a.${oldName(i)}`, link(i, oldName)),
    created(`a.${newName(i)}`, link(i, newName)),
  ]);
  expect(new Set(await movesIn(changes))).toEqual(new Set(indexes.map((i) => `a.${oldName(i)} > a.${newName(i)}`)));
});

test('falls back to narrower blocks when a plan refuses the wide one, and says what would be replaced anyway', async () => {
  const plan = planOf(['a.x', 'a.y'].flatMap((name) => renamed(`module.m.${name}`, `module.n.${name}`, { name })));
  const replaced = resourceChange(
    'module.n.a.y',
    {},
    {},
    { change: { actions: ['delete', 'create'], replace_paths: [['zone']] } },
  );
  const replan = vi.fn(async (moves) => (moves.length === 1 ? null : planOf([kept('module.n.a.x'), replaced])));
  expect((await suggestMoves(plan, { locations: {}, replan })).moves).toEqual([
    {
      from: 'module.m.a.x',
      to: 'module.n.a.x',
      confidence: 'high',
      reason: 'same arguments',
      verified: true,
      saves: ['module.m.a.x'],
    },
    expect.objectContaining({
      from: 'module.m.a.y',
      reason: 'same arguments; it would be replaced anyway, because of zone',
      saves: [],
      replacedAnyway: ['module.n.a.y'],
    }),
  ]);
  expect(replan).toHaveBeenCalledTimes(2);
});

test('writes a rename inside a module once, in that module', async () => {
  const location = { path: 'modules/m/main.tf', line: 1, endLine: 3, revision: 'head' };
  const plan = planOf(
    ['["p"]', '["q"]'].flatMap((key) => renamed(`module.m${key}.a.old`, `module.m${key}.a.new`, { name: key })),
  );
  const { moves } = await suggestMoves(plan, { locations: { 'module.m.a.new': location } });
  expect(placeMoves(moves)).toMatchObject([{ location, code: 'moved {\n  from = a.old\n  to   = a.new\n}\n' }]);
});

test.each([
  ['a key', (owner, resource) => `${resource}.this["${owner}"]`],
  ["a module's key", (owner, resource) => `module.tenant["${owner}"].${resource}.this`],
  ["a module's name", (owner, resource) => `module.${owner}.${resource}.this`],
  ["a resource's name", (owner, resource) => `${resource}.${owner}`],
])('hands nothing over where a sibling shows that %s means someone else', async (_, at) => {
  const owned = (make, owner: string, name = owner) => [
    make(at(owner, 'a_user'), { name }),
    make(at(owner, 'tls_private_key'), { algorithm: 'RSA' }),
    make(at(owner, 'a_disk'), { size: 10, tags: { Owner: owner } }),
  ];
  const plan = planOf([...owned(destroyed, 'alice'), ...owned(created, 'bob')]);
  expect(await suggestMoves(plan, { locations: {} })).toEqual({ moves: [], hazards: [] });
  const { moves } = await suggestMoves(planOf([...owned(destroyed, 'alice'), ...owned(created, 'ali', 'alice')]), {
    locations: {},
  });
  expect(moves.flatMap(({ saves }) => saves)).toHaveLength(3);
});

test('where a key changes hands, still moves an object whose name no other instance has', async () => {
  const tenant = (make, key: string, bucket: string) => [
    make(`a.role["${key}"]`, { name: key }),
    make(`b.disk["${key}"]`, { name: 'data' }),
    make(`c.bucket["${key}"]`, { bucket }),
  ];
  const changes = [...tenant(destroyed, 'x', 'files'), ...tenant(created, 'y', 'files'), ...tenant(kept, 'z', 'other')];
  expect(await movesIn(changes)).toEqual(['c.bucket["x"] > c.bucket["y"]']);
});

test('counts an argument that only one side sets, but not one that is unknown after', async () => {
  const reasonFor = async (before, after, rest = {}) => {
    const plan = planOf([
      destroyed('a.old', { name: 'n', ...before }),
      created('a.new', { name: 'n', ...after }, rest),
    ]);
    return (await suggestMoves(plan, { locations: {} })).moves[0].reason;
  };
  expect(await reasonFor({ ttl: 5 }, { public: true })).toBe('same arguments except ttl and public');
  const unknown = { change: { after_unknown: { arn: true, tags: true } } };
  expect(await reasonFor({ arn: 'x', tags: { Name: 'n' } }, {}, unknown)).toBe('same arguments');
});

test('pairs nothing across regions in a plan made elsewhere', async () => {
  const inRegion = (region: string) =>
    movesIn([destroyed('a.old', { name: 'n', arn: 'arn:aws:a:eu-west-1:1:n' }), created('a.new', { name: 'n' })], {
      configuration: {
        provider_config: { 'aws.other': { expressions: { region: { constant_value: region } } } },
        root_module: { resources: [{ address: 'a.new', provider_config_key: 'aws.other' }] },
      },
    });
  expect(await inRegion('eu-west-1')).toEqual(['a.old > a.new']);
  expect(await inRegion('us-east-1')).toEqual([]);
  const located = (location: string) =>
    movesIn([destroyed('a.old', { name: 'n', location: 'West Europe' }), created('a.new', { name: 'n', location })]);
  expect([await located('westeurope'), await located('eastus')]).toEqual([['a.old > a.new'], []]);
});
