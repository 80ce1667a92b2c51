/** Waives the findings of `gate.block`, for the plans as they were shown. */
import { clip, markdownCode, markdownText } from '../../review/report/escape';
import type { Verdict } from '../../review/result';
import type { Waiver } from '../../review/verdict';
import { MAX_COMMENT_BYTES } from '../comments';
import type { GateState } from '../host';
import { isImpartial } from '../permissions';
import { Refusal } from '../refusal';
import { deliver } from '../review/deliver';
import { requireReview } from '../review/history';
import { describeBlockers, listNames, stateOf } from '../review/presentation';
import { undoOverwrite } from '../review/pull-review';
import {
  commentBody,
  encodeRecord,
  findingsOf,
  OUTSIDE_PROJECTS,
  overflowAdvice,
  verdictOf,
  type ReviewRecord,
} from '../review/record';
import { requireOpenOrMerged, requireSeen } from './conditions';
import type { CommandContext } from './context';
import { select } from './selection';

const HEADINGS: Readonly<Record<GateState, string>> = {
  success: '⚠️ Passed',
  pending: '⏳ Waiting',
  failure: '❌ Blocked',
};

const SHORTENED = '\n\nShortened to fit. The edit history of this comment has the rest.';

/** Only the report's verdict and next action change: what was accepted stays on show, and cannot be made again here. */
function restated(report: string, state: GateState, news: string): string {
  return report
    .replace(/^## [^:\n]*/, `## ${HEADINGS[state]}`)
    .replace(/\*\*(Next|Since then):\*\* .*/, () => `**Since then:** ${news}`);
}

function statusAfter(record: ReviewRecord, verdict: Verdict, login: string): { state: GateState; description: string } {
  const basis = record.projects.some(({ engine }) => engine === 'preview') ? ' by preview' : '';
  const description = verdict.passed ? `Passed${basis}, with findings accepted by ${login}` : describeBlockers(verdict);
  return { state: stateOf(verdict), description };
}

function requireImpartial({ origin, pull, access }: CommandContext): void {
  if (!isImpartial(origin.login, access, pull)) {
    throw new Refusal(
      'To accept their own findings, an author needs the Maintain or Admin role. Ask another maintainer.',
    );
  }
}

/** The waivers that the command asks for, with what they are called. */
function chooseWaivers(context: CommandContext, record: ReviewRecord, verdict: Verdict): [Waiver[], string] {
  const { command, origin, pull } = context;
  const blocked = new Set(findingsOf(verdict).map(({ project }) => project));
  const { projects: chosen, isExplicit } = select(command, record.projects, pull);
  const projects = chosen.filter(({ name }) => blocked.has(name));
  const coversOutside = blocked.has(undefined) && !isExplicit;
  if (projects.length === 0 && !coversOutside)
    throw new Refusal('No finding is holding up the gate. Errors must be fixed; they cannot be accepted.');
  requireSeen(context, projects);
  const waivers = projects.map(({ name, standing }) => ({ project: name, digest: standing.digest }));
  const names = `of ${listNames(projects.map(({ name }) => name))}`;
  if (!coversOutside) return [waivers, names];
  if (record.prematureComments?.some((id) => id === origin.commentId)) {
    throw new Refusal('The review is newer than the command. Read it, then comment again.');
  }
  const outside = { project: OUTSIDE_PROJECTS, digest: record.head };
  return [
    [...waivers, outside],
    projects.length > 0 ? `${names}, and those outside any project` : 'outside any project',
  ];
}

/** A record that has grown takes its room from the end of the report, where the folded details are. */
function fittedBody(report: string, record: ReviewRecord): string {
  const { text, overflows } = encodeRecord(record);
  if (overflows) throw new Refusal(overflowAdvice(record.projects.length));
  const whole = commentBody(report, text);
  const excess = Buffer.byteLength(whole) - MAX_COMMENT_BYTES;
  if (excess <= 0) return whole;
  const kept = report.slice(0, -excess - SHORTENED.length);
  return commentBody(kept.slice(0, kept.lastIndexOf('\n')) + SHORTENED, text);
}

export async function accept(context: CommandContext): Promise<void> {
  const { session, origin, pull, reply } = context;
  requireOpenOrMerged(context);
  requireImpartial(context);
  const { report, record: before } = await requireReview(session, pull);
  const { gate } = (await session.host.reviewer.settings(await session.target(pull.base.sha, pull.head.sha))).settings;
  const [added, subject] = chooseWaivers(context, before, verdictOf(before, gate));
  const kept = before.waivers.filter(({ project }) => !added.some((waiver) => waiver.project === project));
  const record = { ...before, waivers: [...kept, ...added.map((waiver) => ({ ...waiver, by: origin.login }))] };
  const verdict = verdictOf(record, gate);
  const status = statusAfter(record, verdict, origin.login);
  const outcome = verdict.passed
    ? 'The gate now passes.'
    : `The gate does not pass yet: ${markdownText(clip(status.description, 300))}`;
  const news = `${markdownCode(origin.login)} accepted the findings ${subject}. ${outcome}`;
  const { problems } = await deliver(session, pull, status, fittedBody(restated(report, status.state, news), record));
  if (problems.length > 0) throw new Error(problems.join(' '));
  await reply.show(`${news} A different plan will have to be accepted again.`);
  await undoOverwrite(session, pull, { runCode: true });
}
