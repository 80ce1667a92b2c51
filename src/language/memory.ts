/** Input that keeps within every other limit can still fill the heap. This ends it in a diagnostic, not a crash. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { LIMITS, LimitExceeded } from './limits';

const BYTES_BETWEEN_CHECKS = 2 ** 20;
/** What one step of work is taken to allocate, beside its result. */
const STEP_BYTES = 256;
/** The most of Node's heap limit that is for new objects, and cannot hold lasting ones. V8 13 raised it. */
const YOUNG_BYTES = (parseInt(process.versions.v8) >= 13 ? 192 : 48) * 2 ** 20;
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
  checkRoom(0);
}

/** Call it before one step that cannot be watched from inside, with the most that the step may take. Throws likewise. */
export function reserveMemory(bytes: number): void {
  if (bytes < BYTES_BETWEEN_CHECKS) return;
  checkRoom(bytes);
}

function checkRoom(wanted: number): void {
  const heap = getHeapStatistics();
  // On a small machine the young part is smaller than that.
  const lasting = Math.max(heap.heap_size_limit - YOUNG_BYTES, heap.heap_size_limit / 4);
  // A reservation is a high guess, so only the heap bounds it. What is then really held meets the limit too.
  const allowed = Math.min(wanted > 0 ? Infinity : LIMITS.memory.max, lasting * USABLE_SHARE);
  if (heap.used_heap_size + wanted <= allowed) return;
  collectGarbage();
  if (getHeapStatistics().used_heap_size + wanted > allowed * CROWDED_SHARE) throw new LimitExceeded('memory');
}

/** So that what an earlier project left behind is not held against this one. */
function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc()');
}
