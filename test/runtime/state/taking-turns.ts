import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { initBackend } from '../../../src/runtime/state/init-backend';
import { openRootBackend } from '../../../src/runtime/state/open-backend';
import { instanceAddressOf } from '../../../src/runtime/state/select';
import { withState } from '../../../src/runtime/state/session';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
import { until } from '../../support/servers';
import { OFFLINE, terraform } from '../../support/states';
import { GATE, contextIn, holding } from './holding';

/**
 * Planwright and Terraform share one state: each follows the other's `init`, waits for the other's lock and sees the
 * other's change. `tries` rises whenever the server is asked for the lock.
 */
export async function takeTurns(backend: string, tries: () => number | Promise<number>) {
  const files = { 'main.tf': `terraform {\n${backend}\n}\n${GATE}` };
  const [ours, theirs] = [scratchDir(files), scratchDir(files)];
  await initBackend({ ...contextIn(ours), backendConfig: [] });

  const applying = terraform(ours, 'apply -auto-approve');
  await Promise.race([
    until(() => existsSync(join(ours, 'started'))),
    applying.then(({ stderr }) => expect.fail(stderr)),
  ]);
  const onWaiting = () => writeFiles(ours, { finish: '' });
  const root = await openRootBackend(contextIn(ours));
  await withState(root, { operation: 'test', lockTimeout: 60_000, onWaiting }, ({ state }) => {
    expect(state.instances().map(({ address }) => address.name)).toEqual(['gate']);
  });
  expect(await applying).toMatchObject({ code: 0 });

  expect(await terraform(theirs, 'init')).toMatchObject({ code: 0 });
  const { moving } = await holding(theirs, async (session) => {
    const before = await tries();
    const moving = terraform(theirs, 'state mv -lock-timeout=1m terraform_data.ours terraform_data.theirs');
    await Promise.race([until(async () => (await tries()) > before), moving.then(({ stderr }) => expect.fail(stderr))]);
    session.state.moveInstance(instanceAddressOf('terraform_data.gate'), instanceAddressOf('terraform_data.ours'));
    await session.save(session.state);
    return { moving };
  });
  expect(await moving).toMatchObject({ code: 0 });
  const listed = await runInProcess(['state', 'list'], { cwd: theirs, env: OFFLINE });
  expect(listed).toEqual({ code: 0, stdout: 'terraform_data.theirs\n', stderr: '' });
}
