/** The values that a unit gives to its module's variables. */
import { error, warning, type Diagnostic } from '../../../language/diagnostics';
import { evaluate } from '../../../language/expressions/evaluate';
import { encodeJson } from '../../../language/functions/encodings/json';
import type { SourceRange } from '../../../language/source';
import { nameOf } from '../../../language/syntax/static-forms';
import { unmarkDeep } from '../../../language/values/marks';
import { symbolic } from '../../../language/values/term';
import { STRING, isPrimitiveType } from '../../../language/values/types';
import {
  NOT_NULL,
  NULL,
  deepMarks,
  isMapping,
  isSequence,
  isWhollyKnown,
  objectValue,
  stringValue,
  tupleValue,
  withMarks,
  type Value,
} from '../../../language/values/value';
import type { Variable } from '../../config/module';
import { autoVariableFiles, readVariableFile } from '../../config/variable-files';
import { inputValue, type InputValue, type InputValues } from '../../eval/inputs';
import { derivedTerm } from '../../eval/symbols';
import { joinPath } from '../../sources/paths';
import { entriesOf, itemsOf, memberOf } from '../config/values';
import { kindOf, originName, pathInTree } from '../overlay-tree';
import type { Unit } from '../unit';
import { asCode } from './generated-text';
import type { WorkingDirectory } from './working-directory';

export interface GivenValue {
  readonly value: Value;
  readonly range: SourceRange;
  /** It reaches Terraform as text, in the environment or a flag, and is read by its variable's type. */
  readonly isText: boolean;
}

type Place = Pick<WorkingDirectory, 'tree' | 'dir' | 'variables'>;

/** Only for the variables that the module declares, since Terraform passes over the rest. */
export function unitInputs(
  unit: Unit,
  place: Place,
  declared: ReadonlyMap<string, Variable>,
): { inputs: InputValues; diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  const overrides = overridingValues(unit, place, diagnostics);
  const inputs = new Map<string, InputValue>();
  for (const [name, variable] of declared) {
    const own = place.variables.get(name);
    const input = own ? undefined : inputNamed(unit.inputs, variable);
    const given = overrides.get(name) ?? (input && { value: input, range: unit.inputRange(name), isText: true });
    if (own) inputs.set(name, { source: 'caller', value: own });
    if (own || !given) continue;
    const { file, start, end } = given.range;
    const value = given.isText ? asRead(given, variable, diagnostics) : given.value;
    inputs.set(name, { source: 'file', expression: { kind: 'literal', value, file, start, end } });
  }
  return { inputs, diagnostics };
}

/** What wins over `inputs`: `TF_VAR_` variables, the files that Terraform loads by itself, and then the flags. */
export function overridingValues(unit: Unit, place: Place, diagnostics: Diagnostic[]): Map<string, GivenValue> {
  const { tree, dir, variables } = place;
  const values = new Map<string, GivenValue>();
  const readFile = (path: string): void => {
    const file = readVariableFile(tree, path, originName(tree.originOf(path)));
    diagnostics.push(...file.diagnostics);
    for (const [name, { expression }] of file.values) {
      const value = evaluate(
        expression,
        {
          resolve: ({ steps }) => {
            const term = variables.get(nameOf(steps[0]) ?? '');
            return term
              ? { value: term, stepsUsed: 1 }
              : error('Variables not allowed', 'A variable file holds only constants.');
          },
        },
        diagnostics,
      );
      values.set(name, { value, range: expression, isText: false });
    }
  };
  for (const [name, { text, range }] of unit.arguments.environment)
    values.set(name, { value: text, range, isText: true });
  for (const name of autoVariableFiles(tree, dir)) readFile(joinPath(dir, name));
  for (const argument of unit.arguments.variables) {
    const { range } = argument;
    if (argument.kind === 'value') {
      values.set(argument.name, { value: argument.text, range, isText: true });
      continue;
    }
    const paths = [dir, unit.dir].map((start) => pathInTree(tree, start, argument.path));
    const path = paths.find((candidate) => kindOf(tree, candidate) === 'file');
    if (path !== undefined) readFile(path);
    else if (!argument.isOptional) {
      diagnostics.push(
        warning('Variable file not found', `There is no ${paths[1]}, so the preview goes without its values.`, range),
      );
    }
  }
  return values;
}

/** The objects and terms that were merged to make the inputs, the one that wins last. */
export function mergedParts(inputs: Value): Value[] {
  const term = inputs.kind === 'unknown' ? inputs.term : undefined;
  if (term?.kind !== 'call' || !['merge', 'deep_merge'].includes(term.name)) return [inputs];
  const parts = term.operands.flatMap(mergedParts);
  // A deep merge with a term may change any value, so only the whole says what each is.
  return term.name === 'merge' ? parts : [...parts.filter(({ kind }) => kind !== 'unknown'), inputs];
}

/** A term among the merged parts may hold any input, so it has a say in each that no later part sets. */
function inputNamed(inputs: Value, { name, default: fallback }: Variable): Value | undefined {
  const parts = mergedParts(inputs);
  const value = parts.reduce<Value | undefined>((earlier, part) => {
    const entry = isMapping(part) ? part.entries.get(name) : undefined;
    if (part.kind !== 'unknown') return entry ? withMarks(entry, part.marks) : earlier;
    const otherwise = earlier ?? fallback;
    if (!otherwise || part.members?.has(name)) return memberOf(part, name);
    const lookup = symbolic({ kind: 'call', name: 'lookup', operands: [part, stringValue(name), otherwise] });
    return withMarks(lookup, part.marks | deepMarks(otherwise));
  }, undefined);
  const isWritten = parts.some((part) =>
    (isMapping(part) ? part.entries : part.kind === 'unknown' ? part.members : undefined)?.has(name),
  );
  return value && !isWritten ? derivedTerm(`var.${name}`, [value]) : value;
}

/** Terragrunt writes a string as it is and all else as JSON. A variable with no type, or a string, keeps that text. */
function asRead({ value, range }: GivenValue, variable: Variable, diagnostics: Diagnostic[]): Value {
  const keepsText = !variable.type || isPrimitiveType(variable.type);
  if (value.kind === 'null') return value;
  if (value.kind === 'unknown') return keepsText || value.type.kind !== 'string' ? value : asCode(value);
  if (value.kind === 'string') {
    // Newer releases escape what Terraform would take for an interpolation.
    for (const text of [value.value, value.value.replace(/([$%])\{/g, '$1$1{')]) {
      const faults: Diagnostic[] = [];
      const read = inputValue(variable, { source: 'environment', text }, faults);
      if (faults.length === 0) return withMarks(read, value.marks);
    }
    const detail = `The type of var.${variable.name} calls for an expression, such as ["a"] or { a = 1 }, and this string is not one.`;
    diagnostics.push(error('Invalid value for input variable', detail, variable.sensitive ? variable.range : range));
    return derivedTerm(`var.${variable.name}`, [value]);
  }
  if (!keepsText) return withoutTypes(value);
  const text = isWhollyKnown(value)
    ? stringValue(encodeJson(unmarkDeep(value)))
    : symbolic({ kind: 'call', name: 'jsonencode', operands: [value] }, STRING, NOT_NULL);
  return withMarks(text, deepMarks(value));
}

/** As JSON carries it: sets and lists are tuples, and maps are objects. */
function withoutTypes(value: Value): Value {
  if (isSequence(value)) return tupleValue(itemsOf(value).map(withoutTypes));
  if (!isMapping(value)) return value.kind === 'null' ? NULL : value;
  return objectValue(entriesOf(value).map(([key, entry]) => [key, withoutTypes(entry)]));
}
