/** Decides what of a report is open and what is folded, and writes it as sections that a byte budget can cut. */
import { countOf } from '../../../language/text';
import type { Priority, Section } from '../budget';
import { PLAIN } from '../colors';
import type { Exhibit, Item, Topic } from '../content/item';
import { diagnosticBody } from '../diagnostics-markdown';
import type { DiffLine } from '../diff/lines';
import { clip, markdownFence } from '../escape';
import { htmlMarkup, markdownMarkup, textMarkup, type Markup, type SourceUrl } from '../markup';

/**
 * - `open`: the head and the exhibits.
 * - `line`: the head alone. Any exhibits are in the fold that ends the topic.
 * - `fold`: a fold of its own, whose summary is the head.
 * - `hidden`: all of it is in the fold that ends the topic.
 */
type Placement = 'open' | 'line' | 'fold' | 'hidden';

/** How much of a folded diff is shown before room is given to the rest of it. */
const FIRST_LINES = 40;
const FIRST_COLUMNS = 300;

/** A real plan's values are not cut, so a few lines can be very long. */
const LONGEST_OPEN = 8000;

const FOLD_END = '</details>\n\n';

function foldStart(summary: string): string {
  return `<details><summary>${summary}</summary>\n<br>\n\n`;
}

export function lineCount(text: string): number {
  return text.split('\n').length - 1;
}

/** GitHub colours a line that starts with `!` as changed, and knows nothing of `~`. */
function diffRows(lines: readonly DiffLine[]): string[] {
  return lines.map(({ marker, text }) => `${marker === '~' ? '!' : marker} ${text}`);
}

function diffBlock(rows: readonly string[]): string {
  return rows.length > 0 ? `${markdownFence(rows.join('\n'), 'diff')}\n\n` : '';
}

export class Layout {
  private readonly markdown: Markup;
  private readonly html: Markup;
  private readonly placements = new Map<Item, Placement>();

  /** `room` is in lines outside folds, blank ones included. Items that are not minor stay open even beyond it. */
  constructor(
    private readonly topics: readonly Topic[],
    room: number,
    sourceUrl?: SourceUrl,
  ) {
    [this.markdown, this.html] = [markdownMarkup(sourceUrl), htmlMarkup(sourceUrl)];
    const items = topics.flatMap((topic) => topic.items);
    const hasExhibits = ({ exhibits }: Item): boolean => Boolean(exhibits?.length);
    const mayOpen = (item: Item): boolean =>
      hasExhibits(item) && this.leastLines(item) <= room && this.openExhibits(item).length <= LONGEST_OPEN;
    for (const item of items) this.placements.set(item, item.isAside ? 'fold' : hasExhibits(item) ? 'open' : 'line');
    if (
      items.length <= room &&
      items.every((item) => item.isAside || !hasExhibits(item) || mayOpen(item)) &&
      this.visibleLines() <= room
    )
      return;

    for (const item of items) this.placements.set(item, item.isMinor ? 'hidden' : 'line');
    const place = (candidates: readonly Item[], placementOf: (item: Item) => Placement, limit = room): void => {
      for (const item of candidates.slice(0, room)) {
        const [earlier, linesBefore] = [this.placements.get(item)!, this.visibleLines()];
        this.placements.set(item, placementOf(item));
        if (this.visibleLines() > Math.max(limit, linesBefore)) this.placements.set(item, earlier);
      }
    };
    const minor = items.filter((item) => item.isMinor);
    const worthOpening = items.filter((item) => !item.repeatsDiff && !item.isAside && mayOpen(item));
    const ownLine = (item: Item): Placement => (hasExhibits(item) ? 'fold' : 'line');
    // Each topic gets its first line before any gets more, and a list of changes leaves room for a diff or two.
    place(
      topics.flatMap((topic) => topic.items.find((item) => item.isMinor) ?? []),
      ownLine,
    );
    place(
      worthOpening.filter((item) => !item.isMinor),
      () => 'open',
    );
    place(minor, ownLine, room - 6);
    place(
      worthOpening
        .filter((item) => this.placements.get(item) === 'fold')
        .sort((a, b) => this.leastLines(a) - this.leastLines(b)),
      () => 'open',
    );
    place(
      minor.filter((item) => this.placements.get(item) === 'hidden'),
      ownLine,
    );
  }

