import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { createClient } from '../../src/action/client';
import { releaseLocks, withLocks as withSubjects } from '../../src/github/locks/locks';
import { refOfName } from '../../src/github/locks/subjects';
import { Refusal } from '../../src/github/refusal';
import { Session } from '../../src/github/session';
import { scratchDir } from '../support/files';
import { Refusal as HttpRefusal } from '../support/github/http.js';
import { readCommit, setRef, writeCommit } from '../support/github/objects.js';
import { graphql } from '../support/github/routes.js';
import { startGitHub } from '../support/github/server.js';

const logger = { info: () => undefined, warn: () => undefined };

let github;
beforeAll(async () => void (github = await startGitHub(scratchDir())));
afterEach(() => expect(github.violations.splice(0)).toEqual([]));
afterAll(() => github.close());

async function setUp(overrides = {}, token = github.issueToken()) {
  const repo = github.createRepository({ 'main.tf': '' });
  const octokit = await createClient(token, github.apiUrl, {}, logger);
  const host = {
    octokit,
    logger,
    serverUrl: github.url,
    graphqlUrl: github.graphqlUrl,
    push: { token: async () => token, env: { PATH: process.env.PATH } },
    now: () => 0,
    run: { id: '1' },
    hasEnded: async () => false,
  };
  return { repo, pull: repo.openPull({ a: '' }).json, session: new Session({ ...host, ...overrides }, repo.json) };
}

const withLocks = (session, pull, names, work) =>
  withSubjects(
    session,
    pull,
    names.map((name) => ({ name, refs: [refOfName(name)], namedRefs: [] })),
    work,
  );

const keep =
  (name: string) =>
  async ({ touched }) =>
    void touched.add(name);

/** Takes a lock, and never finishes, as if the run had crashed. */
const crash = (session, pull) =>
  new Promise((held) => void withLocks(session, pull, ['prod'], () => new Promise(held)));

function overwriteLock(repo, message: string) {
  const tree = readCommit(repo.dir, repo.tip('main')).tree.sha;
  setRef(repo.dir, repo.refs('refs/planwright')[0], writeCommit(repo.dir, { tree, message }));
}

it.each(['GraphQL', 'git'])(
  'gives the lock to exactly one of ten claims that all saw it free, through %s',
  async (way) => {
    const { repo, pull, session } = await setUp();
    repo.allowsUpdateRefs = way === 'GraphQL';
    const pulls = [pull, pull, pull, pull, pull, ...Array.from({ length: 5 }, () => repo.openPull({ a: '' }).json)];
    const waiting = [];
    github.intercept = ({ route }) =>
      route.endsWith('graphql') && waiting.length < pulls.length
        ? new Promise((go) => waiting.push(go) === pulls.length && waiting.forEach((resume) => resume()))
        : undefined;
    const outcomes = await Promise.allSettled(
      pulls.map((claimant) => withLocks(session, claimant, ['prod'], keep('prod'))),
    );
    expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
    expect(outcomes.filter(({ reason }) => reason instanceof Refusal)).toHaveLength(9);
  },
);

it('takes all locks or none, under any name', async () => {
  const { repo, pull, session } = await setUp();
  const odd = '../a b~^:?*[@{.lock';
  await withLocks(session, pull, [odd, '.'], keep(odd));
  const other = repo.openPull({ a: '' }).json;
  await expect(withLocks(session, other, ['.', odd], keep('.'))).rejects.toThrow('is locked by #1');
  expect(await releaseLocks(session, 1)).toEqual({ released: [odd], busy: [], unsaved: [] });
  expect(repo.refs('refs/planwright')).toEqual([]);
});

it('takes over from a run only once that is known to have ended, or by force', async () => {
  let ended = false;
  const { pull, session } = await setUp({ hasEnded: async () => ended });
  await crash(session, pull);
  await expect(withLocks(session, pull, ['prod'], keep('prod'))).rejects.toThrow('/unlock -force');
  expect(await releaseLocks(session, 1, { force: true })).toEqual({ released: ['prod'], busy: [], unsaved: [] });
  await crash(session, pull);
  ended = true;
  expect(await withLocks(session, pull, ['prod'], async () => 'ran')).toBe('ran');
});

it('reclaims the lock of a pull request that no longer exists', async () => {
  const { repo, pull, session } = await setUp();
  const other = repo.openPull({ a: '' }).json;
  await withLocks(session, pull, ['prod'], keep('prod'));
  repo.pulls.delete(pull.number);
  expect(await withLocks(session, other, ['prod'], async () => 'ran')).toBe('ran');
});

it('ends a run’s hold although GitHub fails at first, or its answer is lost', async () => {
  const { repo, pull, session } = await setUp();
  const failOnce = ({ route }) => {
    if (!route.endsWith('graphql')) return;
    github.intercept = undefined;
    throw new HttpRefusal(502, 'Bad gateway');
  };
  await withLocks(session, pull, ['prod'], async () => void (github.intercept = failOnce));
  expect(repo.refs('refs/planwright')).toEqual([]);

  github.intercept = (request) => {
    if (request.route.endsWith('graphql')) graphql({ ...request, github });
    failOnce(request);
  };
  expect(await withLocks(session, pull, ['prod'], async () => 'ran')).toBe('ran');
});

it('releases its locks beside a ref that is none', async () => {
  const { repo, pull, session } = await setUp();
  await withLocks(session, pull, ['a', 'b'], async ({ touched }) => void touched.add('a').add('b'));
  overwriteLock(repo, 'Something else');
  expect(await releaseLocks(session, 1)).toEqual({ released: ['b'], busy: [], unsaved: [] });
});

it('says which permission a token lacks', async () => {
  const { pull, session } = await setUp({}, github.issueToken({ readOnly: true }));
  await expect(withLocks(session, pull, ['prod'], keep('prod'))).rejects.toThrow('`contents: write`');
});

it('refuses a lock from a newer version by name', async () => {
  const { repo, pull, session } = await setUp();
  await withLocks(session, pull, ['prod'], keep('prod'));
  overwriteLock(repo, '{"version":2}');
  await expect(withLocks(session, pull, ['prod'], keep('prod'))).rejects.toThrow(
    'lock of version 2, from a newer Planwright',
  );
});
