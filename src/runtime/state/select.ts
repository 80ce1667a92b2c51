/** Finds what an address on the command line means in a state. */
import { DiagnosticError } from '../../language/diagnostics';
import { compareModules, type InstanceAddress, type ModulePath } from '../addresses/addresses';
import { parseAddress, type Address } from '../addresses/parse-address';
import { fault } from './fault';
import type { StateSession } from './session';
import type { State, StateInstance } from './state';

export function addressOf(text: string): Address {
  const address = parseAddress(text);
  if ('severity' in address) throw new DiagnosticError(address);
  return address;
}

export function instanceAddressOf(text: string): InstanceAddress {
  const { module, resource, key } = addressOf(text);
  if (!resource) throw fault('Invalid address', `${text} is a module, and a resource instance is needed here.`);
  return { module, ...resource, key };
}

export function existingState({ existed, state }: StateSession): State {
  if (existed) return state;
  throw fault('No state file was found', 'Nothing has been applied here yet. To work on another file, use -state.');
}

/** Whether `module` is that very module instance, or lies inside it. */
export function isInside(module: ModulePath, outer: ModulePath): boolean {
  return compareModules(module.slice(0, outer.length), outer) === 0;
}

/** In order. An address that ends without a key stands for all keys. */
export function selectInstances(state: State, { module, resource, key }: Address): StateInstance[] {
  return state.instances().filter(({ address }) => {
    if (resource) {
      const sameName =
        address.mode === resource.mode && address.type === resource.type && address.name === resource.name;
      return sameName && compareModules(address.module, module) === 0 && (key === undefined || address.key === key);
    }
    const call = module.at(-1)!;
    const step = address.module[module.length - 1];
    const sameCall = step?.name === call.name && (call.key === undefined || step.key === call.key);
    return sameCall && isInside(address.module, module.slice(0, -1));
  });
}
