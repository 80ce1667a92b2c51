/** What the `extra_arguments` blocks of a unit add to a plan. */
import type { SourceRange } from '../../language/source';
import { joinText } from '../../language/expressions/templates';
import { stringValue, tupleValue, type Value } from '../../language/values/value';
import type { Configuration } from './config/configuration';
import { blockIn, labelsIn } from './config/declarations';
import { entriesOf, itemsOf, knownText, knownTexts, memberOf } from './config/values';

/** `-var NAME=TEXT`, or a variable file. The text is a string or a term. */
export type VariableArgument = { readonly range: SourceRange } & (
  | { readonly kind: 'value'; readonly name: string; readonly text: Value }
  | { readonly kind: 'file'; readonly path: string; readonly isOptional: boolean }
);

export interface ExtraArguments {
  /** In rising precedence. */
  readonly variables: readonly VariableArgument[];
  /** The values of `TF_VAR_` variables, by the name of the input variable. */
  readonly environment: ReadonlyMap<string, { readonly text: Value; readonly range: SourceRange }>;
  /** `TF_WORKSPACE`. */
  readonly workspace?: string;
  /** For `init`. Each is a file, or `key=value`. */
  readonly backendConfig: readonly string[];
  /** By `extra_arguments.NAME`: what else may change a plan, such as a variable file whose path is a term. */
  readonly unfollowed: ReadonlyMap<string, { readonly value: Value; readonly range: SourceRange }>;
}

const FLAG_WITH_VALUE = /^--?(var|var-file|backend-config)(=|$)/;
/** Flags that change how a plan is made or shown, and not what is in it. */
const HARMLESS_FLAG =
  /^--?(lock|lock-timeout|input|parallelism|no-color|compact-warnings|out|auto-approve|upgrade)(=|$)/;

export function readArguments(config: Configuration, terraform: Value | undefined): ExtraArguments {
  const found = {
    variables: new Array<VariableArgument>(),
    environment: new Map<string, { text: Value; range: SourceRange }>(),
    workspace: undefined as string | undefined,
    backendConfig: new Array<string>(),
    unfollowed: new Map<string, { value: Value; range: SourceRange }>(),
  };
  const labels = config
    .layers()
    .flatMap(({ scope }) => labelsIn(blockIn(scope.declarations, 'terraform'), 'extra_arguments'));
  for (const label of new Set(labels)) {
    const block = memberOf(memberOf(terraform, 'extra_arguments'), label);
    const range = config.rangeOf('terraform', '', 'extra_arguments', label);
    const commands = memberOf(block, 'commands');
    const isFor = (command: string): boolean => commands?.kind === 'unknown' || knownTexts(commands).includes(command);
    const flags = flagsIn(memberOf(block, 'arguments'));
    if (isFor('init')) {
      found.backendConfig.push(
        ...flags.flatMap(({ name, value }) => (name === 'backend-config' && knownText(value)) || []),
      );
    }
    if (!isFor('plan') && !isFor('apply')) continue;

    const unfollowed: Value[] = [];
    const addFile = (value: Value, isOptional: boolean): void => {
      const path = knownText(value);
      if (path === undefined) unfollowed.push(value);
      else found.variables.push({ kind: 'file', path, isOptional, range });
    };
    for (const { name, value } of flags) {
      const [variable, text] = name === 'var' ? cut(value, /^([^=\s]+)=/) : [];
      if (variable !== undefined) found.variables.push({ kind: 'value', name: variable, text: text!, range });
      else if (name === 'var-file') addFile(value, false);
      else if (name !== 'backend-config' && cut(value, HARMLESS_FLAG).length === 0) unfollowed.push(value);
    }
    for (const value of listed(memberOf(block, 'required_var_files'))) addFile(value, false);
    for (const value of listed(memberOf(block, 'optional_var_files'))) addFile(value, true);
    for (const [name, text] of entriesOf(memberOf(block, 'env_vars'))) {
      if (name.startsWith('TF_VAR_')) found.environment.set(name.slice('TF_VAR_'.length), { text, range });
      else unfollowed.push(stringValue(name), text);
      if (name === 'TF_WORKSPACE') found.workspace = knownText(text);
    }
    if (unfollowed.length > 0)
      found.unfollowed.set(`extra_arguments.${label}`, { value: tupleValue(unfollowed), range });
  }
  return found;
}

/** A list that is a term stands for its items. */
function listed(list: Value | undefined): readonly Value[] {
  return list?.kind === 'unknown' ? [list] : itemsOf(list);
}

/** `name` is set for the flags whose value is wanted, which follows `=` or is the next argument. */
function flagsIn(list: Value | undefined): { name?: string; value: Value }[] {
  const words = [...listed(list)];
  const flags: { name?: string; value: Value }[] = [];
  for (let word; (word = words.shift());) {
    const [name, rest] = cut(word, FLAG_WITH_VALUE);
    flags.push({ name, value: (knownText(rest) === '' ? words.shift() : rest) ?? word });
  }
  return flags;
}

/** The first group of a pattern that the known start of a string matches, and what follows the match. */
function cut(text: Value, pattern: RegExp): [group: string, rest: Value] | [] {
  const [first, ...others] = text.kind === 'unknown' && text.term?.kind === 'template' ? text.term.operands : [text];
  const start = knownText(first) ?? '';
  const match = pattern.exec(start);
  return match ? [match[1]!, joinText([stringValue(start.slice(match[0].length)), ...others])] : [];
}
