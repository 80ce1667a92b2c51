/** A value that is put into a string loses its name, so masking needs the names that values were written under. */
import { addTo } from '../../language/groups';
import type { Expression } from '../../language/syntax/ast';
import { valueToJson } from '../../language/values/json';
import { isWhollyKnown, type Value } from '../../language/values/value';
import type { Configuration } from '../../runtime/eval/configuration';
import { inputValue, type InputValues } from '../../runtime/eval/inputs';
import type { Json } from '../../runtime/plan/json-plan';

interface Revision {
  readonly configuration: Configuration;
  readonly inputs: InputValues;
}

/**
 * The `variables` of a preview's plan, which redaction reads and then drops. For each name, `written` has the constants
 * that either revision gives to a variable, a local or a module's input of that name.
 */
export function namedValues(revisions: readonly (Revision | undefined)[]): Json {
  const written = new Map<string, Json[]>();
  const sensitive = new Set<string>();
  const add = (name: string, value: Json): void => {
    if (value !== null) addTo(written, name, value);
  };
  const present = revisions.filter((revision) => revision !== undefined);
  for (const { configuration, inputs } of present) {
    for (const [name, variable] of configuration.root.module.variables) {
      const input = inputs.get(name);
      if (input) add(name, constantOf(inputValue(variable, input, [])));
      if (variable.sensitive || variable.ephemeral) sensitive.add(name);
    }
  }
  const own = present.flatMap(({ configuration }) => configuration.modules.filter((node) => !node.location.packageDir));
  for (const { variables, locals, moduleCalls } of new Set(own.map((node) => node.module))) {
    for (const [name, variable] of variables) add(name, constantOf(variable.default));
    for (const attributes of [locals, ...Array.from(moduleCalls.values(), (call) => call.inputs)]) {
      for (const [name, { expression }] of attributes) add(name, literalsOf(expression));
    }
  }
  return Object.fromEntries(
    Array.from(written, ([name, values]) => [name, { written: values, sensitive: sensitive.has(name) }]),
  );
}

function constantOf(value: Value | undefined): Json {
  return value && isWhollyKnown(value) ? valueToJson(value) : null;
}

/** With null for whatever would have to be evaluated. */
function literalsOf(expression: Expression): Json {
  if (expression.kind === 'literal') return constantOf(expression.value);
  if (expression.kind === 'tuple') return expression.items.map(literalsOf);
  if (expression.kind !== 'object') return null;
  return Object.fromEntries(
    expression.items.flatMap(({ key, value }) => {
      const name = literalsOf(key);
      return typeof name === 'string' ? [[name, literalsOf(value)]] : [];
    }),
  );
}
