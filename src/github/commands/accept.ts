/** Waives the findings of `gate.block`, for the plans as they were shown. */
import { clip, markdownCode, markdownText } from '../../review/report/escape';
import type { Verdict } from '../../review/result';
import type { GateState } from '../host';
import { isImpartial } from '../permissions';
import { Refusal } from '../refusal';
import { deliver } from '../review/deliver';
import { requireReview } from '../review/history';
import { describeBlockers, listNames, stateOf } from '../review/presentation';
import { undoOverwrite } from '../review/pull-review';
import { commentBody, encodeRecord, findingsOf, verdictOf, type ReviewRecord } from '../review/record';
import { requireOpen, requireSeen } from './conditions';
import type { CommandContext } from './context';
import { select } from './selection';

const HEADINGS: Readonly<Record<GateState, string>> = {
  success: '⚠️ Passed',
  pending: '⏳ Waiting',
  failure: '❌ Blocked',
};

/** Only the report's verdict and next action change: what was accepted stays on show, and cannot be made again here. */
function restated(report: string, state: GateState, news: string): string {
  return report
    .replace(/^## [^:]*/, `## ${HEADINGS[state]}`)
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

export async function accept(context: CommandContext): Promise<void> {
  const { session, command, origin, pull, reply } = context;
  requireOpen(context);
  requireImpartial(context);
  const { report, record: before } = await requireReview(session, pull);
  const { gate } = (await session.host.reviewer.settings(await session.target(pull.base.sha, pull.head.sha))).settings;
  const blocked = new Set(findingsOf(verdictOf(before, gate)).map(({ project }) => project));
  const projects = select(command, before.projects, pull).projects.filter(({ name }) => blocked.has(name));
  if (projects.length === 0)
    throw new Refusal('No finding is holding up the gate. Errors must be fixed; they cannot be accepted.');
  requireSeen(context, projects);

  const names = projects.map(({ name }) => name);
  const added = projects.map(({ name, standing }) => ({ project: name, digest: standing.digest, by: origin.login }));
  const record = {
    ...before,
    waivers: [...before.waivers.filter(({ project }) => !names.includes(project)), ...added],
  };
  const verdict = verdictOf(record, gate);
  const status = statusAfter(record, verdict, origin.login);
  const outcome = verdict.passed
    ? 'The gate now passes.'
    : `The gate does not pass yet: ${markdownText(clip(status.description, 300))}`;
  const news = `${markdownCode(origin.login)} accepted the findings of ${listNames(names)}. ${outcome}`;
  const body = commentBody(restated(report, status.state, news), encodeRecord(record));
  const { problems } = await deliver(session, pull, status, body);
  if (problems.length > 0) throw new Error(problems.join(' '));
  await reply.show(`${news} A different plan will have to be accepted again.`);
  await undoOverwrite(session, pull, { runCode: true });
}
