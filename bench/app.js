// Usage: node bench/app.js [PULL_REQUESTS] [DELIVERIES_PER_SECOND]
// Times the App's recovery from SIGKILL, then loads two replicas on one PostgreSQL and kills one. Needs `postgres`.
import assert from 'node:assert';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { bundle, ROOT } from '../scripts/bundle.js';
import { Registration } from '../test/support/app/registration.js';
import { appVariables, startReplica } from '../test/support/app/replica.js';
import { startGitHub } from '../test/support/github/server.js';
import { startSender } from './webhook-sender.js';

const [PULLS = 200, RATE = 25] = process.argv.slice(2).map(Number);
const [INSTALLATIONS, REPOSITORIES, COMMITS] = [4, 20, 4];
const DELIVERIES = PULLS * (COMMITS + 1);
const SPAN_MS = (DELIVERIES / RATE) * 1000;
const LONGEST_DELAY_MS = SPAN_MS / 8;

const scratch = mkdtempSync(join(tmpdir(), 'planwright-bench-'));
const registration = new Registration();
const sender = startSender();
const replicas = [];

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const resource = (name, input) => `resource "terraform_data" "${name}" {\n  input = ${input}\n}\n`;
const loadAverage = () => loadavg()[0].toFixed(1);

/** The tests' helper is TypeScript, which Node 20 cannot load. */
async function startPostgres() {
  const outfile = join(scratch, 'postgres.mjs');
  const entryPoints = [join(ROOT, 'test/support/postgres.ts')];
  await build({ entryPoints, outfile, bundle: true, format: 'esm', packages: 'external', platform: 'node' });
  return (await import(pathToFileURL(outfile))).startPostgres({ fsync: true });
}

async function start(github, env) {
  const replica = await startReplica(join(scratch, 'dist/cli.js'), { ...appVariables(github, registration), ...env });
  replicas.push(replica);
  return replica;
}

/** Seconds from the restart to the review of a webhook that was answered just before the kill. */
async function recovery(github, env) {
  const pull = github.createRepository({ 'main.tf': resource('a', 1) }).openPull({ 'b.tf': resource('b', 1) });
  const [first, guid] = [await start(github, env), `recovery-${pull.repo.id}`];
  assert.equal(await registration.send(pull.event(), { guid, url: first.url }), 200);
  await first.stop('SIGKILL');
  const restarted = performance.now();
  const second = await start(github, env);
  await second.outcomeOf(guid);
  const seconds = (performance.now() - restarted) / 1000;
  assert.deepEqual([pull.comments.length, pull.status.state], [1, 'success']);
  await second.stop();
  return seconds.toFixed(1);
}

/** A pull request's commits pass and fail in turn, so that the status of the wrong one is the wrong status. */
function history(repo, index) {
  const passes = (commit) => (index + commit) % 2 === 0;
  const files = (commit) => ({ 'b.tf': resource(`c${commit}`, passes(commit) ? 1 : `var.c${commit}`) });
  const pull = repo.openPull(files(0));
  const events = [pull.event()];
  for (let commit = 1; commit < COMMITS; commit++) {
    const before = pull.head;
    const { name, payload } = pull.push(files(commit));
    events.push({ name, payload: { ...payload, before } });
  }
  return { pull, events, state: passes(COMMITS - 1) ? 'success' : 'failure' };
}

/** Each push happens at a random time, and its delivery some time later. One in each pull request comes twice. */
function schedule({ pull, events }) {
  const times = events.map(() => random() * (SPAN_MS - LONGEST_DELAY_MS)).sort((a, b) => a - b);
  const pushes = events.map((event, commit) => ({
    at: times[commit],
    event,
    guid: `${pull.repo.id}-${pull.number}-${commit}`,
    push: () => (pull.head = event.payload.pull_request.head.sha),
  }));
  const delayed = ({ at, event, guid }) => ({ at: at + 1 + random() * LONGEST_DELAY_MS, event, guid });
  return { pushes, deliveries: [...pushes, pushes[Math.floor(random() * COMMITS)]].map(delayed) };
}

