/** Edits as review suggestions, which the author commits with one click. */
import { createHash } from 'node:crypto';
import { groupBy } from '../../language/groups';
import { KEY_PATTERN } from '../../review/addresses';
import { unmendedMoves } from '../../review/findings/hazards/declared-moves';
import { placeMoves } from '../../review/findings/moves/blocks';
import { markdownFence } from '../../review/report/escape';
import type { ProjectResult, Review, SourceLocation } from '../../review/result';
import type { SourceTree } from '../../runtime/sources/source-tree';
import type { PullRequest } from '../payloads';
import { statusOf, type Session } from '../session';

const ADVICE = {
  correction: 'This `moved` block does not do what it seems meant to. Did you mean this address?',
  move: 'This looks like a rename. Without a `moved` block, the object is destroyed and created again.',
  format: 'This is how `terraform fmt` writes it.',
} as const;

/** Text to put in the place of some lines of the head. */
export interface Suggestion {
  /** `move` if absent. */
  readonly kind?: keyof typeof ADVICE;
  readonly path: string;
  readonly line: number;
  readonly endLine?: number;
  readonly replacement: string;
}

/** Each one notifies people and counts against the rate limit. The review comment has all of the findings. */
const MAX_SUGGESTIONS = 10;
const MAX_FORMAT_SUGGESTIONS = 5;
const MAX_SUGGESTION_LENGTH = 15_000;

type LineReader = (location: SourceLocation | undefined) => string[];

/** The most important first, and one for each line. */
export function suggestionsFor({ projects, unformatted = [] }: Review, head: SourceTree): Suggestion[] {
  const linesAt: LineReader = (location) => {
    if (location?.revision !== 'head' || !/\.(tf|tofu)$/.test(location.path)) return [];
    return new TextDecoder()
      .decode(head.read(location.path))
      .split(/\r?\n/)
      .slice(location.line - 1, location.endLine);
  };
  const formatting = unformatted.flatMap(({ path, edits }) =>
    edits.map((edit): Suggestion => ({ kind: 'format', path, ...edit })),
  );
  const all = [
    ...projects.flatMap((project) => corrections(project, linesAt)),
    ...projects.flatMap((project) => movedBlocks(project, linesAt)),
    ...formatting.slice(0, MAX_FORMAT_SUGGESTIONS),
  ];
  const byLine = groupBy(
    all.filter(({ replacement }) => replacement.length <= MAX_SUGGESTION_LENGTH),
    ({ path, line }) => `${path}:${line}`,
  );
  return [...byLine.values()].slice(0, MAX_SUGGESTIONS).map(([first]) => first!);
}

function corrections({ hazards }: ProjectResult, linesAt: LineReader): Suggestion[] {
  return hazards.flatMap(({ correction, location }): Suggestion[] => {
    if (!correction) return [];
    const argument = new RegExp(
      String.raw`^(\s*${correction.argument}\s*=\s*)(?:[\w.-]|${KEY_PATTERN})+(?=\s*(?:$|#|//|/\*))`,
    );
    const lines = linesAt(location);
    const index = lines.findIndex((text) => argument.test(text));
    if (index < 0) return [];
    const replacement = lines[index]!.replace(argument, (_, lead: string) => lead + correction.address);
    return [{ kind: 'correction', path: location!.path, line: location!.line + index, replacement }];
  });
}

/** Puts blocks above the first line of the renamed declaration, which a rename brings into the diff. */
function movedBlocks(project: ProjectResult, linesAt: LineReader): Suggestion[] {
  const trusted = unmendedMoves(project).filter(({ confidence }) => confidence !== 'low');
  return placeMoves(trusted)
    .slice(0, MAX_SUGGESTIONS)
    .flatMap(({ location, code }) => {
      const [text] = linesAt(location);
      return text ? [{ path: location!.path, line: location!.line, replacement: `${code.trimEnd()}\n\n${text}` }] : [];
    });
}

function markerOf({ kind = 'move', path, replacement }: Suggestion): string {
  return `<!-- planwright-${kind} ${createHash('sha256').update(`${path}\0${replacement}`).digest('hex').slice(0, 16)} -->`;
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
    const { kind = 'move', path, line, endLine = line, replacement } = suggestion;
    const body = [marker, ADVICE[kind], markdownFence(replacement, 'suggestion')].join('\n\n');
    const start = endLine > line ? ({ start_line: line, start_side: 'RIGHT' } as const) : {};
    const fields = { ...place, ...start, commit_id: pull.head.sha, path, line: endLine, side: 'RIGHT', body } as const;
    await octokit.request('POST /repos/{owner}/{repo}/pulls/{pull_number}/comments', fields).catch((error: unknown) => {
      const isOutsideDiff = statusOf(error) === 422;
      if (!isOutsideDiff) throw error;
    });
  }
}
