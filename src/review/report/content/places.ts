/** Lists of addresses and of source lines, as short as they can be while they stay true. */
import { groupBy } from '../../../language/groups';
import { countOf } from '../../../language/text';
import { declarationOf, joinSteps, stepsOf, type Step } from '../../addresses';
import { listed } from '../../plans/wording';
import type { ProjectResult, SourceLocation } from '../../result';
import { clip } from '../escape';
import type { Markup } from '../markup';
import { distinct } from './item';
import type { ProjectNames } from './project-names';

/** An object in one project. */
export interface Occurrence {
  readonly project?: ProjectResult;
  readonly address: string;
}

const parsed = new WeakMap<Occurrence, readonly Step[]>();

/** Parses each address once, since a report may have tens of thousands. */
export function stepsIn(occurrence: Occurrence): readonly Step[] {
  if (!parsed.has(occurrence)) parsed.set(occurrence, stepsOf(occurrence.address));
  return parsed.get(occurrence)!;
}

const LONGEST_ADDRESS = 500;
const LONGEST_LIST = 110;
const MAX_FILES = 3;
const MAX_LINES_IN_FILE = 4;

/** `main.tf:12, 40 and vars.tf:3`. A line that the change removes is numbered as in the base. */
export function linesPhrase(locations: readonly SourceLocation[], markup: Markup, removed = ' (removed)'): string {
  const lines = distinct(locations, ({ path, line, revision }) => [path, line, revision]);
  const files = [...groupBy(lines, ({ path, revision }) => `${revision} ${path}`).values()];
  const shown = files.slice(0, files.length > MAX_FILES ? MAX_FILES - 1 : MAX_FILES).map((some) => {
    const numbers = some
      .toSorted((a, b) => a.line - b.line)
      .slice(0, MAX_LINES_IN_FILE)
      .map((at, index) =>
        markup.link(index === 0 ? markup.path(at.path, `:${at.line}`) : markup.code(String(at.line)), at),
      );
    return (
      numbers.join(', ') +
      (some.length > MAX_LINES_IN_FILE ? ', …' : '') +
      (some[0]!.revision === 'base' ? removed : '')
    );
  });
  return listed(files.length > shown.length ? [...shown, countOf(files.length - shown.length, 'more file')] : shown);
}

export function addressPhrase({ address, project }: Occurrence, markup: Markup, shown = address): string {
  const declaration = declarationOf(address);
  const location =
    project && Object.hasOwn(project.locations, declaration) ? project.locations[declaration] : undefined;
  return markup.link(markup.code(clip(shown, LONGEST_ADDRESS)), location);
}

/** The instances of one block, in however many calls of its module. */
export function byBlock<T extends Occurrence>(occurrences: readonly T[]): T[][] {
  const blockOf = (occurrence: T): string => {
    const steps = stepsIn(occurrence);
    return `${steps.length > 1} ${steps.at(-1)!.name}`;
  };
  return [...groupBy(occurrences, blockOf).values()];
}

/** `12 × module.queue[…].aws_sqs_queue.this`, and with `keys` the first few of what `…` stands for. */
function blockPhrase(instances: readonly Occurrence[], markup: Markup, keys: number): string {
  if (instances.length === 1) return addressPhrase(instances[0]!, markup);
  const isSameDepth = instances.every((instance) => stepsIn(instance).length === stepsIn(instances[0]!).length);
  // Modules at different depths are taken as one step.
  const asTwoSteps = (steps: readonly Step[]): Step[] => [
    { name: `module.${joinSteps(steps.slice(0, -1)).replaceAll('module.', '').replaceAll('.', '/')}`, key: '' },
    steps.at(-1)!,
  ];
  const all = instances.map((instance) => (isSameDepth ? stepsIn(instance) : asTwoSteps(stepsIn(instance))));
  const varying = all[0]!.map(({ name, key }, index) => ({
    name: all.some((steps) => steps[index]!.name !== name),
    key: all.some((steps) => steps[index]!.key !== key),
  }));
  const pattern = all[0]!
    .map(
      ({ name, key }, index) =>
        (varying[index]!.name ? name.replace(/[^.]*$/, '…') : name) + (varying[index]!.key ? '[…]' : key),
    )
    .join('.');
  const short = pattern.replace(/(?:module\.…\.)+/g, 'module.….');
  const counted = `${instances.length} × ${markup.code(clip(short, LONGEST_ADDRESS))}`;
  if (keys === 0) return counted;
  const parts = all
    .slice(0, keys)
    .map((steps) =>
      steps.flatMap(({ name, key }, index) => [
        ...(varying[index]!.name ? [name.replace(/.*\./, '')] : []),
        ...(varying[index]!.key && key ? [key.slice(1, -1)] : []),
      ]),
    );
  const named = parts.map((some) => markup.code(clip(some.join(' '), 80)));
  return `${counted} (${named.join(', ')}${all.length > keys ? ', …' : ''})`;
}

