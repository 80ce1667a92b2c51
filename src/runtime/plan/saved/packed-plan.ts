/** A plan as plain data. */
import type { Value } from '../../../language/values/value';
import { parseState, type StateFile } from '../../state/format/read';
import { serializeState } from '../../state/format/write';
import type { DeferredChange, OutputChange, Plan } from '../plan';
import { packChange, unpackChange, type PackedChange } from './changes';
import type { Packed, ValuePacker } from './values';

type Plain = Pick<Plan, 'mode' | 'targets' | 'checks' | 'steps' | 'errored' | 'applyable' | 'complete'>;
type Unpack = (packed: Packed) => Value;

export type PackedOutputs = readonly (readonly [
  string,
  Omit<OutputChange, 'before' | 'after'> & { before: Packed; after: Packed },
])[];
export type PackedValues = readonly (readonly [string, Packed])[];

export interface PackedPlan extends Plain {
  readonly changes: readonly PackedChange[];
  readonly drift: readonly PackedChange[];
  readonly deferred: readonly (Omit<DeferredChange, 'change'> & { change: PackedChange })[];
  readonly outputs: PackedOutputs;
  readonly variables: PackedValues;
  readonly priorState: string;
}

function plainParts({ mode, targets, checks, steps, errored, applyable, complete }: Plain): Plain {
  return { mode, targets, checks, steps, errored, applyable, complete };
}

export function packPlan(plan: Plan, { lineage, serial }: Omit<StateFile, 'state'>, values: ValuePacker): PackedPlan {
  return {
    ...plainParts(plan),
    changes: plan.changes.map((change) => packChange(change, values)),
    drift: plan.drift.map((change) => packChange(change, values)),
    deferred: plan.deferred.map((entry) => ({ ...entry, change: packChange(entry.change, values) })),
    outputs: packOutputs(plan.outputs, values),
    variables: packValues(plan.variables, values),
    priorState: serializeState({ state: plan.priorState, lineage, serial }),
  };
}

/** `name` is the file's, for messages. */
export function unpackPlan(packed: PackedPlan, unpack: Unpack, name: string): Plan {
  return {
    ...plainParts(packed),
    changes: packed.changes.map((change) => unpackChange(change, unpack)),
    drift: packed.drift.map((change) => unpackChange(change, unpack)),
    deferred: packed.deferred.map((entry) => ({ ...entry, change: unpackChange(entry.change, unpack) })),
    outputs: unpackOutputs(packed.outputs, unpack),
    variables: unpackValues(packed.variables, unpack),
    priorState: parseState(packed.priorState, name).state,
  };
}

export function packOutputs(outputs: Plan['outputs'], values: ValuePacker): PackedOutputs {
  return Array.from(outputs, ([name, output]) => [
    name,
    { ...output, before: values.pack(output.before), after: values.pack(output.after) },
  ]);
}

export function unpackOutputs(packed: PackedOutputs, unpack: Unpack): Plan['outputs'] {
  return new Map(
    packed.map(([name, output]) => [name, { ...output, before: unpack(output.before), after: unpack(output.after) }]),
  );
}

export function packValues(named: Iterable<readonly [string, Value]>, values: ValuePacker): PackedValues {
  return Array.from(named, ([name, value]) => [name, values.pack(value)]);
}

export function unpackValues(packed: PackedValues, unpack: Unpack): Map<string, Value> {
  return new Map(packed.map(([name, value]) => [name, unpack(value)]));
}
