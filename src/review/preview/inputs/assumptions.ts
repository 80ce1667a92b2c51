/** The `assume` setting: values for what would otherwise be terms. */
import { warning, type Diagnostic } from '../../../language/diagnostics';
import { valueFromJson } from '../../../language/values/json';
import { DYNAMIC } from '../../../language/values/types';
import { UNREFINED, unknownValue, withMarks, type Value } from '../../../language/values/value';
import {
  formatDeclaration,
  formatInstance,
  formatResourceName,
  type InstanceAddress,
} from '../../../runtime/addresses/addresses';
import type { InputValue } from '../../../runtime/eval/inputs';
import type { Json } from '../../../runtime/plan/json-plan';
import { memberTerm } from '../provider/objects';

export class Assumptions {
  private readonly values: readonly (readonly [reference: string, value: Value])[];
  private readonly used = new Set<string>();

  constructor(assumed: ReadonlyMap<string, Json>) {
    this.values = Array.from(assumed, ([reference, json]) => [reference, valueFromJson(json)]);
  }

  /** For those of the named root variables that have one. */
  inputs(declared: ReadonlyMap<string, unknown>): [string, InputValue][] {
    return this.values.flatMap(([reference, value]): [string, InputValue][] => {
      const name = reference.replace(/^var\./, '');
      if (name === reference || !declared.has(name)) return [];
      this.used.add(reference);
      return [[name, { source: 'caller', value }]];
    });
  }

  /** A reference names an instance, a declaration, or a resource as any module names it; the narrowest wins. */
  applyTo(object: Value, address: InstanceAddress): Value {
    if (this.values.length === 0) return object;
    return this.applyUnder(object, [formatResourceName(address), formatDeclaration(address), formatInstance(address)]);
  }

  applyUnder(object: Value, prefixes: readonly string[]): Value {
    return this.under(prefixes).reduce((result, [path, value]) => withMember(result, path.split('.'), value), object);
  }

  /** An assumption that nothing asked for is probably misspelt. */
  unusedWarnings(): Diagnostic[] {
    return this.values
      .filter(([reference]) => !this.used.has(reference))
      .map(([reference]) =>
        warning('Unused assumption', `The settings assume a value for ${reference}, which this project does not have.`),
      );
  }

  private under(prefixes: readonly string[]): [rest: string, value: Value][] {
    return prefixes.flatMap((prefix) =>
      this.values
        .filter(([reference]) => reference.startsWith(`${prefix}.`) && this.used.add(reference))
        .map(([reference, value]): [string, Value] => [reference.slice(prefix.length + 1), value]),
    );
  }
}

function withMember(object: Value, [name, ...rest]: readonly string[], value: Value): Value {
  if (name === undefined) return withMarks(value, object.marks);
  if (object.kind !== 'unknown' || !object.term) return object;
  const current = object.members?.get(name) ?? unknownValue(DYNAMIC, UNREFINED, memberTerm(object.term, name).term);
  const members = new Map(object.members).set(name, withMember(current, rest, value));
  return withMarks(unknownValue(DYNAMIC, object.refinement, object.term, members), object.marks);
}
