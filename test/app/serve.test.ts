import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, it } from 'vitest';
import { hasKernelLocks } from '../../src/runtime/state/backends/local/kernel-lock';
import { holdRequest, localState, resource, SETTINGS } from '../github/behaviour/driver';
import { appVariables } from '../support/app/replica.js';
import { scratchDir } from '../support/files';
import { Refusal } from '../support/github/http.js';
import { describeWith, runPlanwright } from '../support/programs';
import { until } from '../support/servers';
import { useSite } from './site';

const { github, registration, start, startForTest, openPull } = await useSite();
const dataDir = scratchDir();
const app = await start({
  PLANWRIGHT_DATA: dataDir,
  PLANWRIGHT_RUN_CODE: 'acme/trusted-*',
  CLOUD_CREDENTIAL: 'for-the-engines',
  COPY_OF_SECRET: `is ${registration.secret}`,
});
afterAll(() => app.stop());
afterEach(() => void (github.intercept = undefined));

const isStatusOf = (pull) => (request) => request.route.endsWith('/statuses/{sha}') && request.params.sha === pull.head;
const route = (replica, path) => fetch(replica.url + path);

function realPull(name, code = resource('web'), engine = 'native') {
  const state = localState();
  const files = { [SETTINGS]: `engine: ${engine}\napply:\n  approvals: 0\n`, 'backend.tf': state.backend };
  return { state, pull: github.createRepository(files, `acme/${name}`).openPull({ 'web.tf': code }) };
}

function press(pull, identifier, check_run = pull.repo.checkRuns.at(-1), sender = 'author') {
  return pull.repo.event(
    'check_run',
    { action: 'requested_action', check_run, requested_action: { identifier } },
    sender,
  );
}

const provisioned = (command) =>
  `resource "terraform_data" "web" {\n  provisioner "local-exec" {\n    command = "${command}"\n  }\n}\n`;

describe('webhooks', () => {
  it('gives a comment, a status and a check run, once for two copies of a delivery', async () => {
    const pull = openPull();
    const send = () => registration.send(pull.event(), { guid: 'twice', url: app.url });
    expect(await Promise.all([send(), send()])).toEqual([200, 200]);
    await app.outcomeOf('twice');
    await send();
    await app.deliver(pull.comment('author', '/help'));
    expect(pull.repo.statuses).toMatchObject([{ state: 'success' }]);
    expect(pull.comments[0].body).toContain('terraform_data.b');
    expect(pull.repo.checkRuns).toMatchObject([
      {
        head_sha: pull.head,
        conclusion: 'success',
        output: { summary: expect.stringContaining('terraform_data.b') },
        actions: [{ identifier: 'plan' }],
      },
    ]);
  });

  it('shows every digit of a large number that comes from a worker', async () => {
    const pull = openPull({ 'b.tf': resource('b', '${9007199254740993}') });
    await app.deliver(pull.event());
    expect(pull.comments[0].body).toMatch(/input += 9007199254740993$/m);
  });

  it('refuses a wrong signature, and logs nothing of its payload', async () => {
    const pull = openPull();
    const event = pull.comment('author', '/help not-for-the-log');
    expect(await registration.send(event, { secret: 'wrong', url: app.url })).toBe(400);
    registration.deliveries.shift();
    await app.deliver(pull.event());
    expect(pull.comments.map(({ body }) => body.slice(0, 19))).toEqual(['/help not-for-the-l', '<!-- planwright -->']);
    expect(JSON.stringify(app.log)).not.toContain('not-for-the-log');
  });

  it('refuses a body that is unsigned, or larger than GitHub sends', async () => {
    const post = async (body) => (await fetch(`${app.url}/api/github/webhooks`, { method: 'POST', body })).status;
    expect([await post(''), await post('{}'), await post(Buffer.alloc(26 * 2 ** 20))]).toEqual([400, 400, 413]);
  });

  it('reviews only the newest of the pushes that waited, in whatever order they came', async () => {
    const pull = openPull();
    const held = holdRequest(github, isStatusOf(pull));
    const first = app.deliver(pull.event());
    await held.arrived;
    const pushes = ['c', 'd', 'e'].map((name) => pull.push({ 'b.tf': resource(name) }));
    for (const index of [1, 2, 0]) await registration.send(pushes[index], { guid: `push-${index}`, url: app.url });
    held.release();
    await first;
    const outcomes = await Promise.all([1, 2, 0].map((index) => app.outcomeOf(`push-${index}`)));
    expect(outcomes).toEqual(['done', 'superseded', 'superseded']);
    expect(await app.deliver(pushes[0])).toBe('superseded');
    expect([pull.repo.statuses.length, pull.status.state]).toEqual([2, 'success']);
    expect(pull.comments.map(({ body }) => body)).toEqual([expect.stringContaining('terraform_data.e')]);
  });

  it('waits for an API that is behind its own webhook', async () => {
    const pull = openPull();
    const before = pull.head;
    const { name, payload } = pull.push({ 'c.tf': resource('c') });
    const heads = [before];
    github.intercept = () => void (pull.head = heads.pop() ?? payload.pull_request.head.sha);
    await app.deliver({ name, payload: { ...payload, before } });
    expect(pull.repo.statuses).toMatchObject([{ sha: payload.pull_request.head.sha }]);
  });
});

