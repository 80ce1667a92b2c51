/** The REST endpoints of the stand-in, by their names in GitHub's OpenAPI description. */
import { git } from './git.js';
import { found, limit, Refusal } from './http.js';
import { readCommit, readRefs, setRef, writeCommit } from './objects.js';
import { account } from './repository.js';

const REPO = '/repos/{owner}/{repo}';
const COMMENT_BYTES = 65_536;
const NO_COMMIT = '0'.repeat(40);

const pullOf = ({ repo, params }) => found(repo.pulls.get(Number(params.pull_number ?? params.issue_number)));
const commentOf = ({ repo, params }) => found(repo.comments.find(({ id }) => id === Number(params.comment_id)));

function refsUnder(repo, prefix) {
  const refs = [...readRefs(repo.dir)].map(([ref, sha]) => ({ ref, object: { type: 'commit', sha } }));
  return refs.filter(({ ref }) => ref.startsWith(prefix));
}

function isInDiff(pull, path, line) {
  const diff = git(pull.repo.dir, ['diff', `${pull.baseSha}...${pull.head}`, '--', path]);
  const hunks = [...diff.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))?/gm)];
  return hunks.some(([, start, count = 1]) => line >= Number(start) && line < Number(start) + Number(count));
}

function updateCheckRun(run, { output, actions = run.actions, ...fields }) {
  const annotations = output?.annotations ?? [];
  limit('summary', output?.summary, 65_535);
  limit('text', output?.text, 65_535);
  if (annotations.length > 50) throw new Refusal(422, 'No more than 50 annotations are allowed in one request');
  for (const { title, message, start_line, end_line, start_column } of annotations) {
    limit('title', title, 255);
    limit('message', message, 65_536);
    if (start_column && start_line !== end_line) throw new Refusal(422, 'Columns are allowed only on one line');
  }
  run.annotations.push(...annotations);
  return Object.assign(run, fields, { actions, output: output ?? run.output });
}

const issueOf = ({ repo, params }) => found(repo.issues.find(({ number }) => number === Number(params.issue_number)));

