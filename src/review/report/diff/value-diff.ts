/** The difference between two values, with what is unchanged left out. */
import { STAND_IN } from '../../plans/redact';
import { SENSITIVE } from '../../plans/secret-text';
import {
  canonical,
  isEqual,
  isList,
  isObject,
  member,
  Unknown,
  type PlanObject,
  type PlanValue,
} from '../../plans/values';
import { documentPair, type YamlReader } from './documents';
import { align, indented, lineDiff, unchanged, type DiffLine } from './lines';
import { encoded, inline, INLINE_WIDTH, keyLabel, UNKNOWN, visible, wholeValue } from './whole-value';

/** Unchanged keys that are shown all the same, because they say which element of a list this is. */
const IDENTIFYING_KEYS = ['name', 'Name', 'Sid', 'key', 'id'];

function diffMembers(
  before: PlanObject,
  after: PlanObject,
  readYaml: YamlReader,
  context: readonly string[],
): DiffLine[] {
  const present = new Set([...Object.keys(before), ...Object.keys(after)]);
  const keys = [...new Set([...context.filter((key) => present.has(key)), ...[...present].sort()])];
  let hidden = 0;
  const lines = keys.flatMap((key) => {
    const [old, fresh] = [member<PlanValue>(before, key), member<PlanValue>(after, key)];
    if (!isEqual(old, fresh)) return diffValue(keyLabel(key), old, fresh, readYaml);
    if (context.includes(key) && typeof old === 'string') return wholeValue(' ', keyLabel(key), old);
    if (old !== null) hidden++;
    return [];
  });
  return [...lines, ...unchanged(hidden, 'attribute')];
}

/** For values that differ. One that is absent is `undefined`. */
export function diffValue(
  label: string,
  before: PlanValue | undefined,
  after: PlanValue | undefined,
  readYaml: YamlReader,
): DiffLine[] {
  if (before === undefined || (before === null && after !== undefined)) return wholeValue('+', label, after ?? null);
  if (after === undefined || after === null) return wholeValue('-', label, before);
  const shown = visible(after);
  if (after instanceof Unknown && isEqual(before, shown))
    return remark(wholeValue('~', label, shown), UNKNOWN.slice(1, -1));
  if (isObject(before) && isObject(shown)) {
    return enclosed(`${label}{`, diffMembers(before, shown, readYaml, label ? [] : IDENTIFYING_KEYS), '}');
  }
  if (isList(before) && isList(shown)) return enclosed(`${label}[`, diffElements(before, shown, readYaml), ']');
  const byContent = typeof before === 'string' && typeof shown === 'string' && diffText(label, before, shown, readYaml);
  return byContent || diffWhole(label, before, shown);
}

function enclosed(open: string, lines: readonly DiffLine[], close: string): DiffLine[] {
  return [{ marker: ' ', text: open }, ...indented(lines), { marker: ' ', text: close }];
}

export function remark(lines: readonly DiffLine[], note: string): DiffLine[] {
  return lines.map((line, index) => (index === 0 ? { ...line, text: `${line.text} # ${note}` } : line));
}

function diffWhole(label: string, before: PlanValue, after: PlanValue): DiffLine[] {
  const [old, fresh] = [inline(before), inline(after)];
  if (old !== undefined && fresh !== undefined) {
    const looksSame = old.replace(STAND_IN, SENSITIVE) === fresh.replace(STAND_IN, SENSITIVE);
    if (looksSame) return remark([{ marker: '~', text: label + fresh }], 'changed');
    if (old.length + fresh.length <= INLINE_WIDTH * 1.25) return [{ marker: '~', text: `${label}${old} -> ${fresh}` }];
  }
  return [...wholeValue('-', label, before), ...wholeValue('+', label, after)];
}

function diffText(label: string, before: string, after: string, readYaml: YamlReader): DiffLine[] | undefined {
  const documents = documentPair(before, after, readYaml);
  if (documents && !isEqual(documents.before, documents.after)) {
    return encoded(documents.encoder, label, diffValue('', documents.before, documents.after, readYaml));
  }
  if (documents?.encoder === 'jsonencode')
    return [{ marker: '~', text: `${label}jsonencode(…) # only formatting differs` }];
  return /\n./.test(before) || /\n./.test(after)
    ? enclosed(`${label}<<-EOT`, lineDiff(before, after), 'EOT')
    : undefined;
}

function diffElements(before: readonly PlanValue[], after: readonly PlanValue[], readYaml: YamlReader): DiffLine[] {
  return align(before.map(canonical), after.map(canonical)).flatMap(({ kept, removed, added }) => {
    const isShort = kept.length === 1 && inline(after[kept[0]!]!) !== undefined;
    const context = isShort ? wholeValue(' ', '', after[kept[0]!]!) : unchanged(kept.length, 'element');
    const edits = pairUp(
      removed.map((i) => before[i]!),
      added.map((i) => after[i]!),
    );
    return [...context, ...edits.flatMap(([old, fresh]) => diffValue('', old, fresh, readYaml))];
  });
}

type Edit = [before: PlanValue | undefined, after: PlanValue | undefined];

/** How far ahead an edited element is looked for among the added ones. */
const LOOK_AHEAD = 8;

/** An element that was edited is shown as that, rather than as one removed and one added. */
function pairUp(removed: readonly PlanValue[], added: readonly PlanValue[]): Edit[] {
  const edits: Edit[] = [];
  let next = 0;
  const addUpTo = (end: number): void => {
    while (next < end) edits.push([undefined, added[next++]]);
  };
  for (const old of removed) {
    const offset = added.slice(next, next + LOOK_AHEAD).findIndex((fresh) => isEditOf(old, fresh));
    if (offset >= 0) addUpTo(next + offset);
    edits.push([old, offset >= 0 ? added[next++] : undefined]);
  }
  addUpTo(added.length);
  return edits;
}

function isEditOf(before: PlanValue, edited: PlanValue): boolean {
  const after = visible(edited);
  if (isEqual(before, after)) return true;
  if (typeof before === 'string' && typeof after === 'string')
    return inline(before) === undefined && inline(after) === undefined;
  if (!isObject(before) || !isObject(after)) return isList(before) && isList(after);
  const identity = IDENTIFYING_KEYS.find(
    (key) => typeof member<PlanValue>(before, key) === 'string' && before[key] !== '' && typeof after[key] === 'string',
  );
  if (identity) return before[identity] === after[identity];
  const [oldKeys, keys] = [before, after].map((side) => Object.keys(side).filter((key) => side[key] !== null));
  return (
    oldKeys!.join() === keys!.join() || oldKeys!.some((key) => isEqual(before[key], member<PlanValue>(after, key)))
  );
}
