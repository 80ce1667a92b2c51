/** The functions whose result follows from their arguments alone, for expressions outside any module. */
import type { TimeBudget } from '../limits';
import { withoutCoreNamespace } from './call';
import { FunctionError, type Functions } from './function';
import { createFunctions } from './table';

const IMPURE = /^(?:file.*|templatefile|abspath|pathexpand|timestamp|plantimestamp|uuid|bcrypt)$/;

export function pureFunctions(budget?: TimeBudget): Functions {
  // `templatestring` can still reach the functions that read files.
  const refuse = (): never => {
    throw new FunctionError('no file can be read here');
  };
  const files = { kind: refuse, read: refuse, list: refuse, absolute: refuse, displayName: refuse };
  const all = createFunctions({ mode: 'validate', files, now: () => 0, planTime: 0, budget });
  return {
    get: (name) => (IMPURE.test(withoutCoreNamespace(name)) ? undefined : all.get(name)),
    names: () => [...all.names()].filter((name) => !IMPURE.test(name)),
  };
}
