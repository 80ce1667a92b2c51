import { hasErrors } from '../../language/diagnostics';
import type { RunResult } from '../../review/engines/engine';
import { markdownCode } from '../../review/report/escape';
import type { Move } from '../../review/result';
import { requireApproval } from '../apply/approval';
import {
  requireCurrentBase,
  requireDeployableBase,
  requireRunner,
  requireSettingsInForce,
  requireSoundReview,
  requireUnchanged,
} from '../apply/conditions';
import { describeRun, whatChanged } from '../apply/progress';
import { withLocks } from '../locks/locks';
import { Refusal } from '../refusal';
import { lockSubjects, realProjects, type Assessment } from '../review/assessment';
import { requireReview } from '../review/history';
import { listNames } from '../review/presentation';
import { planAndPublish } from '../review/pull-review';
import { isPlanned, type RecordedProject } from '../review/record';
import { assessForCommand, requireReady, requireSeen } from './conditions';
import type { CommandContext } from './context';
import { select } from './selection';

const MAX_ADDRESS_LENGTH = 2000;

/** The last two operands are the addresses; any before them choose the project. */
function parseMove({ command }: CommandContext): Move {
  const [from, to] = command.operands.slice(-2);
  if (!from || !to || Math.max(from.length, to.length) > MAX_ADDRESS_LENGTH) {
    throw new Refusal('It takes two addresses: `/state mv [-dry-run] [-p PROJECT] FROM TO`.');
  }
  return { from, to };
}

/** Even a dry run runs the commit's code, so the commit must have been trusted with a real plan. */
async function chooseProject(
  { session, command, pull }: CommandContext,
  assessment: Assessment,
): Promise<RecordedProject> {
  const selector = { ...command, operands: command.operands.slice(0, -2) };
  const names = select(selector, realProjects(assessment), pull).projects.map(({ name }) => name);
  if (names.length === 0)
    throw new Refusal('No affected project has an engine that works on state. Use a `moved` block.');
  if (names.length > 1) throw new Refusal(`It works on one project. Choose among ${listNames(names)} with \`-p\`.`);
  requireSettingsInForce(assessment, names);
  const { record } = await requireReview(session, pull);
  const project = record.projects.find((recorded) => recorded.name === names[0] && isPlanned(recorded));
  if (!project?.standing.digest)
    throw new Refusal(`${listNames(names)} has no reviewed plan. Comment \`/plan\` first.`);
  return project;
}

export async function moveState(context: CommandContext): Promise<void> {
  const { session, command, pull, reply } = context;
  const move = parseMove(context);
  if (pull.merged)
    throw new Refusal('This pull request is merged. Use a `moved` block, or `/state mv` in an open one.');
  const assessment = await assessForCommand(context);
  const { target, preview } = assessment;
  const project = await chooseProject(context, assessment);
  const { name } = project;
  const runner = requireRunner(context);
  const answer = (result: RunResult, success: string): Promise<void> => {
    const verb = hasErrors(result.diagnostics) ? 'Could not move' : success;
    const line = `${verb} ${markdownCode(move.from)} to ${markdownCode(move.to)} in ${markdownCode(name)}.`;
    return reply.show(`${line}\n\n${describeRun(result, preview.settings.settings.comment.detail)}`);
  };
  if (command.dryRun) return answer(await runner.moveState(target, preview, name, move, true), 'Dry run: would move');

  requireReady(context);
  requireSoundReview(assessment);
  await requireDeployableBase(context, assessment);
  requireSeen(context, [project]);
  await requireApproval(context, assessment, [project]);
  await withLocks(session, pull, lockSubjects(assessment, [name]), async ({ touched }) => {
    await requireUnchanged(context, [project]);
    await requireCurrentBase(context, assessment, [name]);
    const [fresh] = await runner.plan(target, preview, [name]);
    if (fresh!.digest !== project.standing.digest) {
      const advice = 'The plan has changed since the review. Comment `/plan`, and have the new plan approved.';
      throw new Refusal(`${advice}\n\n${whatChanged(project, fresh!)}`);
    }
    touched.add(name);
    const result = await runner.moveState(target, preview, name, move, false);
    await answer(result, 'Moved');
    if (hasErrors(result.diagnostics)) touched.delete(name);
    else await planAndPublish(session, pull, { ...assessment, applied: [...assessment.applied, name] }, [name]);
  });
}
