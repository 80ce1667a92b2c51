/** One walk over a value serves both to collect its secrets and to replace them. */
import { ExactNumber, stringifyJson } from '../../language/values/json-text';
import type { Json, JsonFlags } from '../../runtime/plan/json-plan';
import { embeddedJson } from './embedded-json';
import { DESCRIPTIVE_KEY, NAME_KEY, VALUE_KEY } from './secret-names';
import type { SecretRules } from './secret-rules';
import { hasFlag, isList, isObject, member } from './values';

export interface SecretVisitor {
  readonly rules: SecretRules;
  /** Gives the stand-in for a secret. `place` is its path without list indexes. */
  secret(value: Json, place: string, isMarked: boolean): string;
  /** Sees each other string or number, and may mask more of it. */
  other(text: string, place: string): string;
}

interface Position {
  readonly place: string;
  /** A value is masked if any of these marks it. */
  readonly marks: readonly (JsonFlags | undefined)[];
  /** The value is, or is inside, something with a secret's name. */
  readonly isNamedSecret: boolean;
}

/** `value` with its secrets replaced. Parts without any are returned as they are, not copied. */
export function mapSecrets(value: Json, marks: Position['marks'], visitor: SecretVisitor, name = ''): Json {
  const isNamedSecret = visitor.rules.isSecretName(name, value);
  return walk(value, { place: '', marks: marks.filter(hasFlag), isNamedSecret }, visitor);
}

function walk(value: Json, at: Position, visitor: SecretVisitor): Json {
  if (value === null) return value;
  if (at.marks.includes(true)) return visitor.secret(value, at.place, true);
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string') return walkString(value, at, visitor);
  if (typeof value === 'number' || value instanceof ExactNumber) {
    const digits = String(value);
    if (at.isNamedSecret && digits.length > 3) return visitor.secret(value, at.place, false);
    const masked = visitor.other(digits, at.place);
    return masked === digits ? value : masked;
  }
  if (!isList(value)) return walkObject(value, at, visitor);
  const items = value.map((item, index) => {
    const isNamedSecret = at.isNamedSecret || isSecretOption(value[index - 1], item, visitor.rules);
    return walk(item, { place: at.place, marks: marksAt(at, index), isNamedSecret }, visitor);
  });
  return items.every((item, index) => item === value[index]) ? value : items;
}

/** `["--password", "…"]` in a command. */
function isSecretOption(option: Json | undefined, argument: Json, rules: SecretRules): boolean {
  const isOption = (word: Json | undefined): word is string => typeof word === 'string' && /^--[\w-]+$/.test(word);
  return isOption(option) && !isOption(argument) && rules.isSecretName(option, argument);
}

function marksAt({ marks }: Position, key: string | number): Position['marks'] {
  return marks.length === 0 ? marks : marks.map((flags) => member(flags, key)).filter(Boolean);
}

function walkObject(value: { readonly [key: string]: Json }, at: Position, visitor: SecretVisitor): Json {
  const entries = Object.entries(value);
  const label = entries.find(([key, item]) => typeof item === 'string' && NAME_KEY.test(key))?.[1];
  const { rules } = visitor;
  let changed = false;
  for (const entry of entries) {
    const [key, item] = entry;
    const isNamedSecret =
      rules.isSecretName(key, item) ||
      (at.isNamedSecret && !DESCRIPTIVE_KEY.test(key)) ||
      (typeof label === 'string' && VALUE_KEY.test(key) && rules.isSecretName(label, item)) ||
      rules.declaresSecret(value, key);
    entry[1] = walk(item, { place: `${at.place}.${key}`, marks: marksAt(at, key), isNamedSecret }, visitor);
    changed ||= entry[1] !== item;
  }
  return changed ? Object.fromEntries(entries) : value;
}

function walkString(text: string, at: Position, visitor: SecretVisitor): Json {
  if (at.isNamedSecret && visitor.rules.couldBeSecret(text)) return visitor.secret(text, at.place, false);
  const document = embeddedJson(text);
  if (isObject(document) || isList(document)) {
    const masked = walk(document, { ...at, marks: [] }, visitor);
    return visitor.other(masked === document ? text : stringifyJson(masked), at.place);
  }
  const rest = visitor.other(text, at.place);
  return visitor.rules.concealInText(rest, (secret, label) => visitor.secret(secret, `${at.place} ${label}`, false));
}
