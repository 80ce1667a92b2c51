/** Proves that a repetition keeps every instance that an earlier one had, whatever its terms turn out to be. */
import { boundOf } from '../../../language/expressions/operators';
import {
  isMapping,
  isSequence,
  objectValue,
  stringValue,
  tupleValue,
  type Value,
} from '../../../language/values/value';
import { convertedToSet, operandsOf, termOf } from './forms';
import { KEYS, keepsKeys, type Meanings } from './meaning';

export type RepetitionKind = 'count' | 'for_each' | 'enabled';

/** A value, with the meanings of the side and the loop that it is in. */
export interface Scoped {
  readonly value: Value;
  readonly meanings: Meanings;
}

/** The conditions, by their meaning, that are taken to be true or false in the case at hand. */
type Case = ReadonlyMap<string, boolean>;

/** Each conditional doubles the cases. */
const MOST_STEPS = 2000;

/** `false` means only that no proof was found. */
export function keepsEveryKey(kind: RepetitionKind, before: Scoped, after: Scoped): boolean {
  if (kind === 'enabled') return truthOf(after, assuming(before, true, new Map())) === true;
  return new Proof().covers(kind, before, after, new Map());
}

function part({ meanings }: Scoped, value: Value): Scoped {
  return { value, meanings };
}

class Proof {
  private steps = 0;

  /** `elements` compares sequences as the sets that they are turned into. */
  covers(kind: 'count' | 'for_each' | 'elements', before: Scoped, after: Scoped, known: Case): boolean {
    if (++this.steps > MOST_STEPS) return false;
    const selection = kind === 'for_each' ? [KEYS] : [];
    if (before.meanings.of(before.value, selection) === after.meanings.of(after.value, selection)) return true;
    for (const side of [before, after]) {
      const [condition, ...results] = operandsOf(side.value, '?:')?.map((operand) => part(side, operand)) ?? [];
      if (!condition) continue;
      const truth = truthOf(condition, known);
      return results.every((result, index) => {
        if (truth === (index === 1)) return true;
        const [earlier, later] = side === before ? [result, after] : [before, result];
        return this.covers(kind, earlier, later, assuming(condition, index === 0, known));
      });
    }
    return kind === 'count' ? this.coversCount(before, after, known) : this.coversKeys(kind, before, after, known);
  }

  private coversCount(before: Scoped, after: Scoped, known: Case): boolean {
    const [most, least] = [boundOf(before.value, 'max'), boundOf(after.value, 'min')];
    if (most && (most.sign === 0 || (least && most.compare(least) <= 0))) return true;
    const grown = (value: Value): boolean => this.covers('count', before, part(after, value), known);
    const [a, b] = operandsOf(after.value, '+') ?? [];
    if (a && b && ((isNotNegative(b) && grown(a)) || (isNotNegative(a) && grown(b)))) return true;
    if (operandsOf(after.value, 'max')?.some(grown)) return true;
    if (operandsOf(before.value, 'min')?.some((value) => this.covers('count', part(before, value), after, known)))
      return true;
    const [[shorter] = [], [longer] = []] = [before, after].map(({ value }) => operandsOf(value, 'length'));
    const pieces = operandsOf(longer, 'concat', 'merge') ?? [];
    const meaning = shorter && before.meanings.of(shorter, [KEYS]);
    return pieces.some((piece) => after.meanings.of(piece, [KEYS]) === meaning);
  }

