/** A change's values as JSON, with each term written as its source text. */
import { encodeJson } from '../../language/functions/encodings/json';
import { encodeYaml } from '../../language/functions/yaml/encode';
import { identical } from '../../language/values/equality';
import { jsonObject, valueToJson } from '../../language/values/json';
import { markPaths, markedPaths } from '../../language/values/marks';
import { termText } from '../../language/values/print';
import { fingerprint } from '../../language/values/term';
import {
  EPHEMERAL,
  SENSITIVE,
  deepMarks,
  isMapping,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  type UnknownValue,
  type Value,
} from '../../language/values/value';
import type { Json, JsonFlags } from '../../runtime/plan/json-plan';
import { sensitiveFlags } from '../../runtime/plan/json/values';
import type { EncodedValues } from '../../runtime/plan/to-json';

const ENCODERS = new Map([
  ['jsonencode', encodeJson],
  ['yamlencode', encodeYaml],
]);

export function encodeWithTerms(before: Value, after: Value): EncodedValues {
  // A term that both sides have is written once, so a renamed data source does not seem to change it.
  const texts = new Map<string, string>();
  const earlier = new Set<string>();
  const write = (term: UnknownValue): string => {
    const key = fingerprint(term) + deepMarks(term);
    if (!texts.has(key)) texts.set(key, textOf(term));
    return texts.get(key)!;
  };
  const afterJson = toJson(after, write);
  // Most objects do not change. Their two sides are then one, which masking also walks only once.
  if (before === after || (!deepMarks(before) && !deepMarks(after) && identical(before, after))) {
    const flags = secretFlags(after);
    const after_unknown = newTerms(after, { has: () => true }) || (isMapping(after) ? {} : false);
    return { before: afterJson, after: afterJson, after_unknown, before_sensitive: flags, after_sensitive: flags };
  }
  const beforeJson = toJson(before, (term) => (earlier.add(fingerprint(term)), write(term)));
  return {
    before: beforeJson,
    after: afterJson,
    after_unknown: newTerms(after, earlier) || (isMapping(after) ? {} : false),
    before_sensitive: secretFlags(before),
    after_sensitive: secretFlags(after),
  };
}

/** A provider block may hold ephemeral values, which no real plan shows. */
function secretFlags(value: Value): JsonFlags {
  return sensitiveFlags(markPaths(value, markedPaths(value, EPHEMERAL), SENSITIVE));
}

/** An encoded document stays a document, with its terms as strings inside it. */
function textOf(value: UnknownValue): string {
  const { term } = value;
  const [content] = term?.kind === 'call' ? term.operands : [];
  const encode = term?.kind === 'call' ? ENCODERS.get(term.name.replace(/^core::/, '')) : undefined;
  return encode && content && content.kind !== 'unknown' && !value.marks ? encode(content) : termText(value);
}

function toJson(value: Value, write: (term: UnknownValue) => string): Json {
  if (isWhollyKnown(value)) return valueToJson(value);
  if (isSequence(value)) return value.items.map((item) => toJson(item, write));
  if (isMapping(value)) return jsonObject(value.entries, (entry) => toJson(entry, write));
  return value.kind === 'unknown' && isSymbolic(value) ? write(value) : null;
}

function newTerms(value: Value, earlier: Pick<ReadonlySet<string>, 'has'>): JsonFlags {
  if (isWhollyKnown(value)) return false;
  if (isSequence(value)) return value.items.map((item) => newTerms(item, earlier));
  if (!isMapping(value)) return !isSymbolic(value) || !earlier.has(fingerprint(value));
  return jsonObject(value.entries, (entry) => newTerms(entry, earlier) || undefined);
}
