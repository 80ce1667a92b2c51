import { describe, expect, it } from 'vitest';
import { markedPaths } from '../../../src/language/values/marks';
import { valueAt } from '../../../src/language/values/paths';
import { printValue } from '../../../src/language/values/print';
import { typeEquals } from '../../../src/language/values/types';
import { SENSITIVE } from '../../../src/language/values/value';
import { blockType } from '../../../src/runtime/providers/schema';
import { parseSchemas } from '../../../src/runtime/providers/schema-json';
import { markSensitive } from '../../../src/runtime/providers/schema-values';
import { brief, plan, validate } from './harness';

const optional = (type: unknown, more = {}) => ({ type, optional: true, ...more });
const nested = (nesting_mode: string, more = {}) => ({
  nesting_mode,
  block: { attributes: { n: optional('number'), key: optional('string', { sensitive: nesting_mode === 'list' }) } },
  ...more,
});
const BLOCK = {
  attributes: {
    id: { type: 'string', computed: true },
    name: optional('string'),
    old: optional('string', { deprecated: true }),
    secret_wo: optional('string', { write_only: true }),
    rules: optional(['list', ['object', { port: 'number', note: 'string' }]]),
    servers: {
      optional: true,
      nested_type: {
        nesting_mode: 'map',
        attributes: { host: { type: 'string', required: true }, port: optional('number') },
      },
    },
  },
  block_types: {
    single: nested('single'),
    group: nested('group'),
    list: nested('list', { max_items: 2 }),
    set: nested('set'),
    map: nested('map'),
  },
};
const STRICT = {
  attributes: { name: { type: 'string', required: true } },
  block_types: { list: nested('list', { min_items: 1 }) },
};
const DOCUMENT = {
  format_version: '1.0',
  provider_schemas: {
    'registry.terraform.io/hashicorp/a': {
      resource_schemas: { a_b: { version: 2, block: BLOCK }, a_strict: { block: STRICT } },
    },
  },
};
const schemas = parseSchemas(JSON.stringify(DOCUMENT), 'schema.json');
const setting = { schemaOf: (source: string) => schemas.get(source) };
const { block } = [...schemas.values()][0]!.resources.managed.get('a_b')!;

const AROUND = '\nresource "a_b" "other" {}\nvariable "e" {\nephemeral = true\ndefault = "e"\n}';
const resource = (body: string, type = 'a_b') => `resource "${type}" "c" {\n${body}\n}${AROUND}`;
const dynamic = (type: string, forEach: string, content: string, more = '') =>
  `dynamic "${type}" {\nfor_each = ${forEach}\n${more}\ncontent {\n${content}\n}\n}`;

async function decoded(body: string) {
  const { desired, faults } = await plan(resource(body), setting);
  expect(faults).toEqual([]);
  return desired.get('a_b.c')!.config;
}