  private coversKeys(kind: 'for_each' | 'elements', before: Scoped, after: Scoped, known: Case): boolean {
    const [compacted] = (kind === 'elements' && operandsOf(before.value, 'compact')) || [];
    if (compacted) {
      // What `compact` drops from the later list, it dropped from the earlier one too.
      const [list = after.value] = operandsOf(convertedToSet(after.value) ?? after.value, 'compact') ?? [];
      return this.covers(kind, part(before, compacted), part(after, list), known);
    }
    const [earlier, later] = [piecesOf(kind, before.value), piecesOf(kind, after.value)];
    const inner = earlier?.kind ?? later?.kind ?? kind;
    if (earlier) return earlier.pieces.every((piece) => this.covers(inner, part(before, piece), after, known));
    if (later) return later.pieces.some((piece) => this.covers(inner, before, part(after, piece), known));
    const [keys, kept] = [literalKeys(before), literalKeys(after)];
    if (keys) return keys.every((key) => kept?.includes(key));
    const [loop, other] = [termOf(before.value), termOf(after.value)];
    if (loop?.kind !== 'for') return false;
    if (keepsKeys(loop) && this.covers('for_each', part(before, loop.collection), after, known)) return true;
    if (other?.kind !== 'for' || Boolean(loop.entryKey) !== Boolean(other.entryKey)) return false;
    const [was, is] = [before.meanings.inside(loop, 'key'), after.meanings.inside(other, 'key')];
    if (was.of(loop.entryKey ?? loop.entry) !== is.of(other.entryKey ?? other.entry)) return false;
    if (!this.covers('for_each', part(before, loop.collection), part(after, other.collection), known)) return false;
    const filtered = loop.condition ? assuming({ value: loop.condition, meanings: was }, true, known) : known;
    return !other.condition || truthOf({ value: other.condition, meanings: is }, filtered) === true;
  }
}

function isNotNegative(value: Value): boolean {
  return (boundOf(value, 'min')?.sign ?? -1) >= 0;
}

/** The collections whose keys or elements, taken together, are those of the value. */
function piecesOf(
  kind: 'for_each' | 'elements',
  value: Value,
): { kind: 'for_each' | 'elements'; pieces: readonly Value[] } | undefined {
  const source = convertedToSet(value);
  if (source) return { kind: 'elements', pieces: [source] };
  const elements = operandsOf(value, 'setunion', ...(kind === 'elements' ? ['concat', 'distinct', 'tolist'] : []));
  if (elements) return { kind: 'elements', pieces: elements };
  const merged = operandsOf(value, 'merge', 'tomap');
  if (merged) return { kind: 'for_each', pieces: merged };
  if (isSequence(value) && value.items.length > 1)
    return { kind, pieces: value.items.map((item) => tupleValue([item])) };
  if (isMapping(value) && value.entries.size > 1)
    return { kind, pieces: Array.from(value.entries, (entry) => objectValue([entry])) };
  return undefined;
}

function literalKeys({ value, meanings }: Scoped): string[] | undefined {
  const keys = isMapping(value) ? Array.from(value.entries.keys(), stringValue) : isSequence(value) && value.items;
  return keys ? keys.map((key) => meanings.of(key)) : undefined;
}

/** The condition's meaning, with `a != b` and `!a` written as the opposite of another condition. */
function atomOf({ value, meanings }: Scoped): { meaning: string; negated: boolean } {
  const compared = operandsOf(value, '==', '!=')?.map((operand) => meanings.of(operand));
  if (!compared) return { meaning: meanings.of(value), negated: false };
  return { meaning: `==${compared.sort().join()}`, negated: operandsOf(value, '!=') !== undefined };
}

function assuming(condition: Scoped, truth: boolean, known: Case): Case {
  const [opposite] = operandsOf(condition.value, '!') ?? [];
  if (opposite) return assuming(part(condition, opposite), !truth, known);
  const implied = operandsOf(condition.value, truth ? '&&' : '||') ?? [];
  const { meaning, negated } = atomOf(condition);
  return implied.reduce<Case>(
    (wider, operand) => assuming(part(condition, operand), truth, wider),
    new Map(known).set(meaning, truth !== negated),
  );
}

function truthOf(condition: Scoped, known: Case): boolean | undefined {
  const { value } = condition;
  if (value.kind === 'bool') return value.value;
  const { meaning, negated } = atomOf(condition);
  if (known.has(meaning)) return known.get(meaning) !== negated;
  const truths = operandsOf(value, '!', '&&', '||')?.map((operand) => truthOf(part(condition, operand), known));
  if (!truths) return undefined;
  if (truths.length === 1) return truths[0] === undefined ? undefined : !truths[0];
  const decisive = operandsOf(value, '||') !== undefined;
  return truths.includes(decisive) ? decisive : truths.includes(undefined) ? undefined : !decisive;
}
