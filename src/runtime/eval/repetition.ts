/** `count`, `for_each` and `enabled`. */
import { error, locate, warning, withCode, type Diagnostic } from '../../language/diagnostics';
import { LIMITS, LimitExceeded } from '../../language/limits';
import type { Expression } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import { unmarkDeep } from '../../language/values/marks';
import { elementOf } from '../../language/values/paths';
import { setValue } from '../../language/values/set';
import { pendingOrigin } from '../../language/values/term';
import { BOOL, DYNAMIC, NUMBER, STRING, describeTypeWithArticle, type Type } from '../../language/values/types';
import {
  EPHEMERAL,
  NOT_NULL,
  SENSITIVE,
  UNKNOWN,
  UNREFINED,
  deepMarks,
  isMapping,
  isSymbolic,
  isWhollyKnown,
  numberValue,
  stringValue,
  unknownValue,
  withMarks,
  type SequenceValue,
  type Value,
} from '../../language/values/value';
import { WILDCARD } from '../addresses/addresses';
import type { Repetition } from '../config/module';
import type { Frame } from './frame';
import type { Expansion, Member, RepetitionKind } from './instances';
import { derivedTerm, freeTerm } from './symbols';
import { newObjectInKeys } from './unknown-keys';

/** What to do about an argument that is unknown. */
export type OnUnknown =
  | 'placeholder'
  | 'error'
  /** Give up without a word: it is unknown because of a fault that has been reported. */
  | 'silent'
  /** While validating, one placeholder stands for the instances even if they are known. */
  | 'always-placeholder';

type Argument = Exclude<RepetitionKind, 'single'>;

/** The members, or `undefined` if they cannot be known yet, or a sentence about a fault. */
type Reading = readonly Member[] | undefined | string;

const ONLY: Member = { key: undefined };
export const SINGLE: Expansion = { kind: 'single', members: [ONLY] };

/** For a block that has one of the three. `undefined` after a fault. */
export function expand(block: Partial<Repetition>, frame: Frame, onUnknown: OnUnknown): Expansion | undefined {
  const expression = (block.count ?? block.forEach ?? block.enabled)!;
  const kind = block.count ? 'count' : block.forEach ? 'for_each' : 'enabled';
  const value = frame.evaluate(expression);
  const reading = read(kind, value, expression, frame.symbolic);
  if (typeof reading === 'string') {
    const subject = kind === 'for_each' && value.kind === 'set' && !value.marks ? 'for_each set' : kind;
    const standIn = frame.fail(error(`Invalid ${subject} argument`, reading, expression), value);
    return isSymbolic(standIn) || onUnknown === 'always-placeholder' ? placeholder(kind, standIn, frame) : undefined;
  }
  if (onUnknown === 'always-placeholder') return placeholder(kind, UNKNOWN, frame);
  if (reading) return { kind, members: reading };
  if (onUnknown === 'placeholder') {
    reportIfPending(kind, value, expression, frame);
    const isPlain = frame.symbolic && !isSymbolic(value);
    return placeholder(kind, isPlain ? derivedTerm('(known after apply)', [value]) : value, frame);
  }
  if (onUnknown === 'error') frame.report(error(`Invalid ${kind} argument`, unknownDetail(kind), expression));
  return undefined;
}

function unknownDetail(kind: Argument): string {
  const subject = kind === 'for_each' ? 'The keys of "for_each" depend' : `"${kind}" depends`;
  return (
    `${subject} on values that are known only after apply, so the instances cannot be planned. ` +
    'Use values that are known now, apply what it depends on first with -target, or plan with -allow-deferral.'
  );
}

/** Whether it says that a repetition depends on an object that is yet to be created. */
export function isPendingRepetition({ code }: Diagnostic): boolean {
  return code === 'pending-repetition';
}

function reportIfPending(kind: Argument, value: Value, expression: Expression, frame: Frame): void {
  const certain = kind === 'for_each' ? newObjectInKeys(value) : undefined;
  const origin = certain ?? pendingOrigin(value);
  if (!origin) return;
  const cause = `"${kind}" depends on ${origin.address}, which this change has yet to create.`;
  const found = certain
    ? error('Invalid for_each argument', `${cause} Its id is known only after apply, so use keys that are known now.`)
    : warning(
        `${kind} may be unknown when planning`,
        `${cause} Unless its provider knows the value beforehand, a real plan will refuse it.`,
      );
  frame.report(withCode('pending-repetition', locate(found, expression)));
}

