/** The root variables that are terms although they have a default. */
import type { Diagnostic } from '../../../language/diagnostics';
import { sourceText } from '../../../language/source';
import { identical } from '../../../language/values/equality';
import { symbolic } from '../../../language/values/term';
import { isMapping, isSequence, type Value } from '../../../language/values/value';
import type { Module, Variable } from '../../../runtime/config/module';
import type { InputValue } from '../../../runtime/eval/inputs';
import { unsetVariable } from '../../../runtime/eval/variable-values';
import type { EvaluatedModules } from '../request';
import { RootVariables } from './root-variables';

/** Says which variables of a root module become terms, unless they are given a value. */
export type VariableTerms = (variable: Variable) => Value | undefined;

export function termInputs({ variables }: Module, terms: VariableTerms): [string, InputValue][] {
  return [...variables.values()].flatMap((variable): [string, InputValue][] => {
    const value = terms(variable);
    return value ? [[variable.name, { source: 'caller', value }]] : [];
  });
}

function sameDefault(a: Variable, b: Variable): boolean {
  return a.default && b.default ? identical(a.default, b.default) : a.default === b.default;
}

function isEmpty(value: Value | undefined): boolean {
  if (value && isSequence(value)) return value.items.length === 0;
  if (value && isMapping(value)) return value.entries.size === 0;
  return value?.kind === 'null' || (value?.kind === 'string' && value.value === '');
}

/** For a module that nothing calls. A default that the change edits is part of the term: some callers rely on it. */
export function callersValues(other: Module | undefined): VariableTerms {
  return (variable) => {
    const counterpart = other?.variables.get(variable.name);
    // No caller sets a variable that is new, or one that is gone.
    if (other && !counterpart && variable.default) return undefined;
    const given = unsetVariable(variable);
    if (!variable.default || !counterpart?.default || sameDefault(variable, counterpart)) return given;
    return symbolic({ kind: 'call', name: 'coalesce', operands: [given, variable.default] });
  };
}

/** Where even the names in a file are encrypted, it is taken to fill in the defaults that are empty. */
export function encryptedValues(names: ReadonlySet<string | undefined>): VariableTerms {
  return (variable) =>
    names.has(variable.name) || (names.has(undefined) && isEmpty(variable.default))
      ? unsetVariable(variable)
      : undefined;
}

/** A placeholder is a term for as long as its default stays what the base has. */
export function placeholderValues(placeholders: readonly Variable[]): VariableTerms {
  return (variable) =>
    placeholders.some((old) => old.name === variable.name && sameDefault(old, variable))
      ? unsetVariable(variable)
      : undefined;
}

/**
 * The defaults that may be the cause of these errors. The base was deployed, so whoever deployed it overrode those:
 * an empty default that reaches an error, or any that fails a validation or names no element.
 */
export function suspectedPlaceholders(
  { configuration, inputs }: EvaluatedModules,
  errors: readonly Diagnostic[],
): Variable[] {
  const suspects = errors.flatMap(({ range, values = [], code }) => {
    if (!range) return [];
    const behind = new RootVariables();
    const text = [sourceText(range), ...values.map(({ expression }) => expression)].join(' ');
    for (const place of configuration.modules.filter(({ module }) => module.files.includes(range.file))) {
      for (const [, kind, name] of text.matchAll(/\b(var|local)\.([\w-]+)/g))
        behind.addName(place, kind as 'var' | 'local', name!);
    }
    const refused = [...configuration.root.module.variables.values()].filter((variable) => variable.range === range);
    const unset = [...refused, ...behind.found].filter(({ name, default: fallback }) => fallback && !inputs.has(name));
    const empty = unset.filter((variable) => isEmpty(variable.default));
    if (empty.length > 0) return empty;
    return unset.filter(
      (variable) => refused.includes(variable) || (code === 'invalid-index' && variable.default!.kind === 'string'),
    );
  });
  return [...new Set(suspects)];
}
