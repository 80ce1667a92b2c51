import { joinText } from '../../expressions/templates';
import { checkLimit } from '../../limits';
import { countOf } from '../../text';
import { safePrefix } from '../../values/refinements';
import { STRING, listType } from '../../values/types';
import {
  NOT_NULL,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  listValue,
  stringValue,
  unknownValue,
  type StringValue,
  type Value,
} from '../../values/value';
import { mapBounded } from '../bounded';
import { callFunction } from '../call';
import { convertArgument, hasOpenLength, isSequenceKind, kindOf } from '../collections/shapes';
import type { FunctionEnvironment } from '../environment';
import { FunctionError, QuotingError, quoted, type FunctionGroup, type LanguageFunction } from '../function';
import { anyParameter, stringParameter } from '../parameters';
import { formatVerb, type Verb } from './format-verbs';

type FormatArguments = readonly [StringValue, ...Value[]];

const VERB = /%(?:%|([-+# 0]*)([1-9]\d*)?(?:\.(\d*))?(?:\[([1-9]\d*)\])?([a-zA-Z]))/y;

export function formatFunctions({ mode }: FunctionEnvironment): FunctionGroup {
  const parameters = [stringParameter('format')];
  // Terraform plans an unknown for a null that has no type. Where the value is needed now, it is "null".
  const allowDynamic = mode === 'preview' || mode === 'apply';
  const variadic = anyParameter('args', { allowNull: true, allowUnknown: true, allowDynamic });
  const single: LanguageFunction = { parameters, variadic, returns: STRING, run: format };
  return {
    format: single,
    formatlist: {
      parameters,
      variadic,
      returns: listType(STRING),
      run: (args: FormatArguments) => formatList(args, single),
    },
  };
}

/** Also checks that the verbs take exactly `count` values. */
function parseFormat(text: string, count: number): (string | Verb)[] {
  const parts: (string | Verb)[] = [];
  let position = 0;
  let highest = 0;
  let done = 0;
  for (let at; (at = text.indexOf('%', done)) >= 0;) {
    VERB.lastIndex = at;
    const match = VERB.exec(text);
    if (!match) throw new QuotingError('the format has a malformed verb', quoted(text.slice(at)), 0);
    parts.push(text.slice(done, at));
    done = VERB.lastIndex;
    const [written, flags = '', width = '0', precision, index, letter] = match;
    if (!letter) {
      parts.push('%');
      continue;
    }
    position = index ? Number(index) : position + 1;
    highest = Math.max(highest, position);
    checkLimit('valueSize', Math.max(Number(width), Number(precision ?? 0)));
    const digits = precision === undefined ? undefined : Number(precision);
    parts.push({ text: written, flags, width: Number(width), precision: digits, position, letter });
  }
  if (highest > count)
    throw new FunctionError(
      `not enough arguments: the format takes ${countOf(highest, 'value')}, and is given ${count}`,
      0,
    );
  if (highest < count) throw new FunctionError('too many arguments: no verb takes this one', highest + 1);
  parts.push(text.slice(done));
  return parts;
}

function render(parts: readonly (string | Verb)[], args: readonly Value[]): string {
  return mapBounded(parts, (part) => (typeof part === 'string' ? part : formatVerb(part, args[part.position]!))).join(
    '',
  );
}

function format(args: FormatArguments): Value {
  const text = args[0].value;
  if (args.every(isWhollyKnown)) return stringValue(render(parseFormat(text, args.length - 1), args));
  if (!args.some(isSymbolic))
    return unknownValue(STRING, { prefix: safePrefix(text.slice(0, Math.max(0, text.indexOf('%')))) });
  return formatTerms(parseFormat(text, args.length - 1), args);
}

/** Where each term is only inserted, by a bare `%s`, the result is the template that gives the same text. */
function formatTerms(parts: readonly (string | Verb)[], args: readonly Value[]): Value {
  const isOpen = (part: string | Verb): boolean => typeof part !== 'string' && !isWhollyKnown(args[part.position]!);
  const pieces = mapBounded(parts, (part) => {
    if (typeof part === 'string' || !isOpen(part)) return stringValue(render([part], args));
    return part.text === '%s' ? convertArgument(args[part.position]!, STRING, part.position) : unknownValue(STRING);
  });
  const joined = joinText(pieces);
  const inserted = pieces.every((piece) => piece.kind === 'string' || isSymbolic(piece));
  return joined.kind === 'unknown' && !inserted ? unknownValue(STRING, joined.refinement) : joined;
}

function hidesRows(arg: Value): boolean {
  if (arg.kind === 'unknown') return isSequenceKind(arg) || kindOf(arg) === 'dynamic';
  return isSequence(arg) && hasOpenLength(arg);
}

function formatList(args: FormatArguments, single: LanguageFunction): Value {
  const count = rowCount(args);
  const open = args.some(hidesRows);
  if (open && (count === undefined || !args.some(isSymbolic))) return unknownValue(listType(STRING));
  const rows = mapBounded(Array(count ?? 1).keys(), (index) =>
    open
      ? unknownValue(STRING, NOT_NULL)
      : formatRow(
          args.map((arg) => (isSequence(arg) ? arg.items[index]! : arg)),
          single,
        ),
  );
  return listValue(STRING, rows);
}

/** A symbolic row gets a term of its own, which stays the same when other rows change. */
function formatRow(row: readonly Value[], single: LanguageFunction): Value {
  if (row.some(isSymbolic)) return callFunction('format', single, row);
  return row.every(isWhollyKnown) ? format(row as FormatArguments) : unknownValue(STRING, NOT_NULL);
}

/** The length that all the lists share, if any has a known one. */
function rowCount(args: readonly Value[]): number | undefined {
  let count: number | undefined;
  for (const [index, arg] of args.entries()) {
    if (!isSequence(arg) || hasOpenLength(arg)) continue;
    if (count !== undefined && count !== arg.items.length) {
      throw new FunctionError(`this list has length ${arg.items.length}, and an earlier one ${count}`, index);
    }
    count = arg.items.length;
  }
  return count;
}
