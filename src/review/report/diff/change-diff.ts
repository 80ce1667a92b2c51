import { reserveMemory } from '../../../language/memory';
import type { JsonChange } from '../../../runtime/plan/json-plan';
import { actionOf } from '../../plans/actions';
import { STAND_IN } from '../../plans/redact';
import { SENSITIVE } from '../../plans/secret-text';
import {
  Unknown,
  afterValue,
  hasFlag,
  isEqual,
  isList,
  isObject,
  member,
  type PlanObject,
  type PlanValue,
} from '../../plans/values';
import type { YamlReader } from './documents';
import { LINE_BYTES, unchanged, type DiffLine } from './lines';
import { diffValue, remark } from './value-diff';
import { UNKNOWN, keyLabel, wholeValue } from './whole-value';

/** The attribute lines for one resource of a redacted plan. */
export function resourceDiff(change: JsonChange, readYaml: YamlReader): DiffLine[] {
  const [before, after] = [change.before ?? null, afterValue(change)];
  if (actionOf(change) === 'forget' || actionOf(change) === 'no-op') return [];
  if (isObject(before) && isObject(after)) return finished(updatedAttributes(change, before, after, readYaml));
  if (isObject(after)) return finished(allAttributes('+', after));
  if (isObject(before) && after === null) return finished(allAttributes('-', before));
  return isEqual(before, after) ? [] : finished(diffValue('', before, after, readYaml));
}

export function outputDiff(name: string, change: JsonChange, readYaml: YamlReader): DiffLine[] {
  const [label, before, after] = [keyLabel(name), change.before ?? null, afterValue(change)];
  if (actionOf(change) === 'create') return finished(wholeValue('+', label, after));
  if (actionOf(change) === 'delete') return finished(wholeValue('-', label, before));
  return finished(isEqual(before, after) ? wholeValue('~', label, after) : diffValue(label, before, after, readYaml));
}

/** The numbers of stand-ins have served to find what changed, and mean nothing to a reader. */
function finished(lines: readonly DiffLine[]): DiffLine[] {
  reserveMemory(lines.reduce((bytes, { text }) => bytes + LINE_BYTES + 6 * text.length, 0));
  return lines.map((line) =>
    line.text.includes('(sensitive value ')
      ? { marker: line.marker, text: line.text.replace(STAND_IN, SENSITIVE) }
      : line,
  );
}

/** What a provider will fill in comes last and on one line, since a new resource has dozens of such attributes. */
function allAttributes(marker: '+' | '-', value: PlanObject): DiffLine[] {
  const lines: DiffLine[] = [];
  const computed: string[] = [];
  for (const key of Object.keys(value).sort()) {
    const item = value[key]!;
    if (item instanceof Unknown && item.text === undefined) computed.push(key);
    else if (item !== null && !(isList(item) && item.length === 0)) wholeValue(marker, keyLabel(key), item, lines);
  }
  if (computed.length > 0) lines.push({ marker, text: `${computed.join(', ')} = ${UNKNOWN}` });
  return lines;
}

function updatedAttributes(
  change: JsonChange,
  before: PlanObject,
  after: PlanObject,
  readYaml: YamlReader,
): DiffLine[] {
  const forcing = new Set((change.replace_paths ?? []).map(([attribute]) => attribute));
  const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])].sort();
  let hidden = 0;
  const lines = keys.flatMap((key) => {
    const [old = null, fresh = null] = [member<PlanValue>(before, key), member<PlanValue>(after, key)];
    if (!isEqual(old, fresh)) {
      const diff = diffValue(keyLabel(key), old, fresh, readYaml);
      return forcing.has(key) ? remark(diff, 'forces replacement') : diff;
    }
    const [wasMarked, isMarked] = [change.before_sensitive, change.after_sensitive].map((flags) =>
      hasFlag(member(flags, key)),
    );
    if (wasMarked !== isMarked && old !== null) {
      return remark(wholeValue('~', keyLabel(key), old), isMarked ? 'becomes sensitive' : 'is no longer sensitive');
    }
    if (old !== null) hidden++;
    return [];
  });
  return [...lines, ...unchanged(hidden, 'attribute')];
}
