/** Carries a sketch of each commit's review in the comment, to say what the next push changes. */
import { isSketch, sinceSentence, sketchOf } from '../../review/report/since';
import { reviewComments } from '../comments';
import type { Comment } from '../payloads';
import type { Session } from '../session';
import type { Combined } from './combine';
import { parseReviewComment } from './record';

/**
 * Adds the sketches to the record, and gives the line for the comment. They decide nothing, so the earlier comment is
 * read without the requests that checking its seal takes, and what it holds is treated as anybody's text.
 */
export function sinceLastPush(
  session: Session,
  combined: Combined,
  comments: readonly Comment[] = [],
  isInterim = false,
): { combined: Combined; notes: string[] } {
  const { record, review, carried } = combined;
  const claimed = parseReviewComment(reviewComments(session, comments)[0]?.body ?? '')?.record;
  const stored = claimed?.sketches;
  const [latest, before] = [stored?.own, stored?.earlier].map((sketch) => (isSketch(sketch) ? sketch : undefined));
  const isSameCommit = claimed?.head === record.head;
  const earlier = isSameCommit ? before : (latest ?? before);
  // An outline has no values, and an apply is not what a push changed.
  const isWhole = !isInterim && carried.length === 0 && review.projects.every(({ outcome }) => outcome !== 'applied');
  const own = isWhole ? sketchOf(review, record.head) : isSameCommit ? latest : undefined;
  const sentence = earlier && own && sinceSentence(earlier, own);
  const sketched = { ...record, sketches: { own, earlier } };
  return { combined: { ...combined, record: sketched }, notes: sentence ? [sentence] : [] };
}