describe('check runs', () => {
  it('annotates lines in batches', async () => {
    const faults = Array.from({ length: 60 }, (_, index) => resource(`r${index}`, `\${var.missing${index}}`));
    const pull = openPull({ 'b.tf': faults.join('') });
    await app.deliver(pull.event());
    const [{ conclusion, annotations }] = pull.repo.checkRuns;
    expect([conclusion, annotations.length]).toEqual(['failure', 60]);
    expect(annotations).toContainEqual(
      expect.objectContaining({ path: 'b.tf', start_line: 2, annotation_level: 'failure' }),
    );
  });

  it('lists by address what a report has no room for', async () => {
    const pull = openPull({
      'b.tf': Array.from({ length: 900 }, (_, n) => resource(`r${n}`, `${n}`.repeat(40))).join(''),
    });
    await app.deliver(pull.event());
    expect(pull.repo.checkRuns[0].output.text.match(/terraform_data\.r\d+/g)).toHaveLength(900);
  });

  it('applies by button, for a writer, and not from a check that has been replaced', async () => {
    const { pull, state } = realPull('trusted-buttons');
    await app.deliver(pull.event());
    const [old] = pull.repo.checkRuns;
    expect(old.actions.map(({ identifier }) => identifier)).toEqual(['plan', 'apply']);
    await app.deliver(press(pull, 'plan'));
    await app.deliver(press(pull, 'apply', old));
    expect(pull.comments.at(-1).body).toContain('newer than the check');
    await app.deliver(press(pull, 'apply', undefined, 'visitor'));
    expect([pull.comments.at(-1).body, state.names()]).toEqual([expect.stringContaining('needs write permission'), []]);
    await app.deliver(press(pull, 'apply'));
    expect([state.names(), pull.status.state]).toEqual([['web'], 'success']);
  });

  it('does not let a button run a fork’s code', async () => {
    const { pull } = realPull('trusted-fork');
    pull.fork = true;
    await app.deliver(pull.event());
    await app.deliver(press(pull, 'plan'));
    expect([pull.status.state, pull.comments.at(-1).body]).toEqual(['pending', expect.stringContaining('in full')]);
  });

  it('reviews where the server has no check runs, no list of deliveries and no name for the App', async () => {
    github.intercept = ({ route }) => {
      if (/check-runs|deliveries|^GET \/app$/.test(route)) throw new Refusal(404, 'Not Found');
    };
    const pull = openPull();
    const replica = await startForTest();
    await replica.deliver(pull.event());
    expect(await replica.deliver(pull.push({ 'c.tf': resource('c') }))).toBe('done');
    expect([pull.status.state, pull.comments.length]).toEqual(['success', 1]);
  });
});

describe('engines that run code', () => {
  it('are off for a repository that the operator has not named', async () => {
    const { pull, state } = realPull('other');
    await app.deliver(pull.event());
    await app.deliver(pull.comment('author', '/apply'));
    expect([pull.status.state, pull.repo.checkRuns[0].conclusion, state.names()]).toEqual([
      'pending',
      'action_required',
      [],
    ]);
    expect(pull.comments[0].body).toContain('allow real plans');
  });

  it('get the operator’s variables, and none of the App’s secrets or tokens', async () => {
    const seen = join(scratchDir(), 'seen');
    const { pull } = realPull('trusted-environment', provisioned(`env > ${seen}`));
    await app.deliver(pull.event());
    await app.deliver(pull.comment('author', '/apply'));
    const environment = readFileSync(seen, 'utf8');
    expect(environment).toContain('CLOUD_CREDENTIAL=for-the-engines');
    for (const secret of [registration.secret, 'PRIVATE KEY', ...registration.tokens]) {
      expect(environment + JSON.stringify(app.log)).not.toContain(secret);
    }
  });

  it('finish an apply that outlasts its tokens', async () => {
    const gate = join(scratchDir(), 'gate');
    const { pull, state } = realPull(
      'trusted-slow',
      provisioned(`touch ${gate}; while [ -e ${gate} ]; do sleep 0.05; done`),
    );
    await app.deliver(pull.event());
    const applying = app.deliver(pull.comment('author', '/apply'));
    await until(() => existsSync(gate));
    for (const token of registration.tokens) github.revokeToken(token);
    rmSync(gate);
    await applying;
    expect([state.names(), pull.status.description]).toEqual([['web'], 'Applied: 1 to add in 1 project']);
  });
});

