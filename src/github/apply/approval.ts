import { countOf } from '../../language/text';
import { opinionsOf } from '../approvals';
import { Refusal } from '../refusal';
import type { Assessment } from '../review/assessment';
import { listNames } from '../review/presentation';
import type { RecordedProject } from '../review/record';
import { shortSha } from '../session';
import type { ApplyContext } from './conditions';

/** The writers, other than the author, who have approved a project's plan in another way than by a review. */
export type Endorsers = (project: RecordedProject) => readonly string[];

const ON_MERGED_PULL =
  'GitHub takes no approval of a merged pull request, so each `/apply` from a writer other than the author counts as one.';

export async function requireApproval(
  { session, pull }: ApplyContext,
  { preview }: Assessment,
  projects: readonly RecordedProject[],
  endorsers: Endorsers = () => [],
): Promise<void> {
  const needed = preview.settings.settings.apply.approvals;
  const opinions = await opinionsOf(session, pull);
  const objectors = opinions.objectors.filter((login) => !projects.every((one) => endorsers(one).includes(login)));
  if (objectors.length > 0) {
    const advice = pull.merged ? ON_MERGED_PULL : 'They must approve, or that review must be dismissed.';
    throw new Refusal(`${listNames(objectors)} requested changes. ${advice}`);
  }
  const approvers = (project: RecordedProject, tooEarly: readonly number[] = []): number => {
    const reviewers = opinions.approvals.filter(({ id }) => !tooEarly.includes(id)).map(({ login }) => login);
    return new Set([...reviewers, ...endorsers(project)]).size;
  };
  const fewest = Math.min(...projects.map((project) => approvers(project)));
  if (fewest < needed) {
    const advice = pull.merged
      ? ON_MERGED_PULL
      : 'Ask for a review from someone other than the author who has write permission. A push voids earlier approvals.';
    throw new Refusal(
      `Commit ${shortSha(pull.head.sha)} needs ${countOf(needed, 'approval')} and has ${fewest}. ${advice}`,
    );
  }
  const changed = projects.filter((project) => approvers(project, project.premature?.reviews) < needed);
  if (changed.length > 0) {
    const names = listNames(changed.map(({ name }) => name));
    const advice = `Ask for a new approval.${pull.merged ? ` ${ON_MERGED_PULL}` : ''}`;
    throw new Refusal(`The plan of ${names} was replaced after it was approved. ${advice}`);
  }
}
