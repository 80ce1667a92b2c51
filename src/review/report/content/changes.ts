/** What the plans do: destroys, other changes and moves. */
import { groupBy } from '../../../language/groups';
import { countOf } from '../../../language/text';
import { declarationOf, joinSteps, stepsOf } from '../../addresses';
import { relativeToModule } from '../../findings/moves/blocks';
import { movedResources } from '../../plans/actions';
import { listed } from '../../plans/wording';
import type { Move, SourceLocation } from '../../result';
import { capitalized, type Markup, type Phrase } from '../markup';
import type { CauseGroup, ChangeEntry } from './change-entries';
import {
  alike,
  chunks,
  distinct,
  foundIn,
  type Exhibit,
  type Found,
  type Item,
  type ReportSubject,
  type Topic,
} from './item';
import {
  addressCount,
  addressList,
  addressPhrase,
  BRIEF,
  byBlock,
  EVERY_ADDRESS,
  EVERY_BLOCK,
  linesPhrase,
  occurrencesPhrase,
} from './places';

const DOES: Readonly<Record<string, string>> = {
  'unrecognized action': 'does something unrecognized to',
  'forget and create': 'forgets and creates',
  create: 'adds',
  update: 'changes',
  drift: 'finds drift in',
  undecided: 'leaves undecided',
};

/** So that a flood of destroys can be cut short between lines. */
const BLOCKS_PER_LINE = 20;
export const NAMES_DIFFER = 'the first is shown; the others differ only by name';
/** More diffs than this that differ only in their values are shown by one example. */
const MAX_VARIANTS = 3;
const FORCES = ' # forces replacement';

function does(verb: string): string {
  return DOES[verb] ?? `${verb}s`;
}

function notesPhrase(notes: readonly string[], markup: Markup): string {
  return notes.length > 0 ? ` (${markup.text(notes.join('; '))})` : '';
}

/** The destroys with what follows from them, and all other changes. */
export function changeTopics(groups: readonly CauseGroup[], subject: ReportSubject): [destroys: Topic, others: Topic] {
  const followers = groups.filter(({ destroys, follows }) => !destroys && follows.length > 0);
  const byLeader = groupBy(followers, ({ follows }) => follows[0]!);
  const beneath = ({ objects }: CauseGroup): Item[] =>
    [...new Set(objects.map(({ address }) => declarationOf(address)))].flatMap((leader) => {
      const led = byLeader.get(leader) ?? [];
      byLeader.delete(leader);
      return led.map((group) => changeItem(group, subject));
    });
  const destroys = groups
    .filter((group) => group.destroys)
    .sort((a, b) => Number(b.losesData) - Number(a.losesData) || a.follows.length - b.follows.length)
    .flatMap((group) => [...destroyItems(group, subject), ...beneath(group)]);
  const others = groups
    .filter((group) => !group.destroys && group.follows.length === 0)
    .sort((a, b) => rankOf(a) - rankOf(b) || b.objects.length - a.objects.length)
    .flatMap((group) => [changeItem(group, subject), ...beneath(group)]);
  const leaderless = [...byLeader.values()].flat().map((group) => changeItem(group, subject));
  return [
    { noun: 'destroy', exhibitNoun: 'change', items: destroys },
    { noun: 'change', exhibitNoun: 'change', items: [...others, ...leaderless] },
  ];
}

/** Surprises first, then edits to what exists, then what is new, then what touches only the state. */
function rankOf({ entries, isUnexplained, isApplied }: CauseGroup): number {
  if (isApplied) return 4;
  if (isUnexplained) return 0;
  const has = (...verbs: string[]): boolean => entries.some(({ verb }) => verbs.includes(verb));
  return has('update', 'forget', 'forget and create') ? 1 : has('create') ? 2 : 3;
}

function exhibitOf({ verb, notes, lines, objects, namesDiffer }: ChangeEntry, { names }: ReportSubject): Exhibit {
  const remarks = namesDiffer ? [...notes, NAMES_DIFFER] : notes;
  const caption =
    (brevity = BRIEF): Phrase =>
    (markup) =>
      `${markup.bold(verb)} ${occurrencesPhrase(objects, names, markup, brevity)}${notesPhrase(remarks, markup)}`;
  return { caption: caption(), fullCaption: caption(EVERY_ADDRESS), diff: lines, size: objects.length };
}

