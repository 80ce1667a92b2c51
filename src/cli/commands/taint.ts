/** `taint` and `untaint`. */
import { warning } from '../../language/diagnostics';
import { formatInstance } from '../../runtime/addresses/addresses';
import { fault } from '../../runtime/state/fault';
import { instanceAddressOf } from '../../runtime/state/select';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { Command } from '../host';
import {
  LOCK_FLAGS,
  NO_COLOR_FLAG,
  REMOTE_VERSION_FLAG,
  STATE_PATH_FLAGS,
  printWarning,
  withRootState,
} from '../state-flags';

const FLAGS = {
  'allow-missing': { type: 'boolean', help: 'Succeed even if the instance is not in the state' },
  ...LOCK_FLAGS,
  ...STATE_PATH_FLAGS,
  ...REMOTE_VERSION_FLAG,
  ...NO_COLOR_FLAG,
} as const;

export const taintCommand = statusCommand('taint', 'Marks a resource instance, so that the next apply replaces it.');
export const untaintCommand = statusCommand('untaint', "Takes away a resource instance's mark as tainted.");

function statusCommand(name: 'taint' | 'untaint', summary: string): Command {
  const tainted = name === 'taint';
  return defineCommand({ name, usage: '[options] ADDRESS', summary, flags: FLAGS }, async (parsed, host) => {
    const {
      flags,
      positionals: [text, ...others],
    } = parsed;
    if (text === undefined || others.length > 0) throw new UsageError('Give exactly one address.');
    const address = instanceAddressOf(text);
    const shown = formatInstance(address);
    if (address.mode !== 'managed')
      throw fault('Invalid address', `Only a managed resource can be tainted, not ${shown}.`);

    const found = await withRootState(host, flags, name, async (session) => {
      const object = session.state.object(address);
      if (!object) return false;
      if (!tainted && !object.tainted)
        throw fault('Resource instance is not tainted', `${shown} has no mark to take away.`);
      session.state.setObject(address, { ...object, tainted });
      await session.save(session.state);
      return true;
    });

    const missing = ['No such resource instance', `The state has no current object for ${shown}.`] as const;
    if (found)
      host.stdout.write(
        `Resource instance ${shown} has been ${tainted ? 'marked as tainted' : 'successfully untainted'}.\n`,
      );
    else if (flags['allow-missing']) printWarning(host, flags, warning(...missing));
    else throw fault(...missing);
    return 0;
  });
}
