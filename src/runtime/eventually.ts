/**
 * Work that seldom has to wait. Planning with the built-in provider never does, and a promise for each small step would
 * cost more than the step. Code that is not run for every instance can simply `await` these.
 */

export type Eventually<T> = T | Promise<T>;

/** Goes on at once if the value is there. */
export function whenReady<T, Result>(value: Eventually<T>, next: (value: T) => Eventually<Result>): Eventually<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Works on one item after the other. */
export function inTurn<T>(items: readonly T[], work: (item: T) => Eventually<unknown>, from = 0): Eventually<void> {
  for (let index = from; index < items.length; index++) {
    const outcome = work(items[index]!);
    if (outcome instanceof Promise) return outcome.then(() => inTurn(items, work, index + 1));
  }
}
