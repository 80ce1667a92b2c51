import type { Severity } from '../language/diagnostics';
import type { JsonDiagnostic } from '../language/diagnostics-json';
import { clip, printable } from '../review/report/escape';
import type { Hazard, PolicyFinding, Review } from '../review/result';

/** A remark on lines of the head, within GitHub's limits. */
export interface Annotation {
  readonly level: Severity;
  readonly title: string;
  readonly message: string;
  /** Absent for a fault that has no place. Columns are given only within one line. */
  readonly place?: {
    readonly path: string;
    readonly line: number;
    readonly endLine: number;
    readonly column?: number;
    readonly endColumn?: number;
  };
}

function annotation(level: Severity, title: string, detail: string, place: Annotation['place']): Annotation {
  return { level, title: clip(printable(title), 80), message: clip(printable(`${title}: ${detail}`), 4000), place };
}

function fromDiagnostic({ severity, summary, detail, range }: JsonDiagnostic): Annotation {
  if (!range) return annotation(severity, summary, detail, undefined);
  const { filename, start, end } = range;
  const columns = start.line === end.line ? { column: start.column, endColumn: end.column } : {};
  return annotation(severity, summary, detail, { path: filename, line: start.line, endLine: end.line, ...columns });
}

function fromHazard({ title, detail, location }: Hazard): Annotation[] {
  return location?.revision === 'head' ? [annotation('warning', title, detail, location)] : [];
}

/** Without the message, which may quote values that `comment.detail` keeps out of sight. */
function fromPolicy({ rule, address, status, severity, location }: PolicyFinding): Annotation[] {
  if (location?.revision !== 'head') return [];
  const title = `${status === 'broken' ? 'Broken' : 'Undecided'} rule ${rule}`;
  return [annotation(status === 'broken' ? severity : 'warning', title, address, location)];
}

/** Errors first. A fault in a module that several projects call is given once. */
export function annotationsOf({ diagnostics, projects }: Review): Annotation[] {
  const all = [
    ...[...diagnostics, ...projects.flatMap((project) => project.diagnostics)].map(fromDiagnostic),
    ...projects.flatMap(({ policy = [] }) => policy.flatMap(fromPolicy)),
    ...projects.flatMap(({ hazards }) => hazards.flatMap(fromHazard)),
  ];
  const distinct = new Map(all.map((item) => [JSON.stringify(item), item]));
  return [...distinct.values()].sort((a, b) => a.level.localeCompare(b.level));
}
