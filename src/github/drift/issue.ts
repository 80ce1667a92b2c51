/** The one issue that tells of drift: opened, kept up to date, closed, and opened again. */
import { createHash } from 'node:crypto';
import { isClean, type Drift } from '../../review/drift/causes';
import { driftMarkdown } from '../../review/drift/report';
import { markdownLink } from '../../review/report/escape';
import { MAX_COMMENT_BYTES } from '../comments';
import type { Report } from '../host';
import type { Account } from '../payloads';
import { describeFailure, lacksPermission, shortSha, type Session } from '../session';

const TITLE = 'Infrastructure has drifted from the default branch';

/** Opens the issue's text. It lists a short hash of each project that is not known to be clean. */
const MARKER = /^<!-- planwright-drift v1((?: [\w]+)*) -->/;
const MAX_REMEMBERED = 1000;

interface Issue {
  readonly number: number;
  readonly state: string;
  readonly body?: string | null;
  readonly user: Account | null;
  readonly pull_request?: unknown;
}

function hashOf(name: string): string {
  return createHash('sha256').update(name).digest('hex').slice(0, 8);
}

/** Ours, oldest first. Anyone can open an issue with the marker, so its author must be us, or some App if we cannot tell. */
async function findIssues(session: Session, state: 'open' | 'closed'): Promise<Issue[]> {
  const { octokit } = session.host;
  const route = 'GET /repos/{owner}/{repo}/issues';
  const query = { ...session.repo, state, creator: session.knownLogin, per_page: 100 };
  const issues: Issue[] =
    state === 'open'
      ? await octokit.paginate(route, query)
      : (await octokit.request(route, { ...query, sort: 'updated' })).data;
  return issues
    .filter(({ body, user, pull_request }) => !pull_request && MARKER.test(body ?? '') && session.couldBeOurs(user))
    .sort((a, b) => a.number - b.number);
}

async function editIssue(
  session: Session,
  issue_number: number,
  fields: { state: 'open' | 'closed'; body?: string },
): Promise<void> {
  const route = 'PATCH /repos/{owner}/{repo}/issues/{issue_number}';
  await session.host.octokit.request(route, { ...session.repo, issue_number, ...fields });
}

async function openIssue(session: Session, body: string): Promise<void> {
  const closed = (await findIssues(session, 'closed'))[0];
  if (closed) return editIssue(session, closed.number, { state: 'open', body });
  const { data } = await session.host.octokit.request('POST /repos/{owner}/{repo}/issues', {
    ...session.repo,
    title: TITLE,
    body,
    // A request that arrived although its answer was lost would open a second issue.
    request: { retries: 0 },
  });
  session.wroteAs(data.user);
}

async function writeIssue(session: Session, drift: Drift, commit: string, detail: Report['detail']): Promise<void> {
  await session.identify();
  const [issue, ...surplus] = await findIssues(session, 'open');
  for (const { number } of surplus) await editIssue(session, number, { state: 'closed' });
  const earlier = MARKER.exec(issue?.body ?? '')?.[1] ?? '';
  const stillUnknown = drift.skipped.filter(({ name }) => earlier.includes(hashOf(name))).map(({ name }) => name);
  const unclean = [
    ...drift.projects.filter(({ status }) => status !== 'clean').map(({ result }) => result.name),
    ...stillUnknown,
  ];
  const isOver = isClean(drift) && stillUnknown.length === 0;
  if (isOver && !issue) return;

  const marker = `<!-- planwright-drift v1${unclean
    .slice(0, MAX_REMEMBERED)
    .map((name) => ` ${hashOf(name)}`)
    .join('')} -->`;
  const footer = [
    stillUnknown.length > 0 && 'A skipped project was not clean when it was last planned, so this issue stays open.',
    `Planwright planned commit ${shortSha(commit)} in ${markdownLink('its latest check', session.host.run.url)}, and applied nothing.`,
    'It rewrites this issue each time, and closes it when every project is clean.',
  ]
    .filter(Boolean)
    .join(' ');
  const report = await driftMarkdown(drift, detail, MAX_COMMENT_BYTES - Buffer.byteLength(marker + footer) - 2);
  const body = `${marker}\n${report}\n${footer}`;
  await (issue
    ? editIssue(session, issue.number, { state: isOver ? 'closed' : 'open', body })
    : openIssue(session, body));
}

export async function updateDriftIssue(
  session: Session,
  drift: Drift,
  commit: string,
  detail: Report['detail'],
): Promise<void> {
  try {
    await writeIssue(session, drift, commit, detail);
  } catch (cause) {
    const hint = lacksPermission(cause) ? ' It needs the permission `issues: write`.' : '';
    throw new Error(`The issue on drift could not be written: ${describeFailure(cause)}.${hint}`, { cause });
  }
}