describe('a body with a schema', () => {
  it.each([
    ['name = 1', 'name', '"1"'],
    ['', 'single', 'null'],
    ['', 'group', '{ key = null, n = null }'],
    ['', 'list', '[]'],
    ['single { n = "1" }', 'single', '{ key = null, n = 1 }'],
    ['set { n = 2 }\nset { n = 1 }\nset { n = 2 }', 'set', '[{ key = null, n = 1 }, { key = null, n = 2 }]'],
    ['map "k" { n = 1 }', 'map', '{ k = { key = null, n = 1 } }'],
    [
      dynamic('map', '{ k = 1 }', 'n = it.value', 'iterator = it\nlabels = [it.key]'),
      'map',
      '{ k = { key = null, n = 1 } }',
    ],
    [
      `${dynamic('list', '[5]', 'n = list.key + list.value')}\nlist { n = 6 }`,
      'list',
      '[{ key = null, n = 5 }, { key = null, n = 6 }]',
    ],
    ['servers = { a = { host = "h" } }', 'servers', '{ a = { host = "h", port = null } }'],
    ['rules { port = 1 }', 'rules', '[{ note = null, port = 1 }]'],
    [dynamic('rules', '[]', ''), 'rules', '[]'],
    ['', 'rules', 'null'],
  ])('%j gives %s = %s', async (body, name, expected) => {
    const config = await decoded(body);
    expect(printValue(valueAt(config, [name])!)).toBe(expected);
    expect(typeEquals(config.type, blockType(block))).toBe(true);
  });

  it('has an unknown for the blocks of a type once one of them is generated from an unknown', async () => {
    const config = await decoded(`list {}\n${dynamic('list', 'a_b.other.id', 'n = list.value')}`);
    expect(valueAt(config, ['list'])).toMatchObject({ kind: 'unknown', type: { kind: 'list' } });
  });

  it('keeps what comes from a sensitive collection sensitive', async () => {
    expect(markedPaths(await decoded(dynamic('set', 'sensitive([1])', 'n = set.value')), SENSITIVE)).toEqual([['set']]);
  });

  it("can be given the schema's own marks", async () => {
    expect(markedPaths(markSensitive(await decoded('list { key = "k" }'), block), SENSITIVE)).toEqual([
      ['list', 0, 'key'],
    ]);
  });

  it('takes an ephemeral value for a write-only argument', async () => {
    expect(valueAt(await decoded('secret_wo = var.e'), ['secret_wo'])).toMatchObject({ value: 'e' });
  });

  it.each([
    ['nmae = 1', '2 error: Unsupported argument'],
    ['name = []', '2 error: Incorrect attribute value type'],
    ['id = "x"', '2 error: Value for unconfigurable attribute'],
    ['name = var.e', '2 error: Invalid use of ephemeral value'],
    ['servers = { a = {} }', '2 error: Incorrect attribute value type'],
    ['single {}\nsingle {}', '3 error: Duplicate single block'],
    ['list {}\nlist {}\nlist {}', '4 error: Too many list blocks'],
    ['map "k" {}\nmap "k" {}', '3 error: Duplicate map block'],
    [dynamic('lsit', '[]', ''), '2 error: Unsupported block type'],
    [dynamic('list', 'null', ''), '3 error: Invalid dynamic for_each value'],
    [dynamic('list', '"x"', ''), '3 error: Invalid dynamic for_each value'],
    [dynamic('list', '[1, 2]', 'n = local.nope'), '6 error: Reference to undeclared local value'],
    ['dynamic "list" { for_each = [] }', '2 error: Missing dynamic content block'],
    ['name = a_b.other.nope', '2 error: Unsupported attribute'],
    ['name = try(a_b.other.id.x, 1)', '2 error: Unsupported attribute'],
    ['name = try(a_b.other.set[0].n, 1)', '2 error: Invalid index'],
    ['name = a_b.other.old', '2 warning: Deprecated attribute'],
    ['lifecycle { ignore_changes = [nope] }', '2 error: Unsupported attribute'],
  ])('%j is faulty', async (body, fault) => {
    expect(brief(await validate(resource(body), setting))).toEqual([`main.tf:${fault}`]);
  });

  it.each(['[]', 'a_b.other.id'])(
    'does not look into a dynamic block over %s, as Terraform does not',
    async (forEach) => {
      const main = resource(dynamic('list', forEach, 'n = each.nope\nnope = 1 + []'));
      expect(await validate(main, setting)).toEqual([]);
      expect((await plan(main, { ...setting, symbolic: true })).faults).toEqual([]);
    },
  );

  it('misses what is required', async () => {
    expect(brief(await validate(resource('', 'a_strict'), setting))).toEqual([
      'main.tf:1 error: Missing required argument',
      'main.tf:1 error: Insufficient list blocks',
    ]);
  });
});

describe('a body without a schema', () => {
  it('has its arguments as they are, and a tuple for each type of block that has any', async () => {
    const inner = dynamic('match', '[rule.value, 3]', 'n = match.value');
    const { desired, configs } = await plan(
      resource(`v = [1]\n${dynamic('rule', '[2]', inner)}\n${dynamic('none', '[]', '')}`),
    );
    expect(configs['a_b.c']).toBe('{ rule = [{ match = [{ n = 2 }, { n = 3 }] }], v = [1] }');
    expect([...desired.get('a_b.c')!.blockPaths]).toEqual(['rule', 'rule.match', 'none']);
  });

  it('masks an ephemeral value, which may be for a write-only argument', async () => {
    const { desired, faults } = await plan(resource('password_wo = var.e'));
    expect(faults).toEqual([]);
    expect(markedPaths(desired.get('a_b.c')!.config, SENSITIVE)).toEqual([['password_wo']]);
  });
});

describe('a schema file', () => {
  it.each([
    ['{', 'it is not valid JSON'],
    ['{"format_version": "2.0"}', 'its format version, 2.0, is newer'],
    ['{"format_version": "1.2", "planned_values": {}}', 'it is not the output of'],
    [
      JSON.stringify(DOCUMENT).replace('"number"', '"numero"'),
      'at registry.terraform.io/hashicorp/a > a_b > rules: the type is not valid',
    ],
  ])('is refused with its reason (%#)', (text, reason) => {
    expect(() => parseSchemas(text, 'schema.json')).toThrow(reason);
  });
});
