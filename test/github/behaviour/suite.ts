/** What every host must do. */
import { describe } from 'vitest';
import { hasProgram } from '../../support/programs';
import { applyTests } from './apply';
import { commandTests } from './commands';
import { driftTests } from './drift';
import { useHost, type HostDriver } from './driver';
import { gateTests } from './gate';
import { lockTests } from './locks';
import { mergeTests } from './merges';
import { reviewTests } from './review';
import { safeguardTests } from './safeguards';

export function behaviourSuite(driver: HostDriver) {
  describe(driver.name, () => {
    const world = useHost(driver);
    describe('reviews', () => reviewTests(world));
    describe('gate', () => gateTests(world));
    describe('commands', () => commandTests(world));
    describe('applies', () => applyTests(world));
    describe('locks', () => lockTests(world));
  });
}

/** What changes real state in the set-ups that teams have: through a built host, and with Terraform where there is one. */
export function deploymentSuite(driver: HostDriver, { quickSafeguards = false } = {}) {
  const engine = hasProgram('terraform') ? 'terraform' : 'native';
  describe(`${driver.name}, with the ${engine} engine`, () => {
    const world = useHost(driver);
    describe('safeguards', () => safeguardTests(world, quickSafeguards ? 'native' : engine));
    describe('merges', () => mergeTests(world, engine));
    describe('drift', () => driftTests(world, engine));
  });
}