/** Sends to the replicas in turn, as a load balancer would, and kills one halfway. Gives each answer's milliseconds. */
async function play(schedules, live) {
  const pushes = schedules.flatMap(({ pushes }) => pushes.map(({ at, push }) => sleep(at).then(push)));
  const kill = sleep(SPAN_MS / 2).then(() => live.pop().stop('SIGKILL'));
  const deliveries = schedules.flatMap(({ deliveries }) => deliveries);
  const answers = deliveries.map(async ({ at, event, guid }, index) => {
    await sleep(at);
    let waited = 0;
    const post = (request) =>
      sender.post(request).then(({ status, milliseconds }) => ((waited += milliseconds), status));
    const send = () => registration.send(event, { guid, url: live[index % live.length].url, post });
    assert.equal((await send()) || (await send()), 200);
    return waited;
  });
  await Promise.all([...pushes, kill, ...answers]);
  return (await Promise.all(answers)).sort((a, b) => a - b);
}

async function unfinishedJobs({ url }) {
  return Number(/^planwright_jobs_unfinished (.*)/m.exec(await (await fetch(`${url}/metrics`)).text())[1]);
}

function isRight({ pull, state }) {
  const showsNewest = pull.comments.length === 1 && pull.comments[0].body.includes(pull.head.slice(0, 7));
  return showsNewest && pull.status?.state === state;
}

async function load(github, DATABASE_URL) {
  const repos = Array.from({ length: REPOSITORIES }, (_, index) =>
    Object.assign(github.createRepository({ 'main.tf': resource('a', 1) }), {
      installationId: 1 + (index % INSTALLATIONS),
    }),
  );
  const histories = Array.from({ length: PULLS }, (_, index) => history(repos[index % REPOSITORIES], index));
  const live = await Promise.all(
    ['a', 'b'].map((name) => start(github, { DATABASE_URL, PLANWRIGHT_DATA: join(scratch, name) })),
  );
  const [requestsBefore, loadBefore, started] = [github.requests.length, loadAverage(), performance.now()];
  const answers = await play(histories.map(schedule), live);
  while ((await unfinishedJobs(live[0])) !== 0) await sleep(250);
  const seconds = (performance.now() - started) / 1000;

  const reviews = repos.reduce((sum, repo) => sum + repo.checkRuns.length, 0);
  const right = histories.filter(isRight).length;
  const percentile = (share) => answers[Math.ceil(answers.length * share) - 1].toFixed(0);
  console.log(`${DELIVERIES} deliveries for ${PULLS} pull requests, ${RATE} a second; one replica killed halfway`);
  console.log(`Right comment and status: ${right} of ${PULLS}`);
  console.log(`Webhook answers: median ${percentile(0.5)} ms, 99% ${percentile(0.99)} ms, most ${percentile(1)} ms`);
  console.log(`Reviews: ${reviews} in ${seconds.toFixed(0)} s, ${(reviews / seconds).toFixed(1)} a second`);
  console.log(`GitHub requests per review: ${((github.requests.length - requestsBefore) / reviews).toFixed(1)}`);
  console.log(`${availableParallelism()} cores; load average ${loadBefore} before, ${loadAverage()} after`);
  assert.deepEqual([right, github.violations], [PULLS, []]);
}

symlinkSync(join(ROOT, 'node_modules'), join(scratch, 'node_modules'), 'junction');
await bundle(join(scratch, 'dist'));
const github = await startGitHub(scratch, registration.routes);
const postgres = await startPostgres();
try {
  const PLANWRIGHT_DATA = join(scratch, 'data');
  const embedded = await recovery(github, { PLANWRIGHT_DATA });
  const shared = await recovery(github, { PLANWRIGHT_DATA, DATABASE_URL: postgres.url });
  console.log(`Review after SIGKILL and restart: ${embedded} s embedded, ${shared} s on PostgreSQL`);
  await load(github, postgres.url);
} finally {
  await Promise.all(replicas.map((replica) => replica.stop('SIGKILL')));
  await Promise.all([github.close(), postgres.stop(), sender.stop()]);
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
