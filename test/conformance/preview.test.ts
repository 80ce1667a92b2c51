import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { layStep, recordingOf, scenarioNames, scenarioSteps } from '../support/scenario';

/** Those whose second plan follows from the two configurations alone. */
const foreseeable = scenarioNames().filter((name) => {
  const steps = scenarioSteps(name).slice(0, 2);
  return (
    steps.length === 2 &&
    steps.every((step) => !('@run' in step || '@no-preview' in step)) &&
    recordingOf(name)['1.2 apply']?.ok
  );
});

function visible(changes: { address: string; actions: string[]; previous_address?: string }[]) {
  return changes
    .filter(
      ({ address, actions, previous_address }) =>
        !/(^|\.)data\./.test(address) && (actions[0] !== 'no-op' || previous_address),
    )
    .map(({ address, actions, previous_address = '' }) => `${actions} ${address} ${previous_address}`)
    .sort();
}

describe('with no state, the preview foresees the plan that Terraform made', () => {
  test.for(foreseeable)('%s', async (name) => {
    const [first, second] = scenarioSteps(name);
    const cwd = scratchDir();
    layStep(first, join(cwd, 'base'));
    for (const step of [first, second]) layStep(step, join(cwd, 'head'));
    const { stdout } = await runInProcess(['review', '--base', 'base', '--head', 'head', '--format', 'json'], { cwd });
    const project = JSON.parse(stdout).projects.find(({ dir }) => dir === '.');

    const { ok, resources = {} } = recordingOf(name)['2.1 plan'];
    expect(project?.outcome === 'failed').toBe(!ok);
    const foreseen = (project?.plan?.resource_changes ?? []).map((entry) => ({
      ...entry,
      actions: entry.change.actions,
    }));
    expect(visible(foreseen)).toEqual(
      visible(Object.keys(resources).map((address) => ({ address, ...resources[address] }))),
    );
  });
});
