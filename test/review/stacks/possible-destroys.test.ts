import { describe, expect, it } from 'vitest';
import { previewChange } from '../../support/review';
import { component, DEPLOY, deployment, MAIN, stackFiles, variable } from '../../support/stacks';

/** Only the hosted service has these values, so they are terms. */
const INPUTS = variable('sites', 'any') + variable('more', 'any');
const FILES = {
  [DEPLOY]: `store "varset" "s" {\nid = "varset-1"\ncategory = "terraform"\n}\n${deployment('sites = store.varset.s.sites, more = store.varset.s.more')}`,
  'unit/main.tf':
    'variable "value" { default = "none" }\nresource "terraform_data" "main" { triggers_replace = var.value }\n',
};

async function doubted(before: string, after: string, files = {}) {
  const { review } = await previewChange(stackFiles(INPUTS + before, { ...FILES, ...files }), {
    [MAIN]: INPUTS + after,
  });
  const [project] = review.projects;
  expect(project.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return project.possibleDestroys!.map(({ address }) => address);
}

const repeated = (forEach: string, value?: string) => component('a', value, `for_each = ${forEach}`);

describe("a stack's possible destroys", () => {
  it('are found within a component', async () => {
    expect(await doubted(component('a', '"x"'), component('a', 'var.more'))).toEqual([
      'component.a.terraform_data.main',
    ]);
  });

  it('come from a for_each that may lose keys', async () => {
    const all = ['component.a[*].terraform_data.main'];
    expect(await doubted(repeated('var.sites'), repeated('var.more'))).toEqual(all);
    expect(await doubted(repeated('var.sites'), repeated('merge(var.sites, var.more)'))).toEqual([]);
    expect(await doubted(repeated('{ x = 1 }'), repeated('var.sites'))).toEqual([
      'component.a["x"].terraform_data.main',
    ]);
  });

  it('come from an each.value that may change, where it forces a replacement', async () => {
    const sites = (field: string) => `{ for k, v in var.sites : k => v.${field} }`;
    expect(await doubted(repeated(sites('a'), 'each.value'), repeated(sites('b'), 'each.value'))).toHaveLength(1);
    expect(await doubted(repeated(sites('a'), 'each.key'), repeated(sites('b'), 'each.key'))).toEqual([]);
  });

  it.each([
    ['./unit', 'component.a.acme_thing.main'],
    ['app.terraform.io/acme/unit/acme', 'component.a'],
  ])('come from the region of a provider that %s is given', async (source, address) => {
    const required = 'required_providers {\nacme = { source = "acme/acme" }\n}\n';
    const stack = (settings: string) =>
      `${required}provider "acme" "main" {\nconfig {\n${settings}\n}\n}\n${component('a', undefined, 'providers = { acme = provider.acme.main }', source)}`;
    const files = { 'unit/main.tf': `terraform {\n${required}}\nresource "acme_thing" "main" {}\n` };
    expect(await doubted(stack('region = "north"'), stack('region = "south"'), files)).toEqual([address]);
    expect(await doubted(stack('region = "north"'), stack('region = "north"\nretries = 2'), files)).toEqual([]);
  });
});
