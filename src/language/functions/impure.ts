/** Functions whose result does not follow from their arguments. */
import { randomUUID } from 'node:crypto';
import { symbolic } from '../values/term';
import { DYNAMIC, STRING, type Type } from '../values/types';
import { NOT_NULL, UNREFINED, stringValue, unknownValue, type StringValue, type Value } from '../values/value';
import type { FunctionEnvironment, FunctionMode } from './environment';
import { FunctionError, type FunctionGroup, type LanguageFunction } from './function';
import { onDemand } from './on-demand';
import { NULL_OR_UNKNOWN, anyParameter, integerAt, numberParameter, stringParameter, textFunction } from './parameters';

const bcryptLibrary = onDemand(() => import('bcryptjs'));

const BCRYPT = { defaultCost: 10, leastCost: 4, greatestCost: 31, longestInput: 72 };

export function impureFunctions({ mode, now, planTime }: FunctionEnvironment): FunctionGroup {
  const untilApply = (name: string, fn: LanguageFunction): LanguageFunction =>
    mode === 'apply' ? fn : { ...fn, run: withheld(name, STRING, mode) };
  const plantimestamp = textFunction([], () => formatInstant(planTime));
  return {
    timestamp: untilApply(
      'timestamp',
      textFunction([], () => formatInstant(now())),
    ),
    plantimestamp: mode === 'plan' ? plantimestamp : untilApply('plantimestamp', plantimestamp),
    uuid: untilApply(
      'uuid',
      textFunction([], () => randomUUID()),
    ),
    bcrypt: untilApply('bcrypt', {
      parameters: [stringParameter('str')],
      variadic: numberParameter('cost'),
      returns: STRING,
      run: bcrypt,
    }),
  };
}

/** Stands for a provider's function where no provider runs. It takes any arguments. */
export function opaqueFunction(name: string, mode: FunctionMode): LanguageFunction {
  const variadic = anyParameter('args', NULL_OR_UNKNOWN);
  return { parameters: [], variadic, returns: DYNAMIC, mayReturnNull: true, run: withheld(name, DYNAMIC, mode) };
}

function withheld(name: string, type: Type, mode: FunctionMode): LanguageFunction['run'] {
  const refinement = type.kind === 'dynamic' ? UNREFINED : NOT_NULL;
  return (_, { given }) =>
    mode === 'preview' ? symbolic({ kind: 'call', name, operands: given }, type, refinement) : unknownValue(type);
}

export function formatInstant(milliseconds: number): string {
  return new Date(milliseconds).toISOString().replace(/\.\d+/, '');
}

function bcrypt(args: readonly [StringValue, ...Value[]]): Value {
  if (args.length > 2) throw new FunctionError('at most one cost may be given', 2);
  const cost = args.length === 2 ? integerAt(args, 1) : BCRYPT.defaultCost;
  if (cost > BCRYPT.greatestCost) throw new FunctionError(`the cost may be at most ${BCRYPT.greatestCost}`, 1);
  if (Buffer.byteLength(args[0].value) > BCRYPT.longestInput) {
    throw new FunctionError(`the string may be at most ${BCRYPT.longestInput} bytes long`, 0);
  }
  const { genSaltSync, hashSync } = bcryptLibrary();
  const salt = genSaltSync(cost < BCRYPT.leastCost ? BCRYPT.defaultCost : cost).replace('$2b$', () => '$2a$');
  return stringValue(hashSync(args[0].value, salt));
}
