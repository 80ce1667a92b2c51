/** The check run beside the status: the report, remarks on lines, and buttons. */
import { annotationsOf, type Annotation } from '../../github/annotations';
import type { GateState, Report } from '../../github/host';
import { statusOf, type Session } from '../../github/session';
import { PLAIN } from '../../review/report/colors';
import { clip, markdownFence } from '../../review/report/escape';
import { terminalReport } from '../../review/report/terminal';
import type { Job } from '../queue/job';

/** Not the status's name: `/accept` changes only the status, and a rule that requires a name requires both. */
const CHECK_NAME = 'Planwright report';

const MAX_OUTPUT_BYTES = 65_535;
const ANNOTATIONS_PER_REQUEST = 50;
const MAX_ANNOTATIONS = 1000;

/** Never `neutral`, which would pass a rule that requires the check. */
const CONCLUSIONS = { success: 'success', failure: 'failure', pending: 'action_required' } as const satisfies Record<
  GateState,
  string
>;

const PLAN_BUTTON = { identifier: 'plan', label: 'Plan again', description: 'The same as commenting /plan' };
const APPLY_BUTTON = { identifier: 'apply', label: 'Apply', description: 'The same as commenting /apply' };

interface CheckAnnotation {
  path: string;
  start_line: number;
  end_line: number;
  start_column?: number;
  end_column?: number;
  annotation_level: 'failure' | 'warning';
  title: string;
  message: string;
}

function onLines({ level, title, message, place }: Annotation): CheckAnnotation[] {
  if (!place) return [];
  const { path, line: start_line, endLine: end_line, column: start_column, endColumn: end_column } = place;
  const annotation_level = level === 'error' ? 'failure' : 'warning';
  return [{ path, start_line, end_line, start_column, end_column, annotation_level, title, message }];
}

/** A report too long for the summary leaves things out, so the check's second field lists what changes. */
async function overflowOf(report: Report, summary: string): Promise<string | undefined> {
  if (summary === (await report.markdown(MAX_OUTPUT_BYTES * 2))) return undefined;
  const lines = (await terminalReport(report.review, PLAIN, 'addresses')).split('\n');
  for (let kept = lines.length; ; kept = Math.floor(kept * 0.9)) {
    const rest = kept < lines.length ? `\n\n${lines.length - kept} more lines do not fit.` : '';
    const text = markdownFence(lines.slice(0, kept).join('\n')) + rest;
    if (Buffer.byteLength(text) <= MAX_OUTPUT_BYTES) return text;
  }
}

export async function postCheckRun({ host, repo, url }: Session, report: Report): Promise<void> {
  const { commit, pull, state, description, applicable } = report;
  const summary = await report.markdown(MAX_OUTPUT_BYTES);
  const output = { title: clip(description, 200), summary, text: await overflowOf(report, summary) };
  const remaining = annotationsOf(report.review).flatMap(onLines).slice(0, MAX_ANNOTATIONS);
  const nextBatch = (): CheckAnnotation[] => remaining.splice(0, ANNOTATIONS_PER_REQUEST);
  const buttons = applicable && host.reviewer.runner ? [PLAN_BUTTON, APPLY_BUTTON] : [PLAN_BUTTON];
  const { data } = await host.octokit.request('POST /repos/{owner}/{repo}/check-runs', {
    ...repo,
    name: CHECK_NAME,
    head_sha: commit,
    status: 'completed',
    conclusion: CONCLUSIONS[state],
    details_url: pull === undefined ? `${url}/commit/${commit}` : `${url}/pull/${pull}`,
    output: { ...output, annotations: nextBatch() },
    // GitHub's event names no pull request that comes from a fork.
    ...(pull !== undefined && { external_id: String(pull), actions: buttons }),
  });
  while (remaining.length > 0) {
    await host.octokit.request('PATCH /repos/{owner}/{repo}/check-runs/{check_run_id}', {
      ...repo,
      check_run_id: Number(data.id),
      output: { ...output, annotations: nextBatch() },
      // A batch that arrived although its request failed would be shown twice.
      request: { retries: 0 },
    });
  }
}

/** The command that a button stands for. `/plan` goes without the hash, which would let a fork's code run. */
export function commandOfButton(identifier: string | undefined, commit: string): string | undefined {
  if (identifier === PLAN_BUTTON.identifier) return '/plan';
  return identifier === APPLY_BUTTON.identifier ? `/apply ${commit}` : undefined;
}

/** Whether the commit has been planned again since the check run whose button was pressed. */
export async function isReplaced(session: Session, { checkRun, commit }: NonNullable<Job['button']>): Promise<boolean> {
  const route = 'GET /repos/{owner}/{repo}/commits/{ref}/check-runs';
  try {
    const { data } = await session.host.octokit.request(route, {
      ...session.repo,
      ref: commit,
      check_name: CHECK_NAME,
    });
    return data.check_runs.some(({ id }) => id > checkRun);
  } catch (error) {
    if (statusOf(error) === 404) return false;
    throw error;
  }
}
