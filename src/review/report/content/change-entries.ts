/** The changes of all projects, each distinct one once, and gathered by what causes them. */
import { groupBy } from '../../../language/groups';
import { containersOf, declarationOf, joinSteps, stepsOf } from '../../addresses';
import { causeAcrossProjects } from '../../findings/causes/upstream';
import { findDataLoss } from '../../findings/data-loss';
import { isDestructive } from '../../plans/actions';
import { SENSITIVE } from '../../plans/secret-text';
import type { Cause, ProjectResult, SourceLocation } from '../../result';
import { describeChanges, type ChangeGroup } from '../changes';
import { condense, withoutComputed } from '../diff/condense';
import type { YamlReader } from '../diff/documents';
import { UNKNOWN } from '../diff/whole-value';
import { distinct, type ReportSubject } from './item';
import { stepsIn, type Occurrence } from './places';

export interface ChangedObject extends Occurrence {
  readonly project: ProjectResult;
  readonly cause?: Cause;
}

/** What sets a change apart from others with the same diff. */
interface Standing {
  /** It destroys something, and has not been applied yet. */
  readonly destroys: boolean;
  readonly losesData: boolean;
  readonly looksRenamed: boolean;
  readonly isApplied: boolean;
  readonly isUnexplained: boolean;
}

/** The same change to any number of objects, in any number of projects. */
export interface ChangeEntry extends Omit<ChangeGroup, 'addresses' | 'resource'>, Standing {
  readonly objects: readonly ChangedObject[];
  /** The diff is the first object's. The others have their own names or keys in the place of its. */
  readonly namesDiffer?: boolean;
}

export interface CauseGroup extends Standing {
  readonly entries: readonly ChangeEntry[];
  readonly objects: readonly ChangedObject[];
  readonly lines: readonly SourceLocation[];
  /** The new objects that these changes follow from, if no edited line reaches them. */
  readonly follows: readonly string[];
}

export function causeGroups(subject: ReportSubject, readYaml: YamlReader): CauseGroup[] {
  const single = subject.review.projects.flatMap((project) => entriesOf(project, subject, readYaml));
  const same = merge(single, (entry) => diffText(entry));
  const entries = merge(same, (entry) => withoutOwnNames(diffText(entry), entry.objects, subject), true);
  return [...groupBy(entries, groupKey).values()].map((some) => {
    const objects = some.flatMap((entry) => entry.objects);
    return { ...standingOf(some[0]!), entries: some, objects, ...causeOf(objects, some[0]!.destroys) };
  });
}

function entriesOf(project: ProjectResult, { detail, review }: ReportSubject, readYaml: YamlReader): ChangeEntry[] {
  const { plan, engine } = project;
  if (!plan || project.abandonsState) return [];
  const isApplied = project.outcome === 'applied';
  const lost = new Set(findDataLoss(project).map(({ address }) => address));
  const saved = new Set(project.suggestedMoves.flatMap(({ saves }) => saves));
  const unexplained = new Set(project.unexplained);
  return describeChanges(plan, detail, readYaml).map(({ addresses, resource, ...change }) => {
    const address = addresses[0]!;
    const isDrift = change.verb === 'drift';
    const destroys = !isApplied && !isDrift && resource !== undefined && isDestructive(resource);
    const object = {
      project,
      address,
      cause: isDrift ? undefined : causeAcrossProjects(address, project, review),
    };
    const module = joinSteps(stepsIn(object).slice(0, -1));
    // What a rename destroys is shown again as what it creates, and a removed output's value is in the base.
    const isPlainlyGone = saved.has(address) || (engine === 'preview' && change.verb === 'remove');
    const lines = change.action === 'replace' ? withoutComputed(change.lines, address) : change.lines;
    return {
      ...change,
      notes: engine === 'preview' && change.verb === 'undecided' ? change.notes.slice(0, -1) : change.notes,
      lines: condense(isPlainlyGone ? [] : lines, module && `${module}.`, engine === 'preview'),
      objects: [object],
      destroys,
      losesData: destroys && lost.has(address),
      looksRenamed: destroys && saved.has(address),
      isApplied,
      isUnexplained: !isDrift && unexplained.has(address),
    };
  });
}

function standingOf({ destroys, losesData, looksRenamed, isApplied, isUnexplained }: Standing): Standing {
  return { destroys, losesData, looksRenamed, isApplied, isUnexplained };
}

function standingKey(standing: Standing): string {
  return Object.values(standingOf(standing)).map(Number).join('');
}