function placeholder(kind: Argument, undecided: Value, frame: Frame): Expansion {
  const depth = frame.module.repetitions.length;
  const standIn = (name: string, type: Type): Value => {
    const refinement = type === DYNAMIC ? UNREFINED : NOT_NULL;
    return isSymbolic(undecided)
      ? freeTerm(`${name} ${depth}`, name, type, refinement)
      : unknownValue(type, refinement);
  };
  const keyValue = kind === 'count' ? standIn('count.index', NUMBER) : standIn('each.key', STRING);
  const eachValue = withMarks(standIn('each.value', DYNAMIC), deepMarks(undecided));
  return { kind, members: [{ key: WILDCARD, keyValue, eachValue }], undecided };
}

function read(kind: Argument, value: Value, expression: Expression, previewing: boolean): Reading {
  if (value.kind === 'null') return `"${kind}" cannot be null.`;
  const marks = isSymbolic(value) && !isMapping(value) ? 0 : value.marks;
  if (marks & EPHEMERAL) return `"${kind}" cannot be ephemeral: the instances must be the same in the next run.`;
  if (kind === 'count') return readCount(value, expression);
  if (marks & SENSITIVE) return `"${kind}" cannot be sensitive: it would show in the addresses of the instances.`;
  return kind === 'for_each' ? readForEach(value, previewing) : readEnabled(value);
}

function readCount(value: Value, expression: Expression): Reading {
  const number = convert(unmarkDeep(value), NUMBER);
  if (number instanceof Mismatch) return `"count" must be a number, but is ${describeTypeWithArticle(value.type)}.`;
  if (number.kind !== 'number') return undefined;
  if (!number.value.isInteger || number.value.sign < 0) return '"count" must be a whole number, zero or more.';
  const length = number.value.toInt() ?? Infinity;
  if (length > LIMITS.instances.max) throw new LimitExceeded('instances', expression);
  return Array.from({ length }, (_, key) => ({ key, keyValue: numberValue(key) }));
}

function readEnabled(value: Value): Reading {
  const enabled = convert(value, BOOL);
  if (enabled instanceof Mismatch) return `"enabled" must be a bool, but is ${describeTypeWithArticle(value.type)}.`;
  if (enabled.kind !== 'bool') return undefined;
  return enabled.value ? [ONLY] : [];
}

function readForEach(value: Value, previewing: boolean): Reading {
  if (isMapping(value)) {
    return Array.from(value.entries, ([key, eachValue]) => ({ key, keyValue: stringValue(key), eachValue }));
  }
  if (value.kind === 'set') return readSet(value);
  if (previewing && isLooseList(value)) return readSet(setValue(STRING, value.items));
  const { kind } = value.type;
  if (kind === 'dynamic' || kind === 'map' || kind === 'object' || kind === 'set') return undefined;
  const hint = kind === 'list' || kind === 'tuple' ? ' For a list of strings, use toset().' : '';
  return `"for_each" must be a map or a set of strings, but is ${describeTypeWithArticle(value.type)}.${hint}`;
}

/** What a conditional gives for strings whose other branch is a term, which may well be a set. */
function isLooseList(value: Value): value is SequenceValue {
  return (
    value.kind === 'list' && elementOf(value).kind === 'dynamic' && value.items.every(({ kind }) => kind === 'string')
  );
}

function readSet(set: SequenceValue): Reading {
  if (!isWhollyKnown(set)) return undefined;
  if (set.items.length > 0 && elementOf(set).kind !== 'string') {
    return `A set in "for_each" must hold strings, but this is ${describeTypeWithArticle(set.type)}.`;
  }
  const members = set.items.flatMap((item) =>
    item.kind === 'string' ? { key: item.value, keyValue: item, eachValue: item } : [],
  );
  return members.length === set.items.length ? members : 'A set in "for_each" cannot hold null.';
}
