/** What a reference to a module call gives. */
import { error, type Diagnostic } from '../../language/diagnostics';
import type { Binding } from '../../language/expressions/scope';
import { didYouMean } from '../../language/suggestions';
import type { Reference } from '../../language/syntax/ast';
import { DYNAMIC, listType, mapType, objectType, type Type } from '../../language/values/types';
import { UNKNOWN, objectValue, unknownValue, type Value } from '../../language/values/value';
import type { Module } from '../config/module';
import type { ModuleNode } from './configuration';
import type { Instances, ModuleInstance } from './instances';
import { selectedOutput, type OutputSelection } from './referents';

const outputTypes = new WeakMap<Module, Type>();

/** While validating, nothing is known of a module but the names of its outputs. */
export function unknownModule({ call, module }: ModuleNode): Value {
  let outputs = outputTypes.get(module);
  if (!outputs)
    outputTypes.set(module, (outputs = objectType(Array.from(module.outputs.keys(), (name) => [name, DYNAMIC]))));
  return unknownValue(call!.count ? listType(outputs) : call!.forEach ? mapType(outputs) : outputs);
}

/** The one output that the reference reads. Otherwise it reads the whole call, and must wait for all of it. */
export function outputRead(reference: Reference, { call, hollow }: ModuleNode): OutputSelection | undefined {
  const selection = hollow ? undefined : selectedOutput(reference);
  if (selection?.key !== undefined) return call!.count || call!.forEach ? selection : undefined;
  if (selection && call!.forEach) return undefined;
  return selection;
}

export function resolveModule(
  reference: Reference,
  child: ModuleNode,
  instances: Instances<ModuleInstance> | undefined,
): Binding | Diagnostic {
  const selection = outputRead(reference, child);
  if (!selection)
    return { value: instances?.valueFor(reference, 1, (instance) => instance.value()) ?? UNKNOWN, stepsUsed: 1 };

  const { outputs } = child.module;
  const output = outputs.get(selection.output);
  if (!output) {
    const hint = didYouMean(selection.output, outputs.keys());
    const detail = `module.${child.call!.name} has no output named "${selection.output}".${hint}`;
    return error('Unsupported attribute', detail, reference);
  }
  if (!instances) return { value: UNKNOWN, stepsUsed: selection.stepsUsed };
  const outputOf = (instance: ModuleInstance): Value => instance.values.get(output) ?? UNKNOWN;
  const instance = instances.items.get(selection.key);
  if (instance) return { value: outputOf(instance), stepsUsed: selection.stepsUsed };
  // A placeholder, or a key that needs converting or is wrong: the rest of the reference is applied as to any value.
  return { value: instances.combine((other) => objectValue([[output.name, outputOf(other)]])), stepsUsed: 1 };
}