export const ROUTES = {
  'GET /user': ({ login }) => {
    if (login.endsWith('[bot]')) throw new Refusal(403, 'Resource not accessible by integration');
    return account(login);
  },
  [`GET ${REPO}`]: ({ repo }) => repo.json,
  [`GET ${REPO}/collaborators/{username}/permission`]: ({ repo, params }) => {
    const role = repo.permissions.get(params.username) ?? 'read';
    return { permission: { maintain: 'write', triage: 'read' }[role] ?? role, role_name: role };
  },
  [`GET ${REPO}/branches/{branch}`]: ({ repo, params: { branch } }) => ({
    name: branch,
    commit: { sha: found(repo.tip(branch)) },
    protected: repo.protectedBranches.has(branch),
  }),
  [`GET ${REPO}/actions/runs/{run_id}`]: ({ repo, params }) => found(repo.workflowRuns.get(params.run_id)),

  [`GET ${REPO}/pulls`]: ({ repo, query }) =>
    [...repo.pulls.values()]
      .map((pull) => pull.json)
      .filter(({ state }) => [state, 'all'].includes(query.get('state') ?? 'open'))
      .filter(({ base }) => [null, base.ref].includes(query.get('base')))
      .filter(({ head }) => [null, `${head.repo.owner.login}:${head.ref}`].includes(query.get('head'))),
  [`GET ${REPO}/pulls/{pull_number}`]: (request) => pullOf(request).json,
  [`GET ${REPO}/pulls/{pull_number}/reviews`]: (request) => pullOf(request).reviews,
  [`GET ${REPO}/pulls/{pull_number}/comments`]: (request) => pullOf(request).reviewComments,
  [`POST ${REPO}/pulls/{pull_number}/comments`]: (request) => {
    const { github, body, login } = request;
    const pull = pullOf(request);
    limit('Body', body.body, COMMENT_BYTES);
    if (!isInDiff(pull, body.path, body.line)) throw new Refusal(422, 'line must be part of the diff');
    pull.reviewComments.push({ ...body, id: github.nextId(), user: account(login) });
    return pull.reviewComments.at(-1);
  },

  [`GET ${REPO}/issues`]: ({ repo, query }) =>
    repo.issues
      .filter(({ state }) => [state, 'all'].includes(query.get('state') ?? 'open'))
      .filter(({ user }) => [null, user.login].includes(query.get('creator'))),
  [`POST ${REPO}/issues`]: ({ repo, body, login }) => {
    limit('Body', body.body, COMMENT_BYTES);
    return repo.openIssue(login, body);
  },
  [`PATCH ${REPO}/issues/{issue_number}`]: (request) => {
    limit('Body', request.body.body, COMMENT_BYTES);
    return Object.assign(issueOf(request), request.body);
  },

  [`GET ${REPO}/issues/{issue_number}/comments`]: (request) => pullOf(request).comments,
  [`POST ${REPO}/issues/{issue_number}/comments`]: (request) => {
    limit('Body', request.body.body, COMMENT_BYTES);
    return request.github.addComment(request.repo, pullOf(request).number, request.login, request.body.body);
  },
  [`PATCH ${REPO}/issues/comments/{comment_id}`]: (request) => {
    limit('Body', request.body.body, COMMENT_BYTES);
    return Object.assign(commentOf(request), { body: request.body.body.trim() });
  },
  [`DELETE ${REPO}/issues/comments/{comment_id}`]: (request) => {
    request.repo.comments.splice(request.repo.comments.indexOf(commentOf(request)), 1);
  },
  [`POST ${REPO}/issues/comments/{comment_id}/reactions`]: (request) => {
    commentOf(request).reacted.push(request.body.content);
    return { content: request.body.content, user: account(request.login) };
  },

  [`GET ${REPO}/commits/{ref}/statuses`]: ({ repo, params }) => repo.statuses.filter(({ sha }) => sha === params.ref),
  [`POST ${REPO}/statuses/{sha}`]: ({ github, repo, params: { sha }, body, login }) => {
    limit('description', body.description, 140);
    if (/[\u{10000}-\u{10ffff}]/u.test(body.description)) throw new Refusal(422, 'description has 4-byte Unicode');
    const earlier = repo.statuses.filter((status) => status.sha === sha && status.context === body.context);
    if (earlier.length >= 1000)
      throw new Refusal(422, 'This SHA and context has reached the maximum number of statuses.');
    repo.statuses.unshift({ ...body, sha, id: github.nextId(), creator: account(login) });
    return repo.statuses[0];
  },

  [`POST ${REPO}/check-runs`]: ({ github, repo, body }) => {
    repo.checkRuns.push(updateCheckRun({ id: github.nextId(), annotations: [] }, body));
    return repo.checkRuns.at(-1);
  },
  [`PATCH ${REPO}/check-runs/{check_run_id}`]: ({ repo, params, body }) =>
    updateCheckRun(found(repo.checkRuns.find(({ id }) => id === Number(params.check_run_id))), body),

  [`GET ${REPO}/git/ref/{ref}`]: ({ repo, params }) =>
    found(refsUnder(repo, `refs/${params.ref}`).find(({ ref }) => ref === `refs/${params.ref}`)),
  [`GET ${REPO}/git/matching-refs/{ref}`]: ({ repo, params }) => refsUnder(repo, `refs/${params.ref}`),
  [`GET ${REPO}/git/commits/{commit_sha}`]: ({ repo, params }) => found(readCommit(repo.dir, params.commit_sha)),
  [`POST ${REPO}/git/commits`]: ({ repo, body }) => ({ sha: writeCommit(repo.dir, body) }),
};

/** The GraphQL operations that are served: `viewer`, and `updateRefs`, which changes all or nothing. */
export function graphql({ github, login, body: { query, variables } }) {
  if (query === 'query { viewer { login } }') return { data: { viewer: { login } } };
  if (!/updateRefs\(input: \$input\)/.test(query)) return { errors: [{ message: 'Unknown operation' }] };
  const { repositoryId, refUpdates } = variables.input;
  const repo = [...github.repositories.values()].find(({ json }) => json.node_id === repositoryId);
  if (!repo) return { errors: [{ type: 'NOT_FOUND', message: 'Could not resolve to a node' }] };
  if (!repo.allowsUpdateRefs)
    return { errors: [{ type: 'FORBIDDEN', message: 'Resource not accessible by integration' }] };
  const refs = readRefs(repo.dir);
  const isInvalid = ({ name }) => /[\0- ~^:?*[\\]|\.\.|@\{|\/[./]|(\.lock|[./])$/.test(name);
  if (refUpdates.some((update) => isInvalid(update) || (refs.get(update.name) ?? NO_COMMIT) !== update.beforeOid)) {
    return { data: { updateRefs: null }, errors: [{ message: 'Something went wrong while executing your query.' }] };
  }
  for (const { name, afterOid } of refUpdates) setRef(repo.dir, name, afterOid === NO_COMMIT ? undefined : afterOid);
  return { data: { updateRefs: { clientMutationId: null } } };
}
