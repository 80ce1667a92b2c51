/** A verdict in words: the status's state and line, and the report's next action and notes. */
import { countOf } from '../../language/text';
import { describeCounts } from '../../review/plans/actions';
import { PLAIN } from '../../review/report/colors';
import { alarmOf } from '../../review/report/content/headline';
import { markdownCode } from '../../review/report/escape';
import { markdownReport } from '../../review/report/markdown';
import { capitalized, textMarkup } from '../../review/report/markup';
import { hasPreview, reviewTotals, totalChanges } from '../../review/report/summary';
import type { Review, SourceLocation, Verdict } from '../../review/result';
import type { GateState } from '../host';
import type { Session } from '../session';
import type { Assessment } from './assessment';
import type { Combined } from './combine';

const MAX_NAMED = 10;

/** A gate that waits only for a plan or an apply is pending: nothing is wrong yet. */
export function stateOf({ passed, blockers }: Verdict): GateState {
  if (passed) return 'success';
  return blockers.every(({ kind }) => kind === 'missing-result' || kind === 'not-applied') ? 'pending' : 'failure';
}

export function describeBlockers({ blockers }: Verdict): string {
  const first = blockers.find(({ kind }) => kind === 'error') ?? blockers[0]!;
  return blockers.length > 1 ? `${first.message} (and ${blockers.length - 1} more)` : first.message;
}

/** The status's line. It leads with the comment's headline where that is anything but "passed". */
export function describeReview(review: Review): string {
  const { verdict, projects } = review;
  const alarm = capitalized(alarmOf(review)?.(textMarkup(PLAIN)) ?? '').replaceAll('…', '...');
  if (!verdict.passed) return [alarm, describeBlockers(verdict)].filter(Boolean).join('. ');
  if (alarm)
    return `${alarm} (${[hasPreview(review) ? 'by preview' : 'planned', reviewTotals(review)].filter(Boolean).join(': ')})`;
  if (projects.length === 0) return 'No Terraform project is affected';
  const totals = `${describeCounts(totalChanges(projects))} in ${countOf(projects.length, 'project')}`;
  if (hasPreview(review)) return `Passed by preview: ${totals}`;
  const isApplied = projects.every(({ outcome }) => outcome === 'applied' || outcome === 'no-changes');
  return `${isApplied && projects.some(({ outcome }) => outcome === 'applied') ? 'Applied' : 'Planned'}: ${totals}`;
}

/** Names as code, the first few of them. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, MAX_NAMED).map((name) => markdownCode(name.slice(0, 200)));
  return names.length > MAX_NAMED ? `${shown.join(', ')} and ${names.length - MAX_NAMED} more` : shown.join(', ');
}

export function notesOn({ record, carried }: Combined): string[] {
  const digests = new Map(record.projects.map(({ name, standing }) => [name, standing.digest]));
  const waivers = record.waivers.filter(({ project, digest }) => digests.get(project) === digest);
  const notes = [...new Set(waivers.map(({ by }) => by))].map((by) => {
    const projects = waivers.filter((waiver) => waiver.by === by).map(({ project }) => project);
    return `${markdownCode(by)} accepted the findings of ${listNames(projects)}.`;
  });
  const outlined = carried.filter(({ standing }) => standing.outcome !== 'no-changes').map(({ name }) => name);
  if (outlined.length > 0) {
    notes.push(
      `Planned earlier, so shown in outline: ${listNames(outlined)}. This comment's edit history has the details.`,
    );
  }
  return notes;
}

export interface Remarks {
  readonly nextAction?: string;
  readonly notes: readonly string[];
  readonly fullReportUrl?: string;
}

export function renderReport(
  session: Session,
  { target, preview }: Assessment,
  review: Review,
  remarks: Remarks,
  maxBytes: number,
): Promise<string> {
  const sourceUrl = ({ path, line, endLine, revision }: SourceLocation): string => {
    const file = path.split('/').map(encodeURIComponent).join('/');
    const lines = endLine > line ? `L${line}-L${endLine}` : `L${line}`;
    return `${session.url}/blob/${revision === 'base' ? preview.mergeBase : target.head}/${file}#${lines}`;
  };
  const { detail } = preview.settings.settings.comment;
  return markdownReport(review, { ...remarks, maxBytes, detail, commit: target.head, sourceUrl });
}
