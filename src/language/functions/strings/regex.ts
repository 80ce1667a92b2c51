/** Regular expressions in RE2 syntax, matched in linear time. */
import type { Matcher, RE2JS } from 're2js';
import { checkLimit } from '../../limits';
import { DYNAMIC, STRING, listType, objectType, tupleType, type Type } from '../../values/types';
import {
  listValue,
  nullValue,
  objectValue,
  stringValue,
  tupleValue,
  type StringValue,
  type Value,
} from '../../values/value';
import { mapBounded } from '../bounded';
import { FunctionError, QuotingError, type FunctionGroup } from '../function';
import { onDemand } from '../on-demand';
import { stringParameter } from '../parameters';

interface Pattern {
  readonly compiled: RE2JS;
  /** Group numbers by name. */
  readonly names: ReadonlyMap<string, number>;
}

const library = onDemand(() => import('re2js'));

const MOST_CACHED_PATTERNS = 512;
const patterns = new Map<string, Pattern>();

/** `$$`, `$name` or `${name}`. A name runs as far as it can, so `$1_a` is not `${1}_a`. */
const GROUP_REFERENCE = /\$(?:\$|([\p{L}\p{Nd}_]+)|\{([\p{L}\p{Nd}_]+)\})/gu;

export function regexFunctions(): FunctionGroup {
  const parameters = [stringParameter('pattern'), stringParameter('string')];
  return {
    regex: { parameters, returns: ([source]) => matchTypeOf(source!), run: firstMatch },
    regexall: { parameters, returns: ([source]) => listType(matchTypeOf(source!)), run: allMatches },
  };
}

export function replaceMatches(text: string, source: string, template: string): string {
  const pattern = compile(source, 1);
  let result = '';
  let copied = 0;
  for (const match of matches(pattern, text)) {
    result += text.slice(copied, match.start());
    let size = result.length + template.length;
    result += template.replace(GROUP_REFERENCE, (_, bare?: string, braced?: string) => {
      const name = bare ?? braced;
      const inserted = name === undefined ? '$' : groupText(pattern, match, name);
      checkLimit('valueSize', (size += inserted.length));
      return inserted;
    });
    checkLimit('valueSize', size);
    copied = match.end();
  }
  return result + text.slice(copied);
}

function groupText({ names }: Pattern, match: Matcher, name: string): string {
  const group = /^(0|[1-9]\d*)$/.test(name) ? Number(name) : names.get(name);
  return group === undefined || group > match.groupCount() ? '' : (match.group(group) ?? '');
}

function compile(source: string, argument: number): Pattern {
  const cached = patterns.get(source);
  if (cached) return cached;
  const { RE2JS, RE2JSException } = library();
  try {
    const compiled = RE2JS.compile(source);
    const pattern = { compiled, names: new Map(Object.entries(compiled.namedGroups())) };
    if (patterns.size === MOST_CACHED_PATTERNS) patterns.clear();
    patterns.set(source, pattern);
    return pattern;
  } catch (fault) {
    if (!(fault instanceof RE2JSException)) throw fault;
    throw new QuotingError('invalid regular expression', fault.message.replace('error parsing regexp: ', ''), argument);
  }
}

/** Yields one matcher, moved to each match in turn. An empty match just after another does not count. */
function* matches({ compiled }: Pattern, text: string): Generator<Matcher> {
  const matcher = compiled.matcher(text);
  for (let previousEnd = -1; matcher.find(); previousEnd = matcher.end()) {
    if (matcher.end() !== previousEnd) yield matcher;
  }
}

function matchTypeOf(source: Value): Type {
  return source.kind === 'string' ? matchType(compile(source.value, 0)) : DYNAMIC;
}

function matchType({ compiled, names }: Pattern): Type {
  const groups = compiled.groupCount();
  if (groups === 0) return STRING;
  if (names.size === 0) return tupleType(Array<Type>(groups).fill(STRING));
  if (names.size < groups) throw new FunctionError('capture groups must be all named or all unnamed', 0);
  return objectType(Array.from(names.keys(), (name) => [name, STRING]));
}

function matchValue({ names }: Pattern, type: Type, match: Matcher): Value {
  const group = (number: number): Value => {
    const text = match.group(number);
    return text === null ? nullValue(STRING) : stringValue(text);
  };
  if (type.kind === 'tuple') return tupleValue(type.elements.map((_, index) => group(index + 1)));
  return type.kind === 'object' ? objectValue(Array.from(names, ([name, number]) => [name, group(number)])) : group(0);
}

function firstMatch([source, text]: readonly [StringValue, StringValue]): Value {
  const pattern = compile(source.value, 0);
  const type = matchType(pattern);
  const [match] = matches(pattern, text.value);
  if (!match) throw new FunctionError('the pattern matches no part of the string');
  return matchValue(pattern, type, match);
}

function allMatches([source, text]: readonly [StringValue, StringValue]): Value {
  const pattern = compile(source.value, 0);
  const type = matchType(pattern);
  return listValue(
    type,
    mapBounded(matches(pattern, text.value), (match) => matchValue(pattern, type, match)),
  );
}