/** Where there is one entry, the head serves as its caption. */
function evidence(
  entries: readonly ChangeEntry[],
  isNamedInFull: boolean,
  subject: ReportSubject,
): Pick<Item, 'exhibits' | 'fullNames' | 'appendix'> {
  const all = entries.flatMap(({ objects }) => objects);
  const areToldApart = entries.reduce((count, { objects }) => count + addressCount(objects), 0) === addressCount(all);
  const hasOneNote = distinct(entries, ({ notes }) => notes).length === 1;
  const exhibits = entries.map((entry): Exhibit => {
    const shortCaption: Phrase = (markup) =>
      `${entry.verb} ${addressList(
        distinct(entry.objects, ({ address }) => address),
        markup,
      )}`;
    return { ...exhibitOf(entry, subject), ...(areToldApart && hasOneNote && !entry.namesDiffer && { shortCaption }) };
  });
  const hasDiffs = entries.some(({ lines }) => lines.length > 0);
  const isUnnamed = (entry: ChangeEntry): boolean =>
    !hasDiffs || entries.length === 1 || addressCount(entry.objects) > BRIEF.addresses;
  const fullNames = isNamedInFull
    ? []
    : exhibits.filter((_, index) => isUnnamed(entries[index]!)).map((exhibit) => ({ ...exhibit, diff: undefined }));
  if (!hasDiffs) return { fullNames };
  const shapes = distinct(entries, ({ verb, lines }) => [
    verb,
    lines.map(({ marker, text }) => marker + text.replace(/ = .*/, '')),
  ]);
  if (shapes.length === 1 && entries.length > MAX_VARIANTS) {
    const rest = entries.slice(1).flatMap(({ objects }) => objects).length;
    const remark = { marker: '#', text: `(${rest} more have other values for the same arguments)` } as const;
    return { exhibits: [{ ...exhibits[0], diff: [...entries[0]!.lines, remark] }], appendix: exhibits.slice(1) };
  }
  if (entries.length > 1) return { exhibits, fullNames };
  const { lines, namesDiffer } = entries[0]!;
  const diff = namesDiffer ? [...lines, { marker: '#', text: `(${NAMES_DIFFER})` } as const] : lines;
  return { exhibits: [{ diff, size: exhibits[0]!.size, fullCaption: fullNames[0]?.fullCaption }], fullNames };
}

function followed(follows: readonly string[], markup: Markup): string {
  return listed(
    follows.map((address) => markup.code(address)),
    2,
  );
}

function leaderPhrase({ follows, objects }: CauseGroup, markup: Markup): string {
  const isDoubted = objects[0]!.project.possibleDestroys?.some(({ address }) =>
    follows.includes(declarationOf(address)),
  );
  return isDoubted
    ? `↳ Replacing ${followed(follows, markup)}, if it happens,`
    : `↳ The new ${followed(follows, markup)}`;
}

function editPhrase(lines: readonly SourceLocation[], markup: Markup): string {
  const isRemoval = lines.every(({ revision }) => revision === 'base');
  return isRemoval ? `Removing ${linesPhrase(lines, markup, '')}` : linesPhrase(lines, markup);
}

function changeItem(group: CauseGroup, subject: ReportSubject): Item {
  const { lines, follows } = group;
  // Outputs follow from the resources, so beside those they are folded.
  const isOutput = ({ objects }: ChangeEntry): boolean => objects[0]!.address.startsWith('output.');
  const outputs = group.entries.every(isOutput) ? [] : group.entries.filter(isOutput);
  const entries = outputs.length > 0 ? group.entries.filter((entry) => !isOutput(entry)) : group.entries;
  const objects = entries.flatMap((entry) => entry.objects);
  // Updates come last, next to the names of the arguments that they change.
  const byVerb = [...groupBy(entries, ({ verb }) => verb)].sort(
    ([a], [b]) => Number(a === 'update') - Number(b === 'update'),
  );
  const head: Phrase = (markup) => {
    const deeds = byVerb.map(([verb, some]) => {
      const notes = distinct(some.map((entry) => entry.notes));
      const what = occurrencesPhrase(
        some.flatMap((entry) => entry.objects),
        subject.names,
        markup,
      );
      return `${does(verb)} ${what}${notes.length === 1 ? notesPhrase(notes[0]!, markup) : ''}`;
    });
    const label = group.isApplied ? 'Applied:' : group.isUnexplained ? 'Not from this pull request:' : '';
    const cause =
      follows.length > 0 ? leaderPhrase(group, markup) : lines.length > 0 ? markup.bold(editPhrase(lines, markup)) : '';
    return capitalized([label && markup.bold(label), cause, deeds.join(', and ')].filter(Boolean).join(' '));
  };
  const edited = [...new Set(entries.filter(({ verb }) => verb === 'update').flatMap(argumentsIn))];
  const isNamedInFull =
    addressCount(objects) <= BRIEF.addresses && distinct(entries, ({ notes }) => notes).length === 1;
  const { appendix = [], ...shown } = evidence(entries, isNamedInFull, subject);
  return {
    head,
    gist: edited.length > 0 ? (markup) => `: ${markup.text(listed(edited, 4))}` : undefined,
    ...shown,
    appendix: [...appendix, ...outputs.map((entry) => exhibitOf(entry, subject))],
    isMinor: true,
    repeatsDiff: follows.length > 0 || !entries.some(({ verb }) => ['update', 'read', 'drift'].includes(verb)),
    size: objects.length,
  };
}

function argumentsIn({ lines }: ChangeEntry): string[] {
  return lines.flatMap(({ text }) => /^[\w-]+(?=\S* = )/.exec(text)?.[0] ?? []);
}

