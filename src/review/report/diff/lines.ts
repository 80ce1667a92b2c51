import { diffArrays } from 'diff';
import { reserveMemory } from '../../../language/memory';
import { countOf } from '../../../language/text';

/** The marker comes from the structure of a change, never from its text. `#` marks a remark of ours. */
export interface DiffLine {
  readonly marker: ' ' | '+' | '-' | '~' | '#';
  readonly text: string;
}

export function indented(lines: readonly DiffLine[]): DiffLine[] {
  return lines.map(({ marker, text }) => ({ marker, text: `  ${text}` }));
}

export function unchanged(count: number, noun: string): DiffLine[] {
  return count > 0 ? [{ marker: '#', text: `(${countOf(count, `unchanged ${noun}`)})` }] : [];
}

/** Items that both sequences have, then those that only one has, by index. */
export interface Run {
  readonly kept: readonly number[];
  readonly removed: readonly number[];
  readonly added: readonly number[];
}

/** Aligning costs the square of the number of edits. Past this many, the middle is shown as replaced. */
const MAX_EDITS = 500;

export function align(before: readonly string[], after: readonly string[]): Run[] {
  const parts = diffArrays([...before], [...after], { maxEditLength: MAX_EDITS }) ?? coarseParts(before, after);
  const runs = [{ kept: [] as number[], removed: [] as number[], added: [] as number[] }];
  let [old, fresh] = [0, 0];
  for (const { added, removed, count } of parts) {
    if (!added && !removed) runs.push({ kept: [], removed: [], added: [] });
    const run = runs.at(-1)!;
    for (let i = 0; i < count; i++) {
      if (removed) run.removed.push(old);
      else (added ? run.added : run.kept).push(fresh);
      if (!added) old++;
      if (!removed) fresh++;
    }
  }
  return runs;
}

function coarseParts(
  before: readonly string[],
  after: readonly string[],
): { added?: boolean; removed?: boolean; count: number }[] {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return [
    { count: head },
    { removed: true, count: before.length - head - tail },
    { added: true, count: after.length - head - tail },
    { count: tail },
  ];
}

/** What a line takes beside its text, in all the copies that a report makes of it. */
export const LINE_BYTES = 600;

export function linesOf(text: string): string[] {
  let count = 0;
  for (let at = 0; (at = text.indexOf('\n', at) + 1) > 0;) count++;
  reserveMemory(count * LINE_BYTES);
  return text.replace(/\r?\n$/, '').split(/\r?\n/);
}

const CONTEXT = 2;

/** Two texts by line, with a little context around each edit. */
export function lineDiff(before: string, after: string): DiffLine[] {
  const [old, fresh] = [linesOf(before), linesOf(after)];
  const runs = align(old, fresh).filter(({ kept, removed, added }) => kept.length + removed.length + added.length > 0);
  if (runs.every(({ removed, added }) => removed.length + added.length === 0)) {
    return [{ marker: '~', text: '(only line endings or the final newline differ)' }];
  }
  const show = (marker: DiffLine['marker'], lines: string[], indexes: readonly number[]): DiffLine[] =>
    indexes.map((index) => ({ marker, text: lines[index]! }));
  return runs.flatMap(({ kept, removed, added }, position) => {
    const [leading, trailing] = [position > 0 ? CONTEXT : 0, removed.length + added.length > 0 ? CONTEXT : 0];
    const hidden = kept.length - leading - trailing;
    const context =
      hidden > 1
        ? [
            ...show(' ', fresh, kept.slice(0, leading)),
            ...unchanged(hidden, 'line'),
            ...show(' ', fresh, kept.slice(leading + hidden)),
          ]
        : show(' ', fresh, kept);
    return [...context, ...show('-', old, removed), ...show('+', fresh, added)];
  });
}
