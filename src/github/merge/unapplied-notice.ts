/** Where merges are not applied, a plan that was merged without `/apply` is easily forgotten. */
import { listComments, Reply } from '../comments';
import { isBusy } from '../locks/locks';
import { listLocks } from '../locks/refs';
import type { Comment, PullRequest } from '../payloads';
import { loadHistory } from '../review/history';
import { listNames } from '../review/presentation';
import { isPlanned } from '../review/record';
import type { Session } from '../session';

const MARKER = '<!-- planwright-unapplied -->';

export const AFTER_MERGE = 'Comment `/plan` here to plan the tip of the branch, then `/apply`.';

export function hasUnappliedNotice(session: Session, comments: readonly Comment[]): boolean {
  return comments.some(({ user, body }) => session.isOurs(user) && body?.includes(MARKER));
}

async function isBeingApplied(session: Session, pull: PullRequest): Promise<boolean> {
  for (const lock of await listLocks(session))
    if (lock.pull === pull.number && (await isBusy(session, lock))) return true;
  return false;
}

/** Says so once, however often the event comes. */
export async function noteUnapplied(session: Session, pull: PullRequest): Promise<void> {
  const comments = await listComments(session, pull.number);
  const { current } = await loadHistory(session, pull, comments);
  const names = (current?.record.projects ?? [])
    .filter((project) => isPlanned(project) && !['no-changes', 'applied'].includes(project.standing.outcome))
    .map(({ name }) => name);
  if (names.length === 0 || hasUnappliedNotice(session, comments) || (await isBeingApplied(session, pull))) return;
  await new Reply(session, pull.number).show(
    `${MARKER}\n### Merged, but not applied\n\nThe plan of ${listNames(names)} was never applied. ${AFTER_MERGE} ` +
      'With `apply.on_merge: true` in the settings, merging applies an approved plan.',
  );
}
