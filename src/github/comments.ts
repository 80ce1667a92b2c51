import type { Comment } from './payloads';
import type { Session } from './session';

/** GitHub's limit is 65,536 characters, in a unit that it does not state; no unit counts more than bytes. */
export const MAX_COMMENT_BYTES = 65_536;

/** Opens the one comment that holds the review. */
export const REVIEW_MARKER = '<!-- planwright -->';

/** Opens our other comments, which must not be read as commands even if our token belongs to a person. */
export const REPLY_MARKER = '<!-- planwright-reply -->';

export function listComments({ host, repo }: Session, issue_number: number): Promise<Comment[]> {
  const route = 'GET /repos/{owner}/{repo}/issues/{issue_number}/comments';
  return host.octokit.paginate(route, { ...repo, issue_number, per_page: 100 });
}

/** Our review comments, oldest first. There are several only after two first runs raced. */
export function reviewComments(session: Session, comments: readonly Comment[]): Comment[] {
  return comments.filter(({ body, user }) => body?.startsWith(REVIEW_MARKER) && session.couldBeOurs(user));
}

/** Edits the comment `comment_id`, or adds one. Gives its id. */
async function writeComment(
  session: Session,
  issue_number: number,
  body: string,
  comment_id?: number,
): Promise<number> {
  const { octokit } = session.host;
  const fields = { ...session.repo, body };
  const { data } = await (comment_id === undefined
    ? octokit.request('POST /repos/{owner}/{repo}/issues/{issue_number}/comments', { ...fields, issue_number })
    : octokit.request('PATCH /repos/{owner}/{repo}/issues/comments/{comment_id}', { ...fields, comment_id }));
  return Number(data.id);
}

/** Leaves `body` as the pull request's only review comment. */
export async function writeReviewComment(
  session: Session,
  pull: number,
  body: string,
  comments: readonly Comment[],
): Promise<void> {
  const [kept, ...surplus] = reviewComments(session, comments);
  if (kept?.body !== body) await writeComment(session, pull, body, kept?.id);
  for (const { id: comment_id } of surplus) {
    await session.attempt('delete a second review comment', () =>
      session.host.octokit.request('DELETE /repos/{owner}/{repo}/issues/comments/{comment_id}', {
        ...session.repo,
        comment_id,
      }),
    );
  }
}

/** The answer to a command: one comment, edited as the work goes on. A failure to post it stops nothing. */
export class Reply {
  private id: number | undefined;
  private lastWrite = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly pull: number,
  ) {}

  /** Writes happen in the order of the calls, so late progress cannot replace a result. */
  show(markdown: string): Promise<void> {
    const write = async (): Promise<void> => {
      this.id = await writeComment(this.session, this.pull, `${REPLY_MARKER}\n${markdown}`, this.id);
    };
    return (this.lastWrite = this.lastWrite.then(() => this.session.attempt('answer the command', write)));
  }
}

/** Shows at once that a command was seen. */
export async function acknowledge(session: Session, comment_id: number): Promise<void> {
  const route = 'POST /repos/{owner}/{repo}/issues/comments/{comment_id}/reactions';
  const reaction = await session.attempt('react to the command', () =>
    session.host.octokit.request(route, { ...session.repo, comment_id, content: 'eyes' }),
  );
  session.wroteAs(reaction?.data.user);
}
