/** Waives the findings of `gate.block`, for the plans as they were shown. */
import { markdownCode } from '../../review/report/escape';
import { Refusal } from '../refusal';
import { deliver } from '../review/deliver';
import { requireReview } from '../review/history';
import { describeBlockers, listNames, stateOf } from '../review/presentation';
import { undoOverwrite } from '../review/pull-review';
import { commentBody, encodeRecord, findingsOf, verdictOf } from '../review/record';
import { requireOpen, requireSeen } from './conditions';
import type { CommandContext } from './context';
import { select } from './selection';

const UPDATE = /^> \*\*Since this report:\*\* .*\n\n/;

export async function accept(context: CommandContext): Promise<void> {
  const { session, command, origin, access, pull, reply } = context;
  requireOpen(context);
  if (origin.login === pull.user?.login && !access.canMaintain) {
    throw new Refusal(
      'To accept their own findings, an author needs the Maintain or Admin role. Ask another maintainer.',
    );
  }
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
  const outcome = verdict.passed ? 'The gate now passes.' : 'The gate does not pass yet.';
  const news = `${markdownCode(origin.login)} accepted the findings of ${listNames(names)}. ${outcome}`;
  const isPreview = record.projects.some(({ engine }) => engine === 'preview');
  const passed = `Passed${isPreview ? ' by preview' : ''}, with findings accepted by ${origin.login}`;
  const status = { state: stateOf(verdict), description: verdict.passed ? passed : describeBlockers(verdict) };
  const body = commentBody(`> **Since this report:** ${news}\n\n${report.replace(UPDATE, '')}`, encodeRecord(record));
  const { problems } = await deliver(session, pull, status, body);
  if (problems.length > 0) throw new Error(problems.join(' '));
  await reply.show(`${news} A different plan will have to be accepted again.`);
  await undoOverwrite(session, pull);
}
