/** Makes a resource's diff quick to read in a review. `plan` and `show` print theirs whole. */
import { clip } from '../escape';
import { align, type DiffLine } from './lines';
import { flattenNesting } from './nesting';
import { UNKNOWN } from './whole-value';

/** A pair of lines wider than this is cut to what differs. */
const WIDE = 110;
const CONTEXT = 28;
const WIDEST = 240;
const LONGEST_TERM = 90;

const COUNT_OF_UNCHANGED = /^\s*\(\d+ unchanged attributes?\)$/;

/**
 * `module` is the resource's own module instance with its final dot, which its terms need not repeat. Only a preview's
 * new values are shortened, since the pull request's diff has them; what a real plan will write is shown whole.
 */
export function condense(lines: readonly DiffLine[], module: string, isPreview: boolean): DiffLine[] {
  const kept = flattenNesting(lines.filter(({ marker, text }) => marker !== '#' || !COUNT_OF_UNCHANGED.test(text))).map(
    ({ marker, text }) => ({ marker, text: isPreview ? plainTerms(text, module) : text }),
  );
  const paired = new Set<number>();
  for (const [old, fresh] of editedPairs(kept)) {
    if (Math.max(kept[old]!.text.length, kept[fresh]!.text.length) <= WIDE) continue;
    const cut = whatDiffers(kept[old]!.text, kept[fresh]!.text);
    [kept[old]!.text, kept[fresh]!.text] = cut;
    paired.add(old).add(fresh);
  }
  return kept.map(({ marker, text }, index) => {
    if (marker !== ' ' && !isPreview) return { marker, text };
    const [, value = text, remark = ''] = /^(.*)( # [a-z ]+)$/s.exec(text) ?? [];
    return { marker, text: clip(paired.has(index) ? value : shortTerms(value), WIDEST) + remark };
  });
}

/**
 * A replacement has all of its computed attributes anew, which goes without saying. A preview writes them as terms of
 * the object's own `address`, and they are left out; those of a real plan share one line.
 */
export function withoutComputed(lines: readonly DiffLine[], address: string): DiffLine[] {
  const unknown: string[] = [];
  const kept = lines.filter(({ marker, text }) => {
    const [, name, value] = (marker === '~' && /^([\w-]+) = (.*)$/.exec(text)) || [];
    const becomesUnknown = value?.endsWith(` -> ${UNKNOWN}`);
    if (becomesUnknown) unknown.push(name!);
    return !becomesUnknown && value !== `"\${${address}.${name}}" # known after apply`;
  });
  return unknown.length > 0 ? [...kept, { marker: '~', text: `${unknown.join(', ')} = ${UNKNOWN}` }] : kept;
}

/** `"${module.a.aws_vpc.main.id}"` becomes `aws_vpc.main.id`, as the module's author wrote it. */
function plainTerms(text: string, module: string): string {
  if (!text.includes('${')) return text;
  const local = module === '' ? text : text.replace(/\$\{.*\}/, (terms) => terms.replaceAll(module, ''));
  return local.replace(/"\$\{([^{}]{1,90})\}"/g, '$1');
}

/** Empties the innermost brackets of a long term, level by level, until what is left can be read. */
function shortTerms(text: string): string {
  const start = text.indexOf('${');
  if (start < 0 || text.length - start <= LONGEST_TERM) return text;
  for (let deepest = 4; ; deepest--) {
    let [depth, short] = [0, ''];
    for (const character of text.slice(start)) {
      if (')]}'.includes(character)) depth--;
      if (depth <= deepest) short += character;
      else if (!short.endsWith('…')) short += '…';
      if ('([{'.includes(character)) depth++;
    }
    if (depth !== 0) return text;
    if (short.length <= LONGEST_TERM || deepest === 2) return text.slice(0, start) + short;
  }
}

/** The indexes of each removed line and of the added line that takes its place. */
function editedPairs(lines: readonly DiffLine[]): [number, number][] {
  const markers = lines.map(({ marker }) => marker).join('');
  return [...markers.matchAll(/(-+)(\+*)/g)].flatMap(({ index, 1: removed, 2: added }) =>
    Array.from({ length: Math.min(removed!.length, added!.length) }, (_, offset): [number, number] => [
      index + offset,
      index + removed!.length + offset,
    ]),
  );
}

/** Both texts, with the middle of each long stretch that they share left out. */
function whatDiffers(before: string, after: string): [string, string] {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\d]{1,24}|./gsu) ?? [];
  const [old, fresh] = [wordsOf(before), wordsOf(after)];
  const join = (words: readonly string[], indexes: readonly number[]): string => indexes.map((i) => words[i]).join('');
  const label = /^\s*(?:\S+ = )?/.exec(after)![0].length;
  const cut: [string, string] = ['', ''];
  for (const { kept, removed, added } of align(old, fresh)) {
    const shared = [...join(fresh, kept)];
    const isFirst = cut[0] === '' && cut[1] === '';
    const [lead, trail] = [isFirst ? label + 1 : CONTEXT, CONTEXT];
    const context =
      shared.length > lead + trail + 8 ? [...shared.slice(0, lead), '…', ...shared.slice(-trail)] : shared;
    cut[0] += context.join('') + join(old, removed);
    cut[1] += context.join('') + join(fresh, added);
  }
  return cut;
}
