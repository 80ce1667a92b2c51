import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { holdRequest, localState, SETTINGS } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { startPostgres } from '../support/postgres';
import { describeWith } from '../support/programs';
import { until } from '../support/servers';
import { useSite } from './site';

const { github, registration, startForTest, openPull } = await useSite();

function crashTests(store: () => object) {
  const variables = () => ({ ...store(), PLANWRIGHT_DATA: scratchDir(), PLANWRIGHT_RUN_CODE: '*/*' });

  it('posts the reviews that it had answered or begun, and asks for the one that it missed', async () => {
    const env = variables();
    const [begun, answered, missed] = [openPull(), openPull(), openPull()];
    const first = await startForTest(env);
    const held = holdRequest(github, ({ route }) => /^POST .*comments$/.test(route));
    await registration.send(begun.event(), { guid: 'begun' });
    await held.arrived;
    expect(await registration.send(answered.event(), { guid: 'answered' })).toBe(200);
    await first.stop('SIGKILL');
    expect(await registration.send(missed.event(), { guid: 'missed' })).toBe(0);

    const second = await startForTest(env);
    await Promise.all(['begun', 'answered', 'missed'].map((guid) => second.outcomeOf(guid)));
    for (const pull of [begun, answered, missed])
      expect([pull.comments.length, pull.status.state]).toEqual([1, 'success']);
  });

  it('reports an apply as interrupted, never runs it again, and frees its lock', async () => {
    const env = variables();
    const runs = join(scratchDir(), 'runs');
    const command = `echo ran >> ${runs}; env >> ${runs}.env; exec sleep 60`;
    const files = { [SETTINGS]: 'engine: native\napply:\n  approvals: 0\n', 'backend.tf': localState().backend };
    const pull = github.createRepository(files).openPull({
      'web.tf': `resource "terraform_data" "web" {\n  provisioner "local-exec" {\n    command = "${command}"\n  }\n}\n`,
    });
    const first = await startForTest(env);
    await first.deliver(pull.event());
    const apply = pull.comment('author', '/apply');
    await registration.send(apply, { guid: 'apply' });
    await until(() => existsSync(`${runs}.env`));
    await first.stop('SIGKILL');

    const second = await startForTest(env);
    await registration.send(apply, { guid: 'apply' });
    expect(await second.outcomeOf('apply')).toBe('interrupted');
    expect([pull.status.state, pull.comments.at(-1).body]).toEqual(['error', expect.stringContaining('force-unlock')]);
    await second.deliver(pull.comment('author', '/unlock'));
    expect([pull.repo.refs('refs/planwright'), readFileSync(runs, 'utf8')]).toEqual([[], 'ran\n']);
    expect(readFileSync(`${runs}.env`, 'utf8')).not.toContain('postgres://');
  });
}

describe('after SIGKILL, on the embedded store', () => crashTests(() => ({})));

describeWith('postgres', 'after SIGKILL, on PostgreSQL', () => {
  let postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.stop());
  crashTests(() => ({ DATABASE_URL: postgres.url }));
});