describeWith('terraform', 'the terraform engine', () => {
  it('plans and applies in a worker', async () => {
    const { pull, state } = realPull('trusted-terraform', resource('web'), 'terraform');
    await app.deliver(pull.event());
    await app.deliver(pull.comment('author', '/apply'));
    expect([state.names(), pull.status.description]).toEqual([['web'], 'Applied: 1 to add in 1 project']);
  });
});

describe('limits', () => {
  const heavy =
    'resource "terraform_data" "many" {\n  count = 200000\n  input = [for n in range(1000) : "${n}-${count.index}"]\n}\n';

  it.each([
    [{ PLANWRIGHT_PREVIEW_MB: '64' }, 'memory limit of 64 MB'],
    [{ PLANWRIGHT_PREVIEW_SECONDS: '1' }, 'time limit of 1 s'],
  ])('fail the pull request that exhausts %o', async (env, named) => {
    const replica = await startForTest({ ...env, PLANWRIGHT_WORKERS: '1' });
    const pull = openPull({ 'b.tf': heavy });
    expect(await replica.deliver(pull.event())).toBe('over-limit');
    expect(pull.status).toMatchObject({ state: 'failure', description: expect.stringContaining(named) });
    // On a busy machine, no preview is sure to take less than a second.
    if (env.PLANWRIGHT_PREVIEW_SECONDS) return;
    const other = pull.repo.openPull({ 'b.tf': resource('b') });
    await replica.deliver(other.event());
    expect(other.status.state).toBe('success');
  });
});

describe('operators', () => {
  it('have health, readiness and metrics, and no set-up page', async () => {
    await app.deliver(openPull().event());
    const paths = ['/healthz', '/readyz', '/', '/probot', '/probot/setup'];
    const answers = await Promise.all(paths.map((path) => route(app, path)));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 404, 404, 404]);
    expect(await (await route(app, '/metrics')).text()).toMatch(
      /^planwright_jobs_total{kind="review",outcome="done"} [1-9]/m,
    );
  });

  it('get a drain on SIGTERM, which finishes what runs and keeps what comes', async () => {
    const env = { PLANWRIGHT_DATA: scratchDir() };
    const [running, late] = [openPull(), openPull()];
    const replica = await startForTest(env);
    const held = holdRequest(github, isStatusOf(running));
    await registration.send(running.event());
    await held.arrived;
    const stopped = replica.stop();
    await replica.logged(({ msg }) => msg === 'Draining');
    expect((await route(replica, '/readyz')).status).toBe(503);
    expect(await registration.send(late.event(), { guid: 'late' })).toBe(200);
    held.release();
    expect([await stopped, running.comments.length, late.comments.length]).toEqual([0, 1, 0]);
    expect(await (await startForTest(env)).outcomeOf('late')).toBe('done');
  });

  it('get an apply stopped, with its state saved, when the drain runs out of time', async () => {
    const begun = join(scratchDir(), 'begun');
    const { pull, state } = realPull('stopped', provisioned(`touch ${begun}; exec sleep 60`));
    const replica = await startForTest({ PLANWRIGHT_RUN_CODE: '*/*', PLANWRIGHT_DRAIN_SECONDS: '0' });
    await replica.deliver(pull.event());
    await registration.send(pull.comment('author', '/apply'));
    await until(() => existsSync(begun));
    expect([await replica.stop(), state.names(), pull.status.state]).toEqual([0, ['web'], 'failure']);
    expect(pull.comments.at(-1).body).toContain('Some of its changes may have been made');
  });

  it.each([
    [{ WEBHOOK_SECRET: '' }, 'WEBHOOK_SECRET is not set'],
    [{ PRIVATE_KEY: 'not a key' }, 'The private key is missing or unreadable'],
    [{ PLANWRIGHT_WORKERS: 'many' }, 'Invalid PLANWRIGHT_WORKERS'],
    ...(hasKernelLocks() ? [[{ PLANWRIGHT_DATA: dataDir }, 'PLANWRIGHT_DATA is in use']] : []),
  ])('are told why it does not start (%#)', async (env, title) => {
    const variables = { ...appVariables(github, registration), DATABASE_URL: '', ...env };
    const { code, stderr } = await runPlanwright(['serve'], { cwd: scratchDir(), env: variables });
    expect([code, stderr]).toEqual([1, expect.stringContaining(title)]);
  });
});