function diffText({ lines }: ChangeEntry): string {
  return lines.map(({ marker, text }) => marker + text).join('\n');
}

function merge(
  entries: readonly ChangeEntry[],
  textOf: (entry: ChangeEntry) => string,
  namesDiffer = false,
): ChangeEntry[] {
  const keyOf = (entry: ChangeEntry): string => {
    const first = entry.objects[0]!;
    const { cause } = first;
    const hasValues = entry.lines.some(({ text }) => !text.includes(SENSITIVE) && !text.includes(UNKNOWN));
    // Without values to compare, or with all of an object for one, only a block's own instances are alike.
    const block = (entry.action === 'update' || entry.verb === 'read') && hasValues ? '' : stepsIn(first).at(-1)!.name;
    const followed = cause?.lines.length === 0 && cause.follows?.map((leader) => stepsOf(leader).at(-1)!.name);
    return [entry.verb, entry.notes, standingKey(entry), block, cause === undefined, followed, textOf(entry)].join(
      '\0',
    );
  };
  return [...groupBy(entries, keyOf).values()].map((some) =>
    some.length === 1 ? some[0]! : { ...some[0]!, objects: some.flatMap(({ objects }) => objects), namesDiffer },
  );
}

/** An object's keys, and the names of its block, its modules and its project. */
function ownNames(object: ChangedObject, { names }: ReportSubject): string[] {
  const { project } = object;
  const inAddress = stepsIn(object).flatMap(({ name, key }) => [
    name.replace(/.*\./, ''),
    key.replace(/^\["?|"?\]$/g, ''),
  ]);
  return [...inAddress, ...names.short(project.name).split(/[/:@]/), project.workspace].filter(Boolean);
}

/** Blanks those names where they are whole words in a value. A number counts only as an index or a suffix. */
function withoutOwnNames(text: string, objects: readonly ChangedObject[], subject: ReportSubject): string {
  const first = ownNames(objects[0]!, subject);
  const last = objects.length > 1 ? ownNames(objects.at(-1)!, subject) : first;
  const own = first.filter((name) => last.includes(name) && text.includes(name)).sort((a, b) => b.length - a.length);
  const isWordy = (character = ''): boolean => /[a-z\d]/i.test(character);
  return own.reduce(
    (blanked, name) =>
      blanked.replaceAll(name, (_, at: number) => {
        const [before, after] = [blanked.slice(Math.max(0, at - 2), at), blanked[at + name.length]];
        const fits = /^\d+$/.test(name) ? /\[$|[a-z][-_]$/i.test(before) : !isWordy(before.at(-1));
        const isLabel = blanked.startsWith(' = ', at + name.length);
        return fits && !isWordy(after) && !isLabel ? '\0' : name;
      }),
    text,
  );
}

function causeOf(objects: readonly ChangedObject[], preferForcing: boolean): Pick<CauseGroup, 'lines' | 'follows'> {
  const causes = objects.flatMap(({ cause }) => cause ?? []);
  const lines = distinct(causes.flatMap((cause) => (preferForcing && cause.forcing) || cause.lines));
  return { lines, follows: lines.length > 0 ? [] : [...new Set(causes.flatMap(({ follows = [] }) => follows))] };
}

function isOwnBlock(at: SourceLocation, { address, project }: ChangedObject, { action, verb }: ChangeEntry): boolean {
  if (verb === 'import') return true;
  if (!['create', 'delete', 'forget'].includes(action)) return false;
  const startsThere = (block: string): boolean =>
    project.locations[block]?.path === at.path && project.locations[block].line === at.line;
  return address.startsWith('output.') || containersOf(declarationOf(address)).some(startsThere);
}

function groupKey(entry: ChangeEntry): string {
  const { lines, follows } = causeOf(entry.objects, entry.destroys);
  const declaration = declarationOf(entry.objects[0]!.address);
  const places = entry.objects.flatMap((object) =>
    causeOf([object], entry.destroys).lines.map((at) =>
      // Blocks that come or go each have a line of their own, and are gathered by file.
      isOwnBlock(at, object, entry) ? `${at.revision} ${at.path}` : JSON.stringify(at),
    ),
  );
  const uncaused = lines.length + follows.length === 0 && [entry.verb, entry.action === 'update' && declaration];
  const reasons = entry.destroys && [entry.verb, entry.notes];
  return JSON.stringify([standingKey(entry), [...new Set(places)].sort(), follows, uncaused, reasons]);
}
