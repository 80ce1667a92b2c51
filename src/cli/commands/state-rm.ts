import { formatInstance } from '../../runtime/addresses/addresses';
import { fault } from '../../runtime/state/fault';
import { addressOf, existingState, selectInstances } from '../../runtime/state/select';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import {
  LOCK_FLAGS,
  NO_COLOR_FLAG,
  REMOTE_VERSION_FLAG,
  STATE_FILE_FLAG,
  openEditedState,
  withLockedState,
} from '../state-flags';

export const stateRmCommand = defineCommand(
  {
    name: 'state rm',
    usage: '[options] ADDRESS...',
    summary: 'Forgets the resource instances at the addresses, without destroying them.',
    flags: {
      'dry-run': { type: 'boolean', help: 'Only say what would be forgotten' },
      ...LOCK_FLAGS,
      ...STATE_FILE_FLAG,
      backup: { type: 'string', value: 'PATH', help: 'Where to keep the local state as it was' },
      ...REMOTE_VERSION_FLAG,
      ...NO_COLOR_FLAG,
    },
  },
  async ({ flags, positionals }, host) => {
    if (positionals.length === 0) throw new UsageError('Give at least one address.');
    const addresses = positionals.map(addressOf);
    const log = await withLockedState(host, flags, 'state-rm', await openEditedState(host, flags), async (session) => {
      const state = existingState(session);
      const instances = [...new Set(addresses.flatMap((address) => selectInstances(state, address)))];
      const names = instances.map(({ address }) => formatInstance(address));
      if (flags['dry-run']) {
        return names.length > 0 ? names.map((name) => `Would remove ${name}`) : ['Would have removed nothing.'];
      }
      if (names.length === 0) {
        throw fault(
          'Invalid target address',
          'Nothing in the state matches. "planwright state list" shows what it has.',
        );
      }
      for (const { address } of instances) state.removeInstance(address);
      await session.save(state);
      return [...names.map((name) => `Removed ${name}`), `Successfully removed ${names.length} resource instance(s).`];
    });
    host.stdout.write(`${log.join('\n')}\n`);
    return 0;
  },
);
