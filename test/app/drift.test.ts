import { afterAll, beforeAll, expect, it } from 'vitest';
import { localState, resource, SETTINGS } from '../github/behaviour/driver';
import { startPostgres } from '../support/postgres';
import { describeWith, hasProgram } from '../support/programs';
import { useSite } from './site';

const { github, startForTest } = await useSite();

describeWith('postgres', 'two replicas', () => {
  let postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.stop());

  it('check an allowed repository for drift once in a period, and give a public one addresses only', async () => {
    const engine = hasProgram('terraform') ? 'terraform' : 'native';
    const files = {
      [SETTINGS]: `engine: ${engine}\n`,
      'main.tf': localState().backend + resource('web', 'plain-to-see'),
    };
    const [repo, other] = [github.createRepository(files), github.createRepository(files)];
    repo.isPrivate = false;
    const env = { DATABASE_URL: postgres.url, PLANWRIGHT_RUN_CODE: repo.fullName, PLANWRIGHT_DRIFT_HOURS: '168' };
    const replicas = await Promise.all([startForTest(env), startForTest(env)]);
    const logged = (message: string) => replicas.flatMap(({ log }) => log.filter(({ msg }) => msg === message));
    const listings = () => github.requests.filter(({ route }) => route === 'GET /installation/repositories');
    await expect.poll(() => [listings().length, logged('Job ended').length], { timeout: 100_000 }).toEqual([2, 1]);
    await Promise.all(replicas.map((replica) => replica.stop()));

    expect([logged('Check for drift scheduled').length, logged('Job ended').length, other.issues]).toEqual([1, 1, []]);
    expect(repo.issues).toMatchObject([{ state: 'open', body: expect.stringContaining('terraform_data.web') }]);
    expect(repo.issues[0].body).not.toContain('plain-to-see');
  });
});