export interface Brevity {
  /** Up to this many addresses are written out. More are gathered by block. */
  readonly addresses: number;
  readonly blocks: number;
  readonly keys: number;
  readonly projects: number;
}

export const BRIEF: Brevity = { addresses: 3, blocks: 3, keys: 0, projects: 4 };
export const EVERY_BLOCK: Brevity = { addresses: 6, blocks: Infinity, keys: 8, projects: 12 };
export const EVERY_ADDRESS: Brevity = { addresses: Infinity, blocks: Infinity, keys: 0, projects: Infinity };

export function addressCount(occurrences: readonly Occurrence[]): number {
  return new Set(occurrences.map(({ address }) => address)).size;
}

function addressesPhrase(unique: readonly Occurrence[], markup: Markup, brevity: Brevity, inFull: boolean): string {
  const blocks = inFull ? unique.map((one) => [one]) : byBlock(unique);
  const shown = blocks.length > brevity.blocks ? blocks.slice(0, brevity.blocks - 1) : blocks;
  const rest = unique.length - shown.flat().length;
  const moduleOf = ([first]: readonly Occurrence[]): string => joinSteps(stepsIn(first!).slice(0, -1));
  const isLong = brevity !== EVERY_ADDRESS && shown.map(([first]) => first!.address).join('').length > 2 * LONGEST_LIST;
  const phrases = shown.map((instances, index) => {
    // In a long list, an address leaves out the modules that it shares with the one before.
    const module =
      isLong && index > 0 && instances.length === 1 && shown[index - 1]!.length === 1 ? moduleOf(instances) : '';
    return module !== '' && module === moduleOf(shown[index - 1]!)
      ? addressPhrase(instances[0]!, markup, `…${instances[0]!.address.slice(module.length)}`)
      : blockPhrase(instances, markup, brevity.keys);
  });
  return listed(rest > 0 ? [...phrases, `${rest} more`] : phrases, Infinity);
}

/** Distinct addresses, without their projects. */
export function addressList(unique: readonly Occurrence[], markup: Markup): string {
  return addressesPhrase(unique, markup, { ...BRIEF, blocks: 5 }, unique.length <= BRIEF.addresses);
}

/** `a and b in prod; c in dev`. Addresses share a clause only if they are in the same projects. */
export function occurrencesPhrase(
  occurrences: readonly Occurrence[],
  names: ProjectNames,
  markup: Markup,
  brevity = BRIEF,
): string {
  if (occurrences.length === 1) return addressPhrase(occurrences[0]!, markup) + names.where(occurrences, markup);
  const byAddress = [...groupBy(occurrences, ({ address }) => address).values()];
  const projectsOf = (same: readonly Occurrence[]): string =>
    JSON.stringify([...new Set(same.map(({ project }) => project?.name))].sort());
  const clauses = [...groupBy(byAddress, projectsOf).values()];
  const isFew = byAddress.length <= brevity.addresses;
  // A few long addresses of one block are quicker to read as one pattern with their keys, which loses nothing.
  const isRepetitive =
    isFew && brevity === BRIEF && byAddress.map(([first]) => first!.address).join('').length > LONGEST_LIST;
  const [inFull, shown] = [isFew && !isRepetitive, isRepetitive ? { ...brevity, keys: brevity.addresses } : brevity];
  const clause = (some: readonly Occurrence[][]): string =>
    addressesPhrase(
      some.map(([first]) => first!),
      markup,
      shown,
      inFull,
    );
  if (clauses.length <= brevity.blocks) {
    return clauses.map((some) => clause(some) + names.where(some[0]!, markup, brevity.projects)).join('; ');
  }
  return `${clause(byAddress)}, spread over ${new Set(occurrences.map(({ project }) => project)).size} projects`;
}
