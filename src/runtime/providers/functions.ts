/** A provider's functions, as the language calls them. */
import { Suspension } from '../../language/expressions/scope';
import { QuotingError, type LanguageFunction, type Parameter } from '../../language/functions/function';
import { valueToJson } from '../../language/values/json';
import { stringifyJson } from '../../language/values/json-text';
import { orderKey } from '../../language/values/set';
import { DYNAMIC } from '../../language/values/types';
import { isWhollyKnown, unknownValue, type Value } from '../../language/values/value';
import { Limiter } from '../plan/limiter';
import type { Started } from './pool';
import type { Provider } from './provider';
import type { FunctionSignature } from './schema';

type Result = Awaited<ReturnType<Provider['callFunction']>>;

/** A loop asks for all of its answers together. */
const CALLS_AT_ONCE = 32;

export function providerFunctions({ provider, schema }: Started): ReadonlyMap<string, LanguageFunction> {
  const signatures = (provider && schema?.functions) ?? [];
  return new Map(Array.from(signatures, ([name, signature]) => [name, remoteFunction(provider!, name, signature)]));
}

/** Expressions are synchronous, so a call first suspends them. Functions are pure, so each answer is kept. */
function remoteFunction(
  provider: Provider,
  name: string,
  { parameters, variadic, returns }: FunctionSignature,
): LanguageFunction {
  const results = new Map<string, Result | Promise<unknown>>();
  const limiter = new Limiter(CALLS_AT_ONCE);
  const untyped = (parameter: Parameter): Parameter => ({ ...parameter, allowDynamic: true });
  return {
    parameters: parameters.map(untyped),
    variadic: variadic && untyped(variadic),
    returns,
    mayReturnNull: true,
    run(args) {
      const canRun = args.every(
        (value, index) => isWhollyKnown(value) || (parameters[index] ?? variadic!).allowUnknown,
      );
      if (!canRun) return unknownValue(returns);
      const key = keyOf(args);
      if (!results.has(key))
        results.set(
          key,
          limiter.run(() => provider.callFunction(name, args)).then((result) => results.set(key, result)),
        );
      const result = results.get(key)!;
      if (result instanceof Promise) throw new Suspension(result, true);
      if (result.value) return result.value;
      const reason = (result.diagnostics ?? []).map(({ detail }) => detail.replace(/\.$/, '')).join('; ');
      const { faultyArgument = args.length } = result;
      throw new QuotingError(
        'the provider refused the call',
        reason,
        faultyArgument < args.length ? faultyArgument : undefined,
      );
    },
  };
}

function keyOf(args: readonly Value[]): string {
  return stringifyJson(args.map((value) => [valueToJson(value, DYNAMIC), isWhollyKnown(value) || orderKey(value)]));
}
