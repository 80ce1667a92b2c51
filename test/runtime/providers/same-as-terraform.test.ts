import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { describeWith, hasProgram } from '../../support/programs';
import { acmeProject, type AcmeProject } from '../../support/provider/project';
import { story, takeStep } from './story';

/** Terraform has identities only since 1.12, and the order of sensitive paths means nothing. */
function comparable(data: unknown) {
  return JSON.parse(JSON.stringify(data ?? null), (key, value) => {
    if (key.includes('identity')) return undefined;
    return key === 'sensitive_attributes' ? value.map((path) => JSON.stringify(path)).sort() : value;
  });
}

/**
 * Where state had not yet marked what the schema calls sensitive, Terraform reports drift though no value differs, and
 * leaves the marks out of `planned_values`. They are compared in the changes and the prior state. docs/native-engine.md
 * lists these differences.
 */
function planParts({ resource_changes, resource_drift = [], output_changes, planned_values, prior_state }) {
  const drift = resource_drift.filter(({ change }) => !isDeepStrictEqual(change.before, change.after));
  const planned = planned_values.root_module.resources?.map((resource) => ({
    ...resource,
    sensitive_values: undefined,
  }));
  // An object that is being imported gets its dependencies later under Terraform. They are compared in the state.
  const prior = prior_state?.values?.root_module.resources?.map((resource) => ({ ...resource, depends_on: undefined }));
  return comparable({ resource_changes, drift, output_changes, planned, outputs: planned_values.outputs, prior });
}

function stateParts(project: AcmeProject) {
  const { resources, outputs } = project.state();
  const name = ({ mode, type, name }) => `${mode}.${type}.${name}`;
  return comparable({
    resources: Object.fromEntries(resources.map((resource) => [name(resource), resource])),
    outputs,
  });
}

/** Which arguments reached the provider in ways that neither the plan nor the state shows. */
function received(project: AcmeProject) {
  return [...new Set(project.calls().map((line) => line.replace(/ pid=.*/, '')))].sort();
}

describe.each([5, 6])('the test provider over protocol %i', (protocol) => {
  const withTerraform = hasProgram('terraform');

  test(`goes through a configuration's life ${withTerraform ? 'exactly as under terraform' : '(not compared: terraform is not on PATH)'}`, async () => {
    const ours = await acmeProject(protocol);
    const theirs = withTerraform ? await acmeProject(protocol, '', 'terraform') : undefined;
    for (const step of story(protocol)) {
      const [result, reference] = await Promise.all([takeStep(ours, step), theirs && takeStep(theirs, step)]);
      expect.soft(result, step.title).toMatchObject({ errors: step.errors ?? [] });
      expect.soft(result.actions, step.title).toEqual(step.actions);
      expect.soft(result.printed, step.title).not.toMatch(/hunter2|from-a-variable|token-web|secret-of|key-of|1234/);
      expect.soft(ours.read('terraform.tfstate') + JSON.stringify(result.plan)).not.toContain('key-of-long');
      if (!theirs || !reference) continue;
      expect.soft(reference.errors, step.title).toEqual(result.errors);
      expect.soft(planParts(result.plan), step.title).toEqual(planParts(reference.plan));
      expect.soft(stateParts(ours), step.title).toEqual(stateParts(theirs));
    }
    expect(ours.state().resources).toEqual([]);
    expect(received(ours)).toEqual([
      'close long',
      'configure home',
      'configure west',
      'meta story',
      'open long',
      'refined {"1":false,"2":"https://"}',
      'write-only key-of-long',
    ]);
    if (theirs) expect(received(theirs)).toEqual(received(ours));
  });
});

describeWith('terraform', 'one working directory', () => {
  test.each([
    ['planwright', 'terraform'],
    ['terraform', 'planwright'],
  ] as const)('after init and apply by %s, %s finds nothing to do', async (first, second) => {
    const project = await acmeProject(6, story(6)[0].main, first);
    expect(await project.apply()).toMatchObject({ code: 0 });
    expect(await project.runWith(second, ['plan', '-detailed-exitcode'])).toMatchObject({ code: 0, stderr: '' });
  });
});
