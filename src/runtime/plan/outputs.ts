import { compareText } from '../../language/text';
import { identical } from '../../language/values/equality';
import { membersOf } from '../../language/values/paths';
import { NULL, isWhollyKnown, type Value } from '../../language/values/value';
import type { RootOutput } from '../eval/glue';
import type { StateOutput } from '../state/records';
import type { PlanContext } from './context';
import type { OutputChange, PlanMode } from './plan';

/** By name. An output that was not evaluated, because of an error or of targeting, has no change. */
export function planOutputs(
  context: PlanContext,
  evaluated: ReadonlyMap<string, RootOutput>,
): Map<string, OutputChange> {
  const stored = context.state.outputs;
  if (context.mode === 'destroy' && (stored.size > 0 || context.state.instances().length > 0)) {
    refreshOutputs(stored, evaluated);
  }
  const changes = new Map<string, OutputChange>();
  for (const name of [...new Set([...stored.keys(), ...evaluated.keys()])].sort(compareText)) {
    const before = stored.get(name);
    const after = context.mode === 'destroy' ? undefined : evaluated.get(name);
    if (after) changes.set(name, outputChange(before, after));
    else if (before && isRemoved(context, name)) {
      changes.set(name, {
        action: 'delete',
        before: before.value,
        after: NULL,
        wasSensitive: before.sensitive,
        sensitive: false,
      });
    }
  }
  return changes;
}

/** A destroy starts from the outputs as the configuration now gives them, where the state is enough to tell. */
function refreshOutputs(stored: Map<string, StateOutput>, evaluated: ReadonlyMap<string, RootOutput>): void {
  for (const [name, { value, sensitive }] of evaluated) {
    if (value.kind === 'null') stored.delete(name);
    else if (isWhollyKnown(value)) stored.set(name, { ...stored.get(name), value, sensitive });
  }
}

export function outputChange(stored: StateOutput | undefined, { value, sensitive }: StateOutput): OutputChange {
  const before = stored?.value ?? NULL;
  const wasSensitive = stored?.sensitive ?? false;
  const same = identical(before, value) && (wasSensitive === sensitive || value.kind === 'null');
  return { action: same ? 'no-op' : stored ? 'update' : 'create', before, after: value, wasSensitive, sensitive };
}

/** A targeted plan removes no output. */
function isRemoved({ request: { configuration, targets = [] }, mode }: PlanContext, name: string): boolean {
  const declared = configuration.root.module.outputs.get(name);
  return targets.length === 0 && (mode === 'destroy' || !declared || declared.ephemeral);
}

/**
 * Whether the output gives the plan something to do. For a refresh-only plan Terraform looks at the values that the
 * state would hold instead: a removal does not count, and a number of another precision does, though it is equal.
 */
export function changesState({ action, before, after }: OutputChange, mode: PlanMode): boolean {
  if (mode !== 'refresh-only') return action !== 'no-op';
  return action === 'no-op' ? !samePrecision(before, after) : action !== 'delete';
}

/** For values that are identical. */
function samePrecision(a: Value, b: Value): boolean {
  if (a.kind === 'number' && b.kind === 'number') return a.value.precision === b.value.precision;
  const others = [...membersOf(b)];
  return [...membersOf(a)].every(([, member], index) => samePrecision(member, others[index]![1]));
}
