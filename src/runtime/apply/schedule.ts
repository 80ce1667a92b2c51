import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Step } from '../plan/plan';

/**
 * Runs each step once all that it comes after have succeeded, at most `parallelism` at a time. `run` tells whether
 * its step succeeded. If it throws, this rejects once the steps that are running have ended.
 */
export async function runSteps(
  steps: readonly Step[],
  parallelism: number,
  run: (step: Exclude<Step, { kind: 'join' }>) => Promise<boolean>,
): Promise<void> {
  const unmet = steps.map(({ after }) => after.length);
  const followers = steps.map((): number[] => []);
  steps.forEach(({ after }, index) => after.forEach((earlier) => followers[earlier]!.push(index)));
  const ready = [...steps.keys()].filter((index) => unmet[index] === 0);
  const release = (index: number): void => {
    for (const follower of followers[index]!) if (--unmet[follower]! === 0) ready.push(follower);
  };

  const running = new Set<Promise<void>>();
  const failures: unknown[] = [];
  let wake = (): void => undefined;
  for (let next = 0; ;) {
    while (next < ready.length && running.size < parallelism && failures.length === 0) {
      const index = ready[next++]!;
      const step = steps[index]!;
      if (step.kind === 'join') {
        release(index);
        continue;
      }
      const work = run(step)
        .then(
          (succeeded) => (succeeded ? release(index) : undefined),
          (failure: unknown) => void failures.push(failure),
        )
        .finally(() => {
          running.delete(work);
          wake();
        });
      running.add(work);
    }
    if (running.size === 0) break;
    await new Promise<void>((resolve) => (wake = resolve));
    // Steps that need no input or output would otherwise keep saves and signals waiting.
    await nextTurn();
  }
  if (failures.length > 0) throw failures[0];
}