/** The forcing edits, if there is one diff and they are short enough to be read in a sentence. */
function forcingEdits(entries: readonly ChangeEntry[]): string[] {
  const forcing = entries.length === 1 ? entries[0]!.lines.filter(({ text }) => text.endsWith(FORCES)) : [];
  const isShort = forcing.length <= 2 && forcing.every(({ marker, text }) => marker === '~' && text.includes(' -> '));
  return isShort ? forcing.map(({ text }) => text.slice(0, -FORCES.length)) : [];
}

function destroyItems(group: CauseGroup, subject: ReportSubject): Item[] {
  const { entries, lines, follows, losesData } = group;
  const { verb, notes, action } = entries[0]!;
  const forcing = forcingEdits(entries);
  const why: Phrase = (markup) => {
    const reasons = notes.map((note, index) =>
      index === 0 && forcing.length > 0
        ? `forced by ${listed(forcing.map((edit) => markup.code(edit)))}`
        : markup.text(note),
    );
    if (group.looksRenamed) reasons.splice(0, 1, 'renamed, it seems, with no moved block to match');
    if (follows.length > 0) reasons.push(`follows from the new ${followed(follows, markup)}`);
    if (group.isUnexplained) reasons.push(markup.bold('not from this pull request'));
    const parts = [capitalized(reasons.join('; ')), linesPhrase(lines, markup)].filter(Boolean);
    return parts.length > 0 ? ` ${parts.join(': ')}.` : '';
  };
  const isAllSaid = forcing.length > 0 && forcing.length === entries[0]!.lines.length && !entries[0]!.namesDiffer;
  const shown = isAllSaid ? [{ ...entries[0]!, lines: [] }] : entries;
  const isNamedInFull =
    addressCount(group.objects) <= EVERY_BLOCK.addresses ||
    byBlock(group.objects).every((block) => addressCount(block) === 1);
  const lists = chunks(byBlock(group.objects), BLOCKS_PER_LINE).map((blocks) => blocks.flat());
  return lists.map((objects, index) => ({
    head: (markup) => {
      const loss = losesData ? `, ${markup.bold(`and ${objects.length > 1 ? 'their' : 'its'} data is lost`)}` : '';
      return `${markup.bold(capitalized(does(verb)))} ${occurrencesPhrase(objects, subject.names, markup, EVERY_BLOCK)}${loss}.${why(markup)}`;
    },
    ...(index === lists.length - 1 && evidence(shown, isNamedInFull, subject)),
    isDataLoss: losesData,
    repeatsDiff: action === 'delete',
    size: objects.length,
  }));
}

/** The move without the last steps and keys that it leaves alone, as the module that holds both ends would write it. */
function outermost(move: Move): Move {
  const [from, to] = [stepsOf(move.from), stepsOf(move.to)];
  while (Math.min(from.length, to.length) > 1 && joinSteps(from.slice(-1)) === joinSteps(to.slice(-1))) {
    from.pop();
    to.pop();
  }
  if (from.at(-1)!.key === to.at(-1)!.key) for (const steps of [from, to]) steps.push({ ...steps.pop()!, key: '' });
  return relativeToModule({ from: joinSteps(from), to: joinSteps(to) });
}

export function moveTopic({ review, names }: ReportSubject): Topic {
  const found = foundIn(review, ({ plan }) =>
    (plan ? movedResources(plan) : []).map(({ address, previous_address: from }) => ({ from: from!, to: address })),
  );
  const phraseOf =
    (same: readonly Found<Move>[]): Phrase =>
    (markup) => {
      const count = distinct(same, ({ finding }) => finding).length;
      const { from, to } = count > 1 ? outermost(same[0]!.finding) : same[0]!.finding;
      const target = count > 1 ? markup.code(to) : addressPhrase({ address: to, project: same[0]!.project }, markup);
      return `${count > 1 ? `${count} resources from ` : ''}${markup.code(from)} to ${target}${names.where(same, markup)}`;
    };
  const groups = alike(found, outermost);
  const each = (some: readonly Found<Move>[][]): Exhibit[] =>
    some.map((same) => ({ caption: phraseOf(same), size: same.length }));
  const exact = alike(found, (move) => move);
  const appendix = exact.length > groups.length ? each(exact) : [];
  const items: Item[] =
    groups.length <= 3
      ? groups.map((same, index) => ({
          head: (markup) => `${markup.bold('Moves')} ${phraseOf(same)(markup)}`,
          appendix: index === 0 ? appendix : [],
          isMinor: true,
          size: same.length,
        }))
      : [
          {
            head: (markup) =>
              `${markup.bold('Moves')} ${countOf(found.length, 'resource')}${names.where(found, markup)}`,
            exhibits: each(groups),
            appendix,
            isMinor: true,
            repeatsDiff: true,
            size: found.length,
          },
        ];
  return { noun: 'move', exhibitNoun: 'move', items };
}
