/** Module calls: their instances, and the value of a module that could not be had. */
import { isSymbolic, objectValue, type Value } from '../../language/values/value';
import { formatModule, inModule, type ModulePath } from '../addresses/addresses';
import { inTurn, whenReady, type Eventually } from '../eventually';
import type { OpaqueSource } from './configuration';
import type { Bindings } from './frame';
import type { OpaqueModule } from './glue';
import { Instances, ModuleInstance, type Expansion } from './instances';
import type { CallNode, WholeModuleNode } from './nodes';
import { freeTerm } from './symbols';
import type { Walk } from './walk';

export function expandCall(node: CallNode, walk: Walk): Eventually<void> {
  const { child } = node;
  const call = child.call!;
  const all: ModuleInstance[] = [];
  const instantiate = (parent: ModuleInstance, expansion: Expansion | undefined): void => {
    if (!expansion) return;
    const instances = new Instances<ModuleInstance>(expansion, inModule(parent.path, `module.${call.name}`));
    for (const member of expansion.members) {
      const instance = new ModuleInstance(child, parent, member, expansion.undecided);
      if (child.opaque && walk.context.symbolic) instance.standIn = termOf(instance.path, child.opaque);
      instances.items.set(member.key, instance);
      all.push(instance);
    }
    parent.calls.set(call, instances);
  };
  const expanded = inTurn(walk.instancesOf(node.place), (parent) =>
    whenReady(walk.expansion(node, parent, call), (expansion) => instantiate(parent, expansion)),
  );
  return whenReady(expanded, () => walk.setInstances(child, all));
}

/** For the arguments of the call that made the instance, which are evaluated in its parent. */
export function callBindings({ member, repetitions }: ModuleInstance): Bindings {
  return { member, tentative: repetitions.some(isSymbolic) };
}

export async function evaluateHollowModule(node: WholeModuleNode, walk: Walk): Promise<void> {
  const { opaque, call } = node.place;
  for (const instance of walk.instancesOf(node.place)) {
    const inputs = await walk.evaluate(node, instance.parent!, callBindings(instance), (frame) =>
      objectValue(Array.from(call!.inputs, ([name, { expression }]) => [name, frame.evaluate(expression)])),
    );
    if (!inputs || !opaque || walk.isBlocked(node)) continue;
    const { path: address, repetitions } = instance;
    const { source, version } = opaque;
    const module: OpaqueModule = { address, source, version, inputs, repetitions, node, range: node.range };
    const value = walk.options.opaqueValue?.(module);
    if (value && !node.inCycle) instance.standIn = value;
  }
}

/** For an opaque module of which the planner gives no value, or gives it too late. */
function termOf(address: ModulePath, { source, version = '' }: OpaqueSource): Value {
  const name = formatModule(address);
  return freeTerm(`${name} ${source} ${version}`, name);
}
