import { createInterface } from 'node:readline';
import { failingAs } from '../../runtime/state/fault';
import { openRootBackend } from '../../runtime/state/open-backend';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { CliHost } from '../host';
import { NO_COLOR_FLAG, contextOf } from '../state-flags';

export const forceUnlockCommand = defineCommand(
  {
    name: 'force-unlock',
    usage: '[options] LOCK_ID',
    summary: "Releases a state's lock that its holder left behind. The state itself is not changed.",
    flags: { force: { type: 'boolean', help: 'Do not ask for confirmation' }, ...NO_COLOR_FLAG },
  },
  async ({ flags, positionals: [id, ...others] }, host) => {
    if (id === undefined || others.length > 0) throw new UsageError("Give exactly one argument, the lock's ID.");
    const { store, close } = await openRootBackend(contextOf(host));
    if (!flags.force && !(await confirmed(host, store.name))) {
      host.stdout.write('force-unlock cancelled.\n');
      return 1;
    }
    await failingAs('Failed to unlock state', store.name, () => store.forceUnlock(id)).finally(close);
    host.stdout.write('The state has been unlocked.\n');
    return 0;
  },
);

async function confirmed(host: CliHost, name: string): Promise<boolean> {
  host.stdout.write(
    `Unlock ${name}? If the lock's holder still runs, the state can be damaged.\nType "yes" to go on: `,
  );
  const lines = createInterface({ input: host.stdin });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return !answer.done && answer.value.trim() === 'yes';
}
