/** The file that `stack plan -out` writes. It holds sensitive values in the clear, and no ephemeral one. */
import { posix } from 'node:path';
import type { Diagnostic } from '../../language/diagnostics';
import type { Json } from '../../language/values/json-text';
import { EPHEMERAL, deepMarks, type Value } from '../../language/values/value';
import { isConfigurationFile } from '../config/files';
import { staleness } from '../operations/apply-project';
import { packKey, unpackKey, type PackedKey } from '../plan/saved/changes';
import {
  packOutputs,
  packPlan,
  packValues,
  unpackOutputs,
  unpackPlan,
  unpackValues,
  type PackedOutputs,
  type PackedPlan,
  type PackedValues,
} from '../plan/saved/packed-plan';
import { readPlanFile } from '../plan/saved/plan-file';
import {
  packSnapshot,
  snapshotting,
  unpackSnapshot,
  withSnapshot,
  type PackedSnapshot,
  type Snapshot,
} from '../plan/saved/snapshot';
import { ValuePacker, valueUnpacker, type Packed } from '../plan/saved/values';
import { LOCK_FILE } from '../providers/install/layout';
import type { CallName } from './addresses';
import { componentStaleness } from './applier';
import { inComponent } from './component';
import { isStackFile } from './files';
import { openStack, type OpenStack } from './operations';
import type { ComponentPlan, StackPlan } from './plan';
import type { DeploymentState } from './state/deployment-state';

const FILE_FORMAT = { format: 'planwright-stack-plan', version: 1 };

export interface SavedStackPlan {
  readonly deployment: string;
  readonly plan: StackPlan;
  readonly snapshot: Snapshot;
}

interface PackedComponent extends Omit<ComponentPlan, 'path' | 'inputs' | 'plan' | 'outputs'> {
  readonly path: readonly (CallName & { readonly key: PackedKey })[];
  readonly inputs: PackedValues;
  readonly plan?: PackedPlan;
  readonly outputs: Packed;
}

interface Document extends PackedSnapshot {
  readonly deployment: string;
  readonly plan: Omit<StackPlan, 'variables' | 'components' | 'outputs'> & {
    readonly variables: PackedValues;
    readonly components: readonly PackedComponent[];
    readonly outputs: PackedOutputs;
  };
  readonly types: readonly Json[];
}

export function serializeStackPlan({ deployment, plan, snapshot }: SavedStackPlan): string {
  const values = new ValuePacker();
  // The apply works out ephemeral values again.
  const lasting = (named: ReadonlyMap<string, Value>): PackedValues =>
    packValues(
      [...named].filter(([, value]) => !(deepMarks(value) & EPHEMERAL)),
      values,
    );
  const components = plan.components.map((component): PackedComponent => ({
    ...component,
    path: component.path.map((step) => ({ ...step, key: packKey(step.key) })),
    inputs: lasting(component.inputs),
    plan: component.plan && packPlan(component.plan, component.origin ?? { lineage: '', serial: 0 }, values),
    outputs: values.pack(component.outputs),
  }));
  const document: Document = {
    deployment,
    plan: { ...plan, variables: lasting(plan.variables), components, outputs: packOutputs(plan.outputs, values) },
    types: values.types,
    ...packSnapshot(snapshot),
  };
  return JSON.stringify({ ...FILE_FORMAT, ...document });
}

/** Throws a `DiagnosticError` for anything but a whole plan of a stack, of a version that we know. */
export function parseStackPlan(text: string, name: string): SavedStackPlan {
  return readPlanFile(text, name, FILE_FORMAT, (document: Document) => {
    const { deployment, plan, types } = document;
    const unpack = valueUnpacker(types);
    const components = plan.components.map((component): ComponentPlan => ({
      ...component,
      path: component.path.map((step) => ({ ...step, key: unpackKey(step.key) })),
      inputs: unpackValues(component.inputs, unpack),
      plan: component.plan && unpackPlan(component.plan, unpack, name),
      outputs: unpack(component.outputs),
    }));
    const [variables, outputs] = [unpackValues(plan.variables, unpack), unpackOutputs(plan.outputs, unpack)];
    return { deployment, plan: { ...plan, variables, components, outputs }, snapshot: unpackSnapshot(document) };
  });
}

/** Opens the stack, and keeps the files that it was read from, with the lock file. */
export async function openWithSnapshot(site: OpenStack['site']): Promise<{ stack: OpenStack; snapshot: Snapshot }> {
  const recorder = snapshotting(site.tree);
  const { loaded } = await openStack({ ...site, tree: recorder.tree });
  recorder.tree.read(posix.join(site.rootDir, LOCK_FILE));
  return { stack: { site, loaded }, snapshot: recorder.finish() };
}

/** The stack as it was when the plan was made. */
export function openAsPlanned(site: OpenStack['site'], { snapshot }: SavedStackPlan): Promise<OpenStack> {
  const isKept = (name: string): boolean => isConfigurationFile(name) || isStackFile(name);
  return openStack({ ...site, tree: withSnapshot(site.tree, snapshot, isKept) });
}

/** Looks at every state before any is changed. A component's can change without the deployment's own. */
export async function stackStaleness(
  { origin, components }: StackPlan,
  stored: DeploymentState,
): Promise<Diagnostic[]> {
  const stale = staleness(origin, stored.session);
  for (const { address, path, origin: planned } of components) {
    if (stale.length > 0 || !planned) continue;
    stale.push(
      ...inComponent(
        address,
        await stored.withComponent(path, 'read', (session) => componentStaleness(planned, session)),
      ),
    );
  }
  return stale;
}
