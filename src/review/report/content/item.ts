/** What a report says, apart from how it is laid out. */
import { groupBy } from '../../../language/groups';
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import type { ProjectResult, Review } from '../../result';
import type { Priority } from '../budget';
import type { Detail } from '../changes';
import type { DiffLine } from '../diff/lines';
import type { Phrase } from '../markup';
import type { ProjectNames } from './project-names';

/** What every part of one report is written from. */
export interface ReportSubject {
  readonly review: Review;
  readonly detail: Detail;
  readonly names: ProjectNames;
}

/** Supports an item: a diff, code to paste, a diagnostic's source line, or only a caption. */
export interface Exhibit {
  readonly caption?: Phrase;
  /** Takes its place within an open diff, where the head above says the rest. */
  readonly shortCaption?: Phrase;
  /** For when there is room to name every address. */
  readonly fullCaption?: Phrase;
  readonly diff?: readonly DiffLine[];
  readonly code?: { readonly language: string; readonly text: string };
  readonly diagnostic?: JsonDiagnostic;
  /** How many things it stands for, if not one. */
  readonly size?: number;
}

/** One thing that a report says. */
export interface Item {
  readonly head: Phrase;
  /** Follows the head where the exhibits are folded away. */
  readonly gist?: Phrase;
  readonly exhibits?: readonly Exhibit[];
  /** The addresses that the head and the open exhibits abridge. Folded exhibits name them all, and then these go. */
  readonly fullNames?: readonly Exhibit[];
  /** Always folded. */
  readonly appendix?: readonly Exhibit[];
  /** In a long report the head may be folded away too. */
  readonly isMinor?: boolean;
  /** The exhibits mostly repeat the pull request's diff, so only a short report opens them. */
  readonly repeatsDiff?: boolean;
  /** It is folded even in a short report. */
  readonly isAside?: boolean;
  readonly isDataLoss?: boolean;
  /** How many things it stands for, if not one. */
  readonly size?: number;
}

export interface Topic {
  /** Names the items where some are left out, and ranks them for room. */
  readonly noun: Priority;
  readonly exhibitNoun: Priority;
  readonly items: readonly Item[];
}

export interface Found<Finding> {
  readonly finding: Finding;
  /** Absent for a fault outside any project. */
  readonly project?: ProjectResult;
}

export function foundIn<Finding>(
  { projects }: Review,
  findingsOf: (project: ProjectResult) => readonly Finding[] | undefined,
): Found<Finding>[] {
  return projects.flatMap((project) => (findingsOf(project) ?? []).map((finding) => ({ project, finding })));
}

/** Groups by the first key, then joins the groups whose first members have the same second key. */
export function alike<Finding>(
  found: readonly Found<Finding>[],
  keyOf: (finding: Finding) => unknown,
  secondKeyOf?: (finding: Finding) => unknown,
): Found<Finding>[][] {
  const groups = [...groupBy(found, ({ finding }) => JSON.stringify(keyOf(finding))).values()];
  if (!secondKeyOf) return groups;
  const joined = groupBy(groups, (group) => JSON.stringify(secondKeyOf(group[0]!.finding)) ?? group);
  return [...joined.values()].map((some) => some.flat());
}

export function distinct<T>(values: readonly T[], keyOf: (value: T) => unknown = (value) => value): T[] {
  return [...groupBy(values, (value) => JSON.stringify(keyOf(value))).values()].map(([first]) => first!);
}

export function chunks<T>(values: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, i) => values.slice(i * size, (i + 1) * size));
}
