import { failingAs } from '../../runtime/state/fault';
import { openRootBackend } from '../../runtime/state/open-backend';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import { confirm } from '../questions';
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
    const question = `Unlock ${store.name}? If the lock's holder still runs, the state can be damaged.`;
    if (!flags.force && !(await confirm(host, question))) {
      host.stdout.write('force-unlock cancelled.\n');
      return 1;
    }
    await failingAs('Failed to unlock state', store.name, () => store.forceUnlock(id)).finally(close);
    host.stdout.write('The state has been unlocked.\n');
    return 0;
  },
);
