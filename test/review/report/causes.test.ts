import { expect, test } from 'vitest';
import { explainPlan } from '../../../src/review/findings/causes/unexplained';
import { markdownReport } from '../../../src/review/report/markdown';
import { created, destroyed, planOf, projectOf, resourceChange, reviewOf } from '../../support/plans';
import { lines, reportOf } from './support';

/** Each changed address with the lines that the terminal's report gives for it. */
async function causesOf(base, edits, added = {}) {
  const causes = {};
  let cause = '';
  for (const line of (await reportOf(base, edits, { added, format: 'text' })).split('\n')) {
    cause = /^From (.*):$/.exec(line)?.[1] ?? cause;
    const address = /^ {2}\S [a-z]+ (\S+)/.exec(line)?.[1];
    if (address) causes[address] = cause;
  }
  return causes;
}

const thing = (name: string, ...body: string[]) =>
  lines(`resource "acme_thing" "${name}" {`, ...body.map((line) => `  ${line}`), '}');

test('follows one entry of a map, and not its neighbour', async () => {
  const base = {
    'locals.tf': lines('locals {', '  sizes = {', '    a = 1', '    x = 0', '    y = 0', '    b = 2', '  }', '}'),
    'main.tf': thing('a', 'size = local.sizes.a') + thing('b', 'size = lookup(merge(local.sizes, {}), "b", 0)'),
  };
  expect(await causesOf(base, { 'a = 1': 'a = 10', 'b = 2': 'b = 20' })).toEqual({
    'acme_thing.a': 'locals.tf:3',
    'acme_thing.b': 'locals.tf:6',
  });
});

test('follows a variable file through for_each, a module call and an output', async () => {
  const base = {
    'terraform.tfvars': lines(
      'teams = {',
      '  red = {',
      '    size = 1',
      '  }',
      '  blue = {',
      '    size = 2',
      '  }',
      '}',
    ),
    'main.tf':
      lines(
        'variable "teams" {}',
        'module "team" {',
        '  source   = "./team"',
        '  for_each = var.teams',
        '  size     = each.value.size',
        '}',
      ) + thing('report', 'size = module.team["blue"].doubled'),
    'team/main.tf':
      lines('variable "size" {}', 'output "doubled" {', '  value = var.size * 2', '}') +
      thing('own', 'size = var.size'),
  };
  expect(await causesOf(base, { 'size = 1': 'size = 5', 'size = 2': 'size = 6' })).toEqual({
    'module.team["red"].acme_thing.own': 'terraform.tfvars:3',
    'module.team["blue"].acme_thing.own': 'terraform.tfvars:6',
    'acme_thing.report': 'terraform.tfvars:6',
  });
});

test('blames no default that a variable file overrides, and no line that was only aligned', async () => {
  const base = {
    'variables.tf': lines('variable "n" {', '  default = 1', '}'),
    'terraform.tfvars': 'n = 7\n',
    'main.tf': thing('a', 'size = var.n', 'tags = {', '  a = "x"', '  b = "y"', '}'),
  };
  const edits = { 'default = 1': 'default = 2', 'n = 7': 'n = 8', 'size = var': 'size  = var' };
  expect(await causesOf(base, edits)).toEqual({ 'acme_thing.a': 'terraform.tfvars:1' });
});

test('follows templates, data sources, dynamic blocks and optional attributes', async () => {
  const base = {
    'init.sh.tpl': lines('#!/bin/sh', 'echo ${word}', 'exit 0'),
    'other.txt': 'one\n',
    'variables.tf': lines(
      'variable "o" {',
      '  type = object({',
      '    tier = optional(string, "cold")',
      '  })',
      '  default = {}',
      '}',
    ),
    'locals.tf': lines('locals {', '  ports = [80]', '}'),
    'data.tf': lines('data "acme_image" "i" {', '  family = "bookworm"', '}'),
    'main.tf':
      thing('script', 'text = templatefile("${path.module}/init.sh.tpl", { word = "hi" })') +
      thing('note', 'text = file("other.txt")') +
      thing('tier', 'tier = var.o.tier') +
      thing('image', 'image = data.acme_image.i.id') +
      thing(
        'rules',
        'dynamic "rule" {',
        '  for_each = local.ports',
        '  content {',
        '    port = rule.value',
        '  }',
        '}',
      ),
  };
  const edits = { 'exit 0': 'exit 1', 'one\n': 'two\n', cold: 'warm', '[80]': '[81]', bookworm: 'trixie' };
  expect(await causesOf(base, edits)).toMatchObject({
    'acme_thing.script': 'init.sh.tpl:3',
    'acme_thing.note': 'other.txt:1',
    'acme_thing.tier': 'variables.tf:3',
    'acme_thing.image': 'data.tf:2',
    'acme_thing.rules': 'locals.tf:2',
  });
});