  sections(topic: Topic): Section[] {
    const runs = this.runs(topic).flatMap((run) => this.runSections(run, topic));
    return [...runs, ...this.closingFold(topic)];
  }

  private leastLines({ exhibits = [] }: Item): number {
    return exhibits.reduce((lines, { diff }) => lines + Math.max(1, diff?.length ?? 0), 0);
  }

  private visibleLines(): number {
    let lines = 0;
    for (const topic of this.topics) {
      for (const run of this.runs(topic)) {
        const [first] = run as [Item];
        const placement = this.placements.get(first);
        lines += run.length + 1 + (first.isDataLoss ? 1 : 0);
        if (placement === 'open') lines += lineCount(this.openExhibits(first));
      }
      if (topic.items.some((item) => this.isInClosingFold(item))) lines += 2;
    }
    return lines;
  }

  /** The items that are shown, with neighbours that make one list, or one stack of folds, together. */
  private runs({ items, noun }: Topic): Item[][] {
    const runs: Item[][] = [];
    const isFold = (item: Item): number => Number(this.placements.get(item) === 'fold');
    // Changes have no order that must be kept, and folds read best as one stack.
    const shown = items.filter((item) => this.placements.get(item) !== 'hidden');
    for (const item of noun === 'change' ? shown.sort((a, b) => isFold(a) - isFold(b)) : shown) {
      const [placement, last] = [this.placements.get(item), runs.at(-1)?.[0]];
      const continues =
        last &&
        placement !== 'open' &&
        this.placements.get(last) === placement &&
        !last.isDataLoss === !item.isDataLoss;
      if (continues) runs.at(-1)!.push(item);
      else runs.push([item]);
    }
    return runs;
  }

  private runSections(run: readonly Item[], { noun, exhibitNoun }: Topic): Section[] {
    const [first] = run as [Item];
    const placement = this.placements.get(first);
    if (placement === 'fold') {
      return run.map((item) => {
        const open = foldStart(item.head(this.html) + (item.gist?.(this.html) ?? ''));
        const close = item === run.at(-1) ? FOLD_END : '</details>\n';
        return this.foldSection([...item.exhibits!, ...(item.appendix ?? [])], exhibitNoun, open, close);
      });
    }
    const lead = (first.isDataLoss ? '> ' : '') + (run.length > 1 ? '- ' : '');
    const heads = run.map((item) => {
      const gist = placement === 'line' && item.exhibits?.length ? (item.gist?.(this.markdown) ?? '') : '';
      return `${lead}${item.head(this.markdown)}${gist}\n`;
    });
    const open = first.isDataLoss ? '> [!CAUTION]\n' : '';
    const sizes = run.map(({ size = 1 }) => size);
    const own = first.isMinor && noun === 'destroy' ? exhibitNoun : noun;
    if (placement === 'line') return [{ forms: [own], open, close: '\n', items: heads.map((head) => [head]), sizes }];
    const forms = [`${heads[0]}\n`, `${heads[0]}\n${this.openExhibits(first)}`];
    if (first.isMinor) return [{ forms: [own], open, close: '', items: [forms.slice(1)], sizes }];
    return [{ forms: [own, fullerThan(exhibitNoun)], open, close: '', items: [forms], sizes }];
  }

  /** Several diffs share one block, with their captions as its hunk headers. */
  private openExhibits({ exhibits = [] }: Item): string {
    if (exhibits.every(({ diff }) => diff)) {
      const plain = textMarkup(PLAIN);
      return diffBlock(
        exhibits.flatMap(({ caption: long, shortCaption: caption = long, diff }) => [
          ...(caption ? [`@@ ${caption(plain)} @@`] : []),
          ...diffRows(diff!),
        ]),
      );
    }
    const text = exhibits.map((exhibit) => this.exhibitForms(exhibit).at(-1)).join('');
    return text.endsWith('\n\n') ? text : `${text}\n`;
  }

