/** What every host must do. */
import { describe } from 'vitest';
import { applyTests } from './apply';
import { commandTests } from './commands';
import { useHost, type HostDriver } from './driver';
import { gateTests } from './gate';
import { lockTests } from './locks';
import { reviewTests } from './review';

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
