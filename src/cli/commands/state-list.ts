import { isJsonObject } from '../../language/values/json-text';
import { compareInstances, formatInstance } from '../../runtime/addresses/addresses';
import { fault } from '../../runtime/state/fault';
import { addressOf, existingState, selectInstances } from '../../runtime/state/select';
import type { State, StateInstance } from '../../runtime/state/state';
import { defineCommand } from '../command';
import { NO_COLOR_FLAG, STATE_FILE_FLAG, readState } from '../state-flags';

export const stateListCommand = defineCommand(
  {
    name: 'state list',
    usage: '[options] [ADDRESS...]',
    summary: 'Lists the resource instances in the state, or those at the addresses.',
    flags: {
      ...STATE_FILE_FLAG,
      id: { type: 'string', value: 'ID', help: 'List only instances whose "id" attribute is this' },
      ...NO_COLOR_FLAG,
    },
  },
  async ({ flags, positionals }, host) => {
    const state = existingState(await readState(host, flags));
    const selected = positionals.length === 0 ? state.instances() : positionals.flatMap((text) => select(state, text));
    const addresses = [...new Set(selected)]
      .filter((instance) => !flags.id || idOf(instance) === flags.id)
      .map(({ address }) => address)
      .sort(compareInstances);
    host.stdout.write(addresses.map((address) => `${formatInstance(address)}\n`).join(''));
    return 0;
  },
);

function select(state: State, text: string): StateInstance[] {
  const address = addressOf(text);
  const instances = selectInstances(state, address);
  if (instances.length > 0) return instances;
  const kind = !address.resource ? 'module' : address.key === undefined ? 'resource' : 'resource instance';
  throw fault(`Unknown ${kind}`, `The state has no ${kind} ${text}.`);
}

function idOf({ current }: StateInstance): unknown {
  return current?.content.kind === 'stored' && isJsonObject(current.content.json) ? current.content.json.id : undefined;
}