  /** From the briefest to the fullest. */
  private exhibitForms({
    caption,
    fullCaption = caption,
    diff = [],
    code,
    diagnostic,
  }: Exhibit): [string, string, string] {
    const [brief, full] = [caption, fullCaption].map((phrase) => phrase?.(this.markdown)) as [string?, string?];
    if (!code && !diagnostic && diff.length === 0) return [`- ${brief}\n`, `- ${brief}\n`, `- ${full}\n`];
    const paragraph = (text?: string): string => (text ? `${text}\n\n` : '');
    if (code || diagnostic) {
      const whole =
        paragraph(full) + paragraph(code ? markdownFence(code.text, code.language) : diagnosticBody(diagnostic!));
      return [whole, whole, whole];
    }
    const start = diff.slice(0, FIRST_LINES).map(({ marker, text }) => ({ marker, text: clip(text, FIRST_COLUMNS) }));
    if (diff.length > FIRST_LINES) start.push({ marker: '#', text: `(${diff.length - FIRST_LINES} more lines)` });
    return [
      paragraph(brief),
      paragraph(brief) + diffBlock(diffRows(start)),
      paragraph(full) + diffBlock(diffRows(diff)),
    ];
  }

  private foldSection(exhibits: readonly Exhibit[], noun: Priority, open: string, close: string): Section {
    const forms = exhibits.map((exhibit) => this.exhibitForms(exhibit));
    // A list needs an empty line after it, before a paragraph or the end of the fold.
    const isBullet = (index: number): boolean => forms[index]?.[2].startsWith('- ') === true;
    const items = forms.map((some, index) =>
      isBullet(index) && !isBullet(index + 1) ? some.map((form) => `${form}\n`) : some,
    );
    return { forms: [noun, 'diff', 'whole diff'], open, close, items, sizes: exhibits.map(({ size = 1 }) => size) };
  }

  private appendixOf(item: Item): Exhibit[] {
    if (this.placements.get(item) === 'fold') return [];
    const isAbridged = this.placements.get(item) === 'open' || !item.exhibits?.length;
    return [...((isAbridged && item.fullNames) || []), ...(item.appendix ?? [])];
  }

  private isInClosingFold(item: Item): boolean {
    const placement = this.placements.get(item);
    return (
      placement === 'hidden' ||
      Boolean(placement === 'line' && item.exhibits?.length) ||
      this.appendixOf(item).length > 0
    );
  }

  private closingFold({ items, noun, exhibitNoun }: Topic): Section[] {
    const folded = items.filter((item) => this.isInClosingFold(item));
    if (folded.length === 0) return [];
    const exhibits = folded.flatMap((item): Exhibit[] => {
      const { head, exhibits: own = [], size } = item;
      const appendix = this.appendixOf(item);
      const placement = this.placements.get(item);
      if (placement === 'open' || placement === 'fold' || (placement === 'line' && own.length === 0)) return appendix;
      const [first, ...rest] = own;
      if (first && !first.caption)
        return [
          ...(first.fullCaption ? [{ caption: head, size: 0 }, first] : [{ ...first, caption: head }]),
          ...rest,
          ...appendix,
        ];
      return [
        ...(placement === 'hidden' ? [{ caption: head, size: own.length > 0 ? 0 : size }] : []),
        ...own,
        ...appendix,
      ];
    });
    const hidden = folded.filter((item) => this.placements.get(item) === 'hidden');
    const count = hidden.reduce((total, { size = 1 }) => total + size, 0);
    const kind = noun === 'destroy' ? exhibitNoun : noun;
    const summary =
      count > 0
        ? countOf(count, hidden.length < items.length ? `more ${kind}` : kind)
        : (FOLD_TITLES[noun] ?? 'More on this');
    return [this.foldSection(exhibits, exhibitNoun, foldStart(summary), FOLD_END)];
  }
}

const FOLD_TITLES: Partial<Record<Priority, string>> = {
  destroy: 'Details of what is destroyed',
  error: 'Details of the errors',
  suggestion: 'The blocks to add',
  hazard: 'Details and remedies',
  change: 'More detail',
  move: 'Every move',
};

/** An open item's exhibits are its second form, and need a priority that is not its first form's. */
function fullerThan(exhibitNoun: Priority): Priority {
  return exhibitNoun.endsWith(' detail') ? exhibitNoun : 'open detail';
}
