/** Symbolic terms: unknowns that remember their origin and the operations on it. Equal keys mean equal values. */
import { hash } from 'node:crypto';
import { DYNAMIC, type Type } from './types';
import {
  UNREFINED,
  isMapping,
  isSequence,
  unknownValue,
  type Refinement,
  type UnknownValue,
  type Value,
} from './value';

/** Something that only a provider, state or an unset variable could tell. */
export interface Origin {
  /** What makes two origins the same. It stays when the object moves, and is new when the object is replaced. */
  readonly identity: string;
  /** How it prints. A move changes it, which renames the leaves of every term that was made from it. */
  address: string;
  /** Set where the value is computed by an object that the change has yet to create. */
  readonly pending?: boolean;
}

export type TermForm =
  | { readonly kind: 'origin'; readonly origin: Origin }
  | { readonly kind: 'member'; readonly of: Value; readonly name: Value }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Value[] }
  /** One operand, two, or for `?:` three. */
  | { readonly kind: 'operator'; readonly name: string; readonly operands: readonly Value[] }
  | { readonly kind: 'template'; readonly operands: readonly Value[] }
  | {
      readonly kind: 'for';
      readonly collection: Value;
      /** The names that the loop binds, as written. */
      readonly variables: string;
      readonly entryKey?: Value;
      readonly entry: Value;
      readonly condition?: Value;
      readonly grouped: boolean;
    }
  /** Prints as `of`, and also changes when one of `operands` does. */
  | { readonly kind: 'qualified'; readonly of: Value; readonly operands: readonly Value[] };

export type Term = TermForm & {
  readonly key: string;
  /** The first of its origins that is pending. */
  readonly pending: Origin | undefined;
};

let created = 0;

/** Grows with each new term. If it is the same after an evaluation, no step of that hung on an unknown. */
export function termsCreated(): number {
  return created;
}

export function makeTerm(form: TermForm): Term {
  created++;
  if (form.kind === 'origin') {
    const { origin } = form;
    return {
      ...form,
      key: shorten(`@${JSON.stringify(origin.identity)}`),
      pending: origin.pending ? origin : undefined,
    };
  }
  const parts = partsOf(form);
  const label =
    form.kind === 'call' || form.kind === 'operator' ? form.name : form.kind === 'for' && form.grouped ? '...' : '';
  const key = shorten(`${form.kind}${label}(${parts.map((part) => (part ? fingerprint(part) : '')).join()})`);
  return { ...form, key, pending: firstPending(parts) };
}

/** The values that a term is made from. */
export function partsOf(form: TermForm): readonly (Value | undefined)[] {
  switch (form.kind) {
    case 'origin':
      return [];
    case 'member':
      return [form.of, form.name];
    case 'for':
      return [form.collection, form.entryKey, form.entry, form.condition];
    case 'qualified':
      return [form.of, ...form.operands];
    default:
      return form.operands;
  }
}

export function symbolic(form: TermForm, type: Type = DYNAMIC, refinement: Refinement = UNREFINED): UnknownValue {
  return unknownValue(type, refinement, makeTerm(form));
}

/** An object that the change has yet to create and on which the value hangs, if there is one. */
export function pendingOrigin(value: Value): Origin | undefined {
  if (value.kind === 'unknown') return value.term?.pending;
  return isSequence(value) || isMapping(value) ? summaryOf(value).pending : undefined;
}

function firstPending(values: Iterable<Value | undefined>): Origin | undefined {
  for (const value of values) {
    const origin = value && pendingOrigin(value);
    if (origin) return origin;
  }
  return undefined;
}

/**
 * A short text that is equal for values with equal content, terms included. Marks and element types play no part.
 * It can spell out a sensitive value, so it must never be shown.
 */
export function fingerprint(value: Value): string {
  switch (value.kind) {
    case 'string':
      return shorten(JSON.stringify(value.value));
    case 'number':
    case 'bool':
    case 'null':
      return String(value.value);
    case 'unknown':
      return value.members ? summaryOf(value).fingerprint : (value.term?.key ?? '?');
    default:
      return summaryOf(value).fingerprint;
  }
}

interface Summary {
  readonly fingerprint: string;
  readonly pending: Origin | undefined;
}

const summaries = new WeakMap<Value, Summary>();

function summaryOf(value: Value): Summary {
  let summary = summaries.get(value);
  if (!summary) summaries.set(value, (summary = summarize(value)));
  return summary;
}

function summarize(value: Value): Summary {
  if (isSequence(value)) {
    const text = `${value.kind === 'set' ? 'set' : ''}[${value.items.map(fingerprint).join()}]`;
    return { fingerprint: shorten(text), pending: firstPending(value.items) };
  }
  const { members, term } = isMapping(value) ? { members: value.entries, term: undefined } : (value as UnknownValue);
  const entries = Array.from(members!, ([name, member]) => `${JSON.stringify(name)}:${fingerprint(member)}`);
  return { fingerprint: shorten(`${term?.key ?? ''}{${entries.join()}}`), pending: firstPending(members!.values()) };
}

const LONGEST_PLAIN_KEY = 160;

function shorten(key: string): string {
  return key.length <= LONGEST_PLAIN_KEY ? key : `#${hash('sha256', key, 'base64')}`;
}
