import { installedProviders } from '../../runtime/providers/factory';
import { ProviderPool } from '../../runtime/providers/pool';
import { fault } from '../../runtime/state/fault';
import { existingState, instanceAddressOf } from '../../runtime/state/select';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import { NO_COLOR_FLAG, STATE_FILE_FLAG, contextOf, readState } from '../state-flags';
import { objectText } from '../state-text';

export const stateShowCommand = defineCommand(
  {
    name: 'state show',
    usage: '[options] ADDRESS',
    summary: 'Shows the attributes of one resource instance in the state.',
    flags: { ...STATE_FILE_FLAG, ...NO_COLOR_FLAG },
  },
  async ({ flags, positionals: [text, ...others] }, host) => {
    if (text === undefined || others.length > 0) throw new UsageError('Give exactly one address.');
    const address = instanceAddressOf(text);
    const object = existingState(await readState(host, flags)).object(address);
    if (!object) {
      throw fault(
        'No instance found',
        `The state has no instance ${text}. "planwright state list" shows those it has.`,
      );
    }
    const providers = installedProviders(contextOf(host));
    host.stdout.write(await ProviderPool.using(providers, (pool) => objectText(address, object, pool)));
    return 0;
  },
);