test('names the line that brings an instance or takes it away', async () => {
  const base = {
    'locals.tf': lines('locals {', '  names = [', '    "ann",', '    "bob",', '    "cy",', '    "di",', '  ]', '}'),
    'main.tf': thing(
      'user',
      'for_each = toset(local.names)',
      'number   = index(["ann", "bob", "cy", "di", "eve"], each.key)',
    ),
    'old.tf': lines('resource "acme_other" "old" {}'),
  };
  const edits = { '    "ann",\n': '', '    "di",\n': '    "di",\n    "eve",\n', 'resource "acme_other" "old" {}': '' };
  expect(await causesOf(base, edits, { 'new.tf': `\n${thing('new')}` })).toEqual({
    'acme_thing.user["ann"]': 'locals.tf:3 (removed)',
    'acme_thing.user["eve"]': 'locals.tf:6',
    'acme_other.old': 'old.tf:1 (removed)',
    'acme_thing.new': 'new.tf:2',
  });
});

test('names an import block, and a block that is taken out of a comment', async () => {
  const base = { 'main.tf': `/*\n${thing('back')}*/\n${thing('adopted')}` };
  const added = {
    'import.tf': lines('import {', '  to = acme_other.new', '  id = "i-1"', '}', 'resource "acme_other" "new" {}'),
  };
  expect(await causesOf(base, { '/*\n': '', '*/\n': '' }, added)).toEqual({
    'acme_thing.back': 'main.tf:1',
    'acme_other.new': 'import.tf:1',
  });
});

test('puts what follows from a replacement beneath it', async () => {
  const base = {
    'main.tf':
      lines('resource "terraform_data" "key" {', '  triggers_replace = 1', '}') +
      thing('user', 'key = terraform_data.key.id'),
  };
  expect(await reportOf(base, { '= 1': '= 2' })).toMatch(
    /\*\*Replaces\*\* `terraform_data.key`.*`main.tf:2`[^]*↳ The new `terraform_data.key` changes `acme_thing.user`/,
  );
});

test('names the line that puts an object in doubt', async () => {
  const base = { 'main.tf': `variable "on" {}\n${thing('a', 'count = 1')}`, 'other.tf': '# one\n' };
  expect(await reportOf(base, { 'count = 1': 'count = var.on ? 1 : 0', one: 'two' })).toMatch(
    /May destroy\*\*.* See `main.tf:3`/,
  );
});

test('quotes no line, so a secret in one stays out', async () => {
  const base = {
    'terraform.tfvars': 'key = "Zq8xW3kLp0vN7r"\n',
    'main.tf': lines('variable "key" {', '  sensitive = true', '}') + thing('a', 'text = var.key'),
  };
  const comment = await reportOf(base, { Zq8x: 'Yy7w' });
  expect(comment).toContain('`terraform.tfvars:1`');
  expect(comment).not.toContain('W3kLp0vN7r');
});

const update = (address: string, change = {}) => resourceChange(address, { size: 1 }, { size: 2 }, { change });
const cause = { lines: [{ path: 'main.tf', line: 4, endLine: 4, revision: 'head' }] };

async function explained(foreseen, planned, review = {}) {
  const causes = Object.fromEntries(foreseen.map(({ address }) => [address, cause]));
  const preview = await projectOf(planOf(foreseen), { causes });
  const real = await projectOf(planOf(planned), { engine: 'terraform' });
  return { ...real, ...explainPlan(real, preview, reviewOf([preview], review)) };
}

test('marks what a real plan does and the pull request does not cause', async () => {
  const project = await explained(
    [update('a.edited')],
    [update('a.edited'), update('a.drifted'), destroyed('a.stray')],
  );
  const comment = await markdownReport(reviewOf([project]));
  expect(comment).toContain('**`main.tf:4`** changes `a.edited`');
  expect(comment).toContain('**Not from this pull request:** changes `a.drifted`');
  expect(comment).toMatch(/\*\*Destroys\*\* `a.stray`.*not from this pull request/i);
});

test('marks nothing that the preview could have missed', async () => {
  const opaque = { ...update('a.b'), address: 'module.m', mode: 'module' };
  const recomputed = update('a.next', { after_unknown: { size: true } });
  const planned = [created('module.m.a.inner'), created('a.each["k"]'), recomputed];
  expect(await explained([opaque, created('a.each[*]')], planned)).toMatchObject({
    unexplained: [],
    causes: { 'module.m.a.inner': cause, 'a.each["k"]': cause },
  });
  const unpreviewed = [{ path: 'secret.tfvars', reason: '', remedy: '' }];
  expect((await explained([], [update('a.b')], { unpreviewed })).unexplained).toBeUndefined();
});
