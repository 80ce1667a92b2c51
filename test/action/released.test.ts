/**
 * What version 0.1.0 stored in GitHub must hold for every later version. released.json is what its bundle wrote for the
 * pull requests below. To write it again, set RELEASED_ACTION to the path of that version's dist/action.js.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { localState, resource, SETTINGS } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { readCommit, readRefs, setRef, writeCommit } from '../support/github/objects.js';
import { startGitHub } from '../support/github/server.js';
import { describeWith } from '../support/programs';
import { runAction } from './runner';

const RECORDING = join(import.meta.dirname, 'released.json');
const BACKEND = 'terraform {\n  backend "local" {}\n}\n';
const WITH_SECRET = `${resource('web')}resource "terraform_data" "db" {\n  input = sensitive("planted-4242")\n}\n`;

let github;

/** The pull requests' commits have the same hashes in every run: only a later commit says where the states are. */
function scene() {
  const states = { net: localState(), app: localState(), db: localState() };
  const repo = github.createRepository({
    'net/backend.tf': BACKEND,
    'app/backend.tf': BACKEND,
    'db/backend.tf': BACKEND,
  });
  const applied = repo.openPull({ 'net/main.tf': resource('net') });
  const planned = repo.openPull({ 'app/main.tf': WITH_SECRET, 'db/main.tf': WITH_SECRET });
  const projects = Object.entries(states).map(([dir, { path }]) => ({
    dir,
    engine: dir === 'db' ? 'terraform' : 'native',
    backend_config: [`path=${path}`],
  }));
  repo.commit('main', { [SETTINGS]: JSON.stringify({ projects }) });
  for (const pull of [applied, planned]) pull.review('reviewer');
  return { repo, states, applied, planned };
}

async function record(entry: string) {
  const { repo, states, applied, planned } = scene();
  for (const pull of [applied, planned]) await runAction(github, pull.event(), { entry });
  await runAction(github, applied.comment('author', '/apply'), { entry });
  const locks = repo
    .refs('refs/planwright')
    .map((ref) => ({ ref, message: readCommit(repo.dir, readRefs(repo.dir).get(ref)).message }));
  const comments = repo.comments.map(({ issue, user, body }) => ({ issue, login: user.login, body }));
  const state = readFileSync(states.net.path, 'utf8');
  writeFileSync(RECORDING, `${JSON.stringify({ comments, statuses: repo.statuses, locks, state }, null, 2)}\n`);
}

function restored() {
  const { comments, statuses, locks, state } = JSON.parse(readFileSync(RECORDING, 'utf8'));
  const built = scene();
  const { repo, states } = built;
  // Ids go on from where the recording's end, since the newest status is the one with the highest.
  while (github.nextId() < statuses[0].id);
  repo.statuses.push(...statuses);
  for (const { issue, login, body } of comments) github.addComment(repo, issue, login, body);
  const tree = readCommit(repo.dir, repo.tip('main')).tree.sha;
  for (const { ref, message } of locks) setRef(repo.dir, ref, writeCommit(repo.dir, { tree, message }));
  writeFileSync(states.net.path, state);
  return built;
}

async function say(pull, text: string) {
  await runAction(github, pull.comment('author', text));
  return pull.comments.at(-1).body;
}

beforeAll(async () => {
  github = await startGitHub(scratchDir());
  if (process.env.RELEASED_ACTION) await record(process.env.RELEASED_ACTION);
});
afterAll(async () => {
  await github.close();
  expect(github.violations).toEqual([]);
});

it('applies a plan from the released record and digest, with no new plan or approval', async () => {
  const { planned, states } = restored();
  expect([await say(planned, '/apply app'), states.app.names()]).toEqual([
    expect.stringContaining('`app` was applied'),
    ['db', 'web'],
  ]);
});

describeWith('terraform', 'with terraform', () => {
  it('applies a plan from the released record and digest', async () => {
    const { planned, states } = restored();
    await say(planned, '/apply db');
    expect(states.db.names()).toEqual(['db', 'web']);
  });
});

it('honours the released lock until its pull request closes', async () => {
  const { repo, applied, states } = restored();
  const rival = repo.openPull({ 'net/other.tf': resource('other') });
  await runAction(github, rival.event());
  rival.review('reviewer');
  expect([await say(rival, '/apply'), states.net.names()]).toEqual([
    expect.stringContaining('`net` is locked by #1'),
    ['net'],
  ]);
  await runAction(github, applied.close());
  expect(repo.refs('refs/planwright')).toEqual([]);
});
