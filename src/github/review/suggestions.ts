/** `moved` blocks as review suggestions, which the author commits with one click. */
import { createHash } from 'node:crypto';
import { placeMoves } from '../../review/findings/moves/blocks';
import { markdownFence } from '../../review/report/escape';
import type { Review } from '../../review/result';
import type { SourceTree } from '../../runtime/sources/source-tree';
import type { PullRequest } from '../payloads';
import type { Suggestion } from '../reviewer';
import { statusOf, type Session } from '../session';

/** Each one notifies people and counts against the rate limit. The review comment has all of the blocks. */
const MAX_SUGGESTIONS = 10;
const MAX_SUGGESTION_LENGTH = 15_000;

/** Puts blocks above the first line of the renamed declaration, which a rename brings into the diff. */
export function suggestionsFor({ projects }: Review, head: SourceTree): Suggestion[] {
  const suggestions = new Map<string, Suggestion>();
  const trusted = projects.map(({ suggestedMoves }) => suggestedMoves.filter(({ confidence }) => confidence !== 'low'));
  for (const { location, code } of trusted.flatMap((moves) => placeMoves(moves))) {
    if (suggestions.size === MAX_SUGGESTIONS) break;
    if (location?.revision !== 'head' || !/\.(tf|tofu)$/.test(location.path)) continue;
    const { path, line } = location;
    const text = new TextDecoder().decode(head.read(path)).split(/\r?\n/)[line - 1];
    const replacement = `${code.trimEnd()}\n\n${text}`;
    if (text && replacement.length <= MAX_SUGGESTION_LENGTH)
      suggestions.set(`${path}:${line}`, { path, line, replacement });
  }
  return [...suggestions.values()];
}

function markerOf({ path, replacement }: Suggestion): string {
  return `<!-- planwright-move ${createHash('sha256').update(`${path}\0${replacement}`).digest('hex').slice(0, 16)} -->`;
}

/** Offers each suggestion once in the life of a pull request. */
export async function offerSuggestions(
  session: Session,
  pull: PullRequest,
  suggestions: readonly Suggestion[],
): Promise<void> {
  if (suggestions.length === 0) return;
  const { octokit } = session.host;
  const place = { ...session.repo, pull_number: pull.number };
  const existing = await octokit.paginate('GET /repos/{owner}/{repo}/pulls/{pull_number}/comments', {
    ...place,
    per_page: 100,
  });
  for (const suggestion of suggestions) {
    const marker = markerOf(suggestion);
    if (existing.some(({ user, body }) => session.isOurs(user) && body.includes(marker))) continue;
    const { path, line, replacement } = suggestion;
    const advice = 'This looks like a rename. Without a `moved` block, the object is destroyed and created again.';
    const body = [marker, advice, markdownFence(replacement, 'suggestion')].join('\n\n');
    const fields = { ...place, commit_id: pull.head.sha, path, line, side: 'RIGHT', body } as const;
    await octokit.request('POST /repos/{owner}/{repo}/pulls/{pull_number}/comments', fields).catch((error: unknown) => {
      const isOutsideDiff = statusOf(error) === 422;
      if (!isOutsideDiff) throw error;
    });
  }
}
