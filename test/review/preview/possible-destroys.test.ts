import { describe, expect, it } from 'vitest';
import { preview } from './support';

const VARIABLES = ['on', 'off', 'names', 'sites', 'more', 'n'].map((name) => `variable "${name}" {}\n`).join('');
const data = (body: string, name = 'a') => `resource "terraform_data" "${name}" {\n${body}\n}\n`;
const edit = (base: string, head: string, shared = {}) => preview(VARIABLES + base, VARIABLES + head, shared);
const opaque = (body: string) => `module "m" {\nsource = "app.terraform.io/acme/m/aws"\n${body}\n}\n`;

describe('a repetition over terms', () => {
  it.each([
    ['', 'count = var.on ? 1 : 0', '[0]'],
    ['', 'for_each = var.sites', ''],
    ['count = 2', 'count = var.on ? 2 : 1', '[1]'],
    ['count = var.on ? 1 : 0', 'count = var.on ? 0 : 1', '[*]'],
    ['count = var.on ? 1 : 0', 'count = var.on && !var.off ? 1 : 0', '[*]'],
    ['count = var.n', 'count = 3', '[*]'],
    ['for_each = toset(compact(["a", "b", var.n]))', 'for_each = toset(compact(["a", var.n]))', '[*]'],
    ['count = length(var.names)', 'for_each = toset(var.names)', '[*]'],
    ['for_each = var.sites', 'for_each = { for k, v in var.sites : k => v if v.live }', '[*]'],
    ['for_each = { for s in var.sites : s.name => s }', 'for_each = { for s in var.sites : s.id => s }', '[*]'],
    ['for_each = merge(var.sites, { a = 1 })', 'for_each = var.sites', '[*]'],
  ])('is doubted from `%s` to `%s`', async (base, head, key) => {
    const { doubted, changes, deferred } = await edit(data(base), data(head));
    expect(doubted).toEqual([`terraform_data.a${key}`]);
    expect([...changes, ...deferred].filter((line) => line.includes('delete'))).toEqual([]);
  });

  it.each([
    ['', 'count = var.on ? 2 : 1'],
    ['count = var.on ? 1 : 0', ''],
    ['count = var.on ? 1 : 0', 'count = !var.on ? 0 : 1'],
    ['count = var.on && var.off ? 1 : 0', 'count = var.off ? 1 : 0'],
    ['count = var.n == "a" ? 1 : 0', 'count = var.n == "a" || var.n == "b" ? 1 : 0'],
    ['count = var.n', 'count = var.n + 1'],
    ['for_each = toset(var.names)', 'for_each = toset(concat(var.names, ["extra"]))'],
    ['for_each = toset(["a", "b"])', 'for_each = toset(concat(["a", "b"], var.names))'],
    ['for_each = var.sites', 'for_each = merge(var.sites, var.more)'],
    [
      'for_each = toset(compact(["a", var.on ? "z" : null]))',
      'for_each = toset(compact(["a", "b", var.on ? "z" : null]))',
    ],
    ['for_each = var.sites', 'for_each = { for k, v in var.sites : k => v.name }'],
    ['for_each = { for k, v in var.sites : k => v if v.live }', 'for_each = var.sites'],
    ['for_each = { for s in var.sites : s.name => s }', 'for_each = { for site in var.sites : site.name => site.id }'],
  ])('is not doubted from `%s` to `%s`', async (base, head) => {
    const { doubted, changes, deferred } = await edit(data(base), data(head));
    expect([...doubted, ...[...changes, ...deferred].filter((line) => line.includes('delete'))]).toEqual([]);
  });

  it('is doubted for what is in a module, and for a module that cannot be had', async () => {
    const call = (body: string) => `module "m" {\nsource = "./m"\n${body}\n}\n`;
    const [base, head] = ['count = 1', 'count = var.on ? 1 : 0'];
    expect((await edit(call(base), call(head), { 'm/main.tf': data('') })).doubted).toEqual([
      'module.m[0].terraform_data.a',
    ]);
    expect(await edit(opaque(base), opaque(head))).toMatchObject({ doubted: ['module.m[0]'], changes: [] });
    expect((await edit(opaque(head), opaque('count = var.off ? 1 : 0'))).doubted).toEqual(['module.m[*]']);
    expect((await edit(opaque(`${head}\nsize = 1`), opaque(`${head}\nsize = 2`))).doubted).toEqual([]);
  });

  it('is doubted where an instance stays but an argument that replaces it changes', async () => {
    const { doubted } = await edit(data('triggers_replace = 1'), data('count = var.on ? 2 : 1\ntriggers_replace = 2'));
    expect(doubted).toEqual(['terraform_data.a[0]']);
  });

  it('that becomes empty is a certain delete', async () => {
    const { changes, doubted } = await edit(data('for_each = var.sites'), data('for_each = {}'));
    expect([changes, doubted]).toEqual([['delete terraform_data.a[*]'], []]);
  });
});

describe('an optional() default under an unset value', () => {
  const config = (size: number, tier: string, body: string) =>
    `variable "v" {\ntype = object({ disks = map(object({ size = optional(number, ${size}), tier = optional(string, "${tier}") })) })\n}\n${data(body)}`;

  it.each([
    'for_each = var.v.disks\ntriggers_replace = each.value.size',
    'for_each = { for k, d in var.v.disks : k => { gb = d.size, tier = d.tier } }\ntriggers_replace = each.value.gb',
    'triggers_replace = var.v.disks["boot"].size',
    'triggers_replace = [for d in var.v.disks : d.size]',
  ])('is doubted only by what reads it: %s', async (body) => {
    expect((await preview(config(1, 'a', body), config(2, 'a', body))).doubted).toHaveLength(1);
    expect((await preview(config(1, 'a', body), config(1, 'b', body))).doubted).toEqual([]);
  });
});

