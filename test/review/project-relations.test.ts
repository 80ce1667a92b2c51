import { describe, expect, test } from 'vitest';
import { backend, call, previewChange, resource, SETTINGS } from '../support/review';

const faultsOf = async (files, edits) =>
  (await previewChange(files, edits)).review.diagnostics.map(
    ({ severity, code, range }) => `${severity} ${code} ${range?.filename}:${range?.start.line}`,
  );
const s3 = (settings: string) => `terraform {\n  backend "s3" {\n${settings}\n  }\n}\n`;

describe('two projects with one state', () => {
  const copied = (text: string, others = {}) =>
    faultsOf({ 'a/main.tf': text + resource('a'), ...others }, { 'b/main.tf': text + resource('b') });

  test('are an error where the settings leave no doubt', async () => {
    expect(await copied(backend('k'))).toEqual(['error shared-state b/main.tf:2']);
    const cloud = 'terraform {\n  cloud {\n    organization = "o"\n    workspaces { name = "w" }\n  }\n}\n';
    expect(await copied(cloud)).toEqual(['error shared-state b/main.tf:2']);
  });

  test('are a warning where CI may select a workspace or another key', async () => {
    const warning = ['warning shared-state b/main.tf:2'];
    expect(await copied(backend('k') + resource('w', 'terraform.workspace'))).toEqual(warning);
    expect(await copied(backend('k'), { 'a/prod.tfbackend': 'key = "p"' })).toEqual(warning);
  });

  test('are not found in a partial backend, or where the base shows that CI replaces the key', async () => {
    expect(await copied(s3('key = "k"'))).toEqual([]);
    expect(await copied(backend('k'), { 'c/main.tf': backend('k') + resource('c') })).toEqual([]);
  });

  test('are an error for a real engine even in one directory', async () => {
    const settings = (second: string) => ({
      [SETTINGS]: `engine: terraform\nprojects: [{ dir: a, name: x }, { dir: a, name: y, ${second} }]`,
      'a/main.tf': backend('k'),
    });
    const edits = { 'a/new.tf': resource('a') };
    expect(await faultsOf(settings(''), edits)).toEqual(['error shared-state a/main.tf:2']);
    expect(await faultsOf(settings('workspace: y'), edits)).toEqual([]);
    expect(await faultsOf(settings('backend_config: [key=y]'), edits)).toEqual([]);
  });
});

describe('an edited backend', () => {
  const files = { 'a/main.tf': backend('a') + resource('a'), 'b/main.tf': backend('b') + resource('b') };
  const hazardOf = async (edits) => (await previewChange(files, edits)).review.projects[0].hazards[0];

  test('is migrated only to a place that is free', async () => {
    const to = (key: string) => ({ 'a/main.tf': backend(key) + resource('a') });
    expect((await hazardOf(to('c'))).remedies).toHaveLength(1);
    for (const edits of [to('b'), { ...to('b'), 'b/main.tf': backend('a') + resource('b') }]) {
      const hazard = await hazardOf(edits);
      expect(hazard.detail).toContain('where b keeps its state');
      expect(hazard.remedies).toBeUndefined();
    }
  });

  test('is a question where a setting is left to the command line', async () => {
    expect(await hazardOf({ 'a/main.tf': s3('bucket = "b"') + resource('a') })).toMatchObject({
      kind: 'backend-unconfirmed',
    });
  });
});

describe('a removed output', () => {
  const producer = (key: string, name: string) => `${backend(key)}output "${name}" {\n  value = 1\n}\n`;
  const state = (key = '"net"', rest = '') =>
    `data "terraform_remote_state" "net" {\n  backend = "s3"\n  config = { bucket = "b", key = ${key} }\n${rest}\n}\n`;
  const OUTPUTS = 'data.terraform_remote_state.net.outputs';
  const removing = (reader, edits = {}) =>
    faultsOf({ 'net/main.tf': producer('net', 'vpc'), ...reader }, { 'net/main.tf': producer('net', 'id'), ...edits });
  const reading = (expression: string, data = state()) =>
    removing({ 'app/state.tf': `${data}locals {\n  net = ${OUTPUTS}\n}\n`, 'app/main.tf': resource('a', expression) });

  test.each([
    `${OUTPUTS}["vpc"]`,
    `"x-\${${OUTPUTS}.vpc[0].id}"`,
    'local.net.vpc',
    `lookup(${OUTPUTS}, "vpc")`,
    `${OUTPUTS}.other ? ${OUTPUTS}.vpc : null`,
  ])('is an error at the line of %s', async (expression) => {
    expect(await reading(expression)).toEqual(['error removed-output app/main.tf:2']);
  });

  test.each([
    [`try(${OUTPUTS}.vpc, null)`],
    [`lookup(${OUTPUTS}, "vpc", null)`],
    ['can(local.net.vpc) ? local.net.vpc : null'],
    [`contains(keys(${OUTPUTS}), "vpc") ? ${OUTPUTS}.vpc : null`],
    [`${OUTPUTS}.vpc`, state('"net"', 'defaults = { vpc = 0 }')],
    [`${OUTPUTS}.vpc`, state('"other"')],
    [`${OUTPUTS}.vpc_id`],
  ])('is nothing to %s', async (expression, data = undefined) => {
    expect(await reading(expression, data)).toEqual([]);
  });

  test('is found in a module and under count, but not once the reader has changed too', async () => {
    const reads = (name: string) =>
      resource('a', `data.terraform_remote_state.net[0].outputs.${name}`) + state('"net"', 'count = 1');
    const files = { 'app/main.tf': call('m', '../modules/m'), 'modules/m/main.tf': reads('vpc') };
    expect(await removing(files)).toEqual(['error removed-output modules/m/main.tf:2']);
    expect(await removing(files, { 'modules/m/main.tf': reads('id') })).toEqual([]);
  });

  test('is nothing to a reader of the same key in another storage account', async () => {
    const place = (account: string) => `storage_account_name = "${account}"\ncontainer_name = "c"\nkey = "k"\n`;
    const net = `terraform {\n  backend "azurerm" {\n${place('dev')}}\n}\n`;
    const faultsWith = (account: string) => {
      const data = `data "terraform_remote_state" "net" {\n  backend = "azurerm"\n  config = {\n${place(account)}}\n}\n`;
      const files = {
        'net/main.tf': `${net}output "vpc" { value = 1 }`,
        'app/main.tf': resource('a', `${OUTPUTS}.vpc`) + data,
      };
      return faultsOf(files, { 'net/main.tf': net });
    };
    expect([await faultsWith('dev'), await faultsWith('prod')]).toEqual([['error removed-output app/main.tf:2'], []]);
  });

  test('follows variables to the environment that is read, and warns if they are not known', async () => {
    const reader = (value: string) => ({
      'app/main.tf': `${resource('a', `${OUTPUTS}.vpc`)}variable "env" {\n${value}\n}\n${state('"${var.env}/net"')}`,
      'dev/main.tf': producer('dev/net', 'vpc'),
      'prod/main.tf': producer('prod/net', 'vpc'),
    });
    const edits = { 'dev/main.tf': producer('dev/net', 'id') };
    expect(await faultsOf(reader('default = "dev"'), edits)).toEqual(['error removed-output app/main.tf:2']);
    expect(await faultsOf(reader('default = "prod"'), edits)).toEqual([]);
    expect(await faultsOf(reader(''), edits)).toEqual(['warning removed-output app/main.tf:2']);
  });
});
