/** Input that keeps within every other limit can still fill the heap. This ends it in a diagnostic, not a crash. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { LIMITS, LimitExceeded } from './limits';

const BYTES_BETWEEN_CHECKS = 2 ** 20;
/** What one step of work is taken to allocate, beside its result. */
const STEP_BYTES = 256;
/** The part of Node's heap limit that is for new objects, and cannot hold lasting ones. */
const YOUNG_BYTES = 48 * 2 ** 20;
/** The rest is left for the report. */
const USABLE_SHARE = 0.7;
/** With less room than this after a collection, the next would follow at once. */
const CROWDED_SHARE = 0.9;

let unchecked = 0;

/**
 * Call it at each step of work whose amount the input decides, with the size of what the step made.
 * It throws `LimitExceeded`, so it has no place in code that saves state.
 */
export function watchMemory(bytes = 0): void {
  if ((unchecked += bytes + STEP_BYTES) < BYTES_BETWEEN_CHECKS) return;
  unchecked = 0;
  const heap = getHeapStatistics();
  const allowed = Math.min(LIMITS.memory.max, (heap.heap_size_limit - YOUNG_BYTES) * USABLE_SHARE);
  if (heap.used_heap_size <= allowed) return;
  collectGarbage();
  if (getHeapStatistics().used_heap_size > allowed * CROWDED_SHARE) throw new LimitExceeded('memory');
}

/** So that what an earlier project left behind is not held against this one. */
function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc()');
}