describe('an argument that replaces', () => {
  const trigger = (value: string) => data(`triggers_replace = ${value}`) + data('', 'x') + data('', 'y');

  it.each([
    ['"${var.n}-logs"', '"${var.n}-audit"'],
    ['var.n', '"new-${var.n}"'],
    ['jsonencode({ a = var.n, b = 1 })', 'jsonencode({ a = var.n, b = 2 })'],
    ['terraform_data.x.id', 'terraform_data.y.id'],
  ])('certainly changes from %s to %s', async (base, head) => {
    expect(await edit(trigger(base), trigger(head))).toMatchObject({
      changes: ['delete+create terraform_data.a'],
      doubted: [],
    });
  });

  it.each([
    ['"logs"', 'var.n'],
    ['"prod-logs"', '"${var.n}-logs"'],
    ['"${var.n}-${var.on}"', '"${var.on}-${var.n}"'],
    ['"an-id"', 'terraform_data.x.id'],
  ])('may stay the same from %s to %s', async (base, head) => {
    expect(await edit(trigger(base), trigger(head))).toMatchObject({
      changes: ['update terraform_data.a'],
      doubted: ['terraform_data.a'],
    });
  });

  it('passes its doubt on, and is not refused by prevent_destroy', async () => {
    const config = (value: string) =>
      data(`triggers_replace = ${value}\nlifecycle {\nprevent_destroy = true\n}`) +
      data('triggers_replace = terraform_data.a.id', 'b');
    const { possible_destroys: doubts, titles } = await edit(config('"a"'), config('var.n'));
    expect(titles).toEqual([]);
    expect(doubts.map(({ reason }) => reason)).toEqual([
      'A change to triggers_replace forces a replacement, and only a real plan can tell whether its value changes.',
      'A change to triggers_replace forces a replacement, and it comes from terraform_data.a, which may be replaced.',
    ]);
  });

  it('is doubted once it is no longer ignored, unlike one that does not replace', async () => {
    const ignoring = (names: string) =>
      data(`input = 1\ntriggers_replace = 1\nlifecycle {\nignore_changes = ${names}\n}`);
    expect((await edit(ignoring('all'), ignoring('[input]'))).doubted).toEqual(['terraform_data.a']);
    expect(await edit(ignoring('all'), ignoring('[triggers_replace]'))).toMatchObject({
      doubted: [],
      outcome: 'no-changes',
    });
  });
});

describe("a provider's settings", () => {
  const config = (settings: string) => `provider "acme" {\n${settings}\n}\nresource "acme_thing" "a" {}\n`;
  const role = (arn: string, rest = '') => `assume_role {\nrole_arn = "arn:aws:iam::${arn}"\n${rest}\n}`;

  it.each([
    ['region = "north"', 'region = "south"'],
    ['region = "north"', 'region = var.n'],
    ['subscription_id = "1"', 'subscription_id = "2"'],
    ['profile = "staging"', 'profile = "production"'],
    [role('111111111111:role/ci'), role('222222222222:role/ci')],
    ['', role('222222222222:role/ci')],
  ])('put its objects in doubt from `%s` to `%s`', async (base, head) => {
    expect((await edit(config(base), config(head))).doubted).toEqual(['acme_thing.a']);
  });

  it.each([
    ['region = "north"', 'region = "north"\ndefault_tags {\ntags = { team = "a" }\n}\nmax_retries = 3'],
    ['token = "a"', 'token = "b"'],
    ['profile = "staging"', ''],
    ['', 'allowed_account_ids = ["111111111111"]'],
    [role('111111111111:role/ci'), role('111111111111:role/deploy', 'session_name = "ci"')],
    [role('${var.n}:role/ci'), role('${var.n}:role/deploy')],
  ])('are harmless from `%s` to `%s`', async (base, head) => {
    expect((await edit(config(base), config(head))).doubted).toEqual([]);
  });

  const aliases = ['north', 'south', 'north']
    .map((region, n) => `provider "acme" {\nalias = "p${n}"\nregion = "${region}"\n}\n`)
    .join('');

  it.each([
    [(alias: string) => `resource "acme_thing" "a" {\nprovider = acme.${alias}\n}\n`, 'acme_thing.a'],
    [(alias: string) => opaque(`providers = { acme = acme.${alias} }`), 'module.m'],
  ])('count when an object passes to another alias (%#)', async (using, address) => {
    expect((await edit(aliases + using('p0'), aliases + using('p1'))).doubted).toEqual([address]);
    expect((await edit(aliases + using('p0'), aliases + using('p2'))).doubted).toEqual([]);
  });
});

describe('prevent_destroy', () => {
  const guarded = data('count = 2\nlifecycle {\nprevent_destroy = true\n}');

  it.each([data('count = 2'), guarded.replace('true', 'false'), data('', 'other')])(
    'is named once when it is removed (%#)',
    async (head) => {
      const { diagnostics } = await edit(guarded, head);
      expect(diagnostics).toMatchObject([
        {
          severity: 'warning',
          summary: 'prevent_destroy is removed',
          detail: expect.stringContaining('terraform_data.a '),
        },
      ]);
    },
  );

  it('is not named when it stays through a move', async () => {
    const moved = `${guarded.replace('"a"', '"b"')}moved {\nfrom = terraform_data.a\nto = terraform_data.b\n}\n`;
    expect((await edit(guarded, moved)).titles).toEqual([]);
  });
});
