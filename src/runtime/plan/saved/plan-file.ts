/** The file that `plan -out` writes. It holds sensitive values in the clear, as the state does. */
import { DiagnosticError, error } from '../../../language/diagnostics';
import type { Json } from '../../../language/values/json-text';
import { parseState } from '../../state/format/read';
import { serializeState } from '../../state/format/write';
import type { DeferredChange, OutputChange, Plan } from '../plan';
import { packChange, unpackChange, type PackedChange } from './changes';
import type { Snapshot } from './snapshot';
import { ValuePacker, valueUnpacker, type Packed } from './values';

const FORMAT = 'planwright-plan';
const VERSION = 1;
/** How every such file begins. */
const SIGNATURE = `{"format":"${FORMAT}",`;

/** What ties a plan to its moment, its workspace and its state. */
export interface PlanOrigin {
  /** Milliseconds since the epoch. */
  readonly time: number;
  readonly workspace: string;
  /** Of the state that was planned against. The lineage is empty if there was none. */
  readonly lineage: string;
  readonly serial: number;
  /** The `-state` option. */
  readonly statePath?: string;
  /** Those that had a value, and so need one again for the apply. */
  readonly ephemeralVariables: readonly string[];
}

export interface SavedPlan {
  readonly plan: Plan;
  readonly origin: PlanOrigin;
  readonly snapshot: Snapshot;
}

type Plain = Pick<Plan, 'mode' | 'targets' | 'checks' | 'steps' | 'errored' | 'applyable' | 'complete'>;

interface Document extends Plain {
  readonly format: string;
  readonly version: number;
  readonly origin: PlanOrigin;
  readonly changes: readonly PackedChange[];
  readonly drift: readonly PackedChange[];
  readonly deferred: readonly (Omit<DeferredChange, 'change'> & { change: PackedChange })[];
  readonly outputs: readonly (readonly [
    string,
    Omit<OutputChange, 'before' | 'after'> & { before: Packed; after: Packed },
  ])[];
  readonly variables: readonly (readonly [string, Packed])[];
  readonly types: readonly Json[];
  readonly priorState: string;
  /** Contents are in base64. */
  readonly files: readonly (readonly [string, string])[];
  readonly directories: readonly string[];
}

function plainParts({ mode, targets, checks, steps, errored, applyable, complete }: Plain): Plain {
  return { mode, targets, checks, steps, errored, applyable, complete };
}

export function serializePlan({ plan, origin, snapshot }: SavedPlan): string {
  const values = new ValuePacker();
  const document: Document = {
    format: FORMAT,
    version: VERSION,
    origin,
    ...plainParts(plan),
    changes: plan.changes.map((change) => packChange(change, values)),
    drift: plan.drift.map((change) => packChange(change, values)),
    deferred: plan.deferred.map((entry) => ({ ...entry, change: packChange(entry.change, values) })),
    outputs: Array.from(plan.outputs, ([name, output]) => [
      name,
      { ...output, before: values.pack(output.before), after: values.pack(output.after) },
    ]),
    variables: Array.from(plan.variables, ([name, value]) => [name, values.pack(value)]),
    types: values.types,
    priorState: serializeState({ state: plan.priorState, lineage: origin.lineage, serial: origin.serial }),
    files: Array.from(snapshot.files, ([path, bytes]) => [path, Buffer.from(bytes).toString('base64')]),
    directories: [...snapshot.directories],
  };
  return JSON.stringify(document);
}

/** Also true of a plan that Terraform or OpenTofu saved, which is a zip archive. */
export function looksLikePlan(text: string): boolean {
  return text.startsWith(SIGNATURE) || text.startsWith('PK');
}

/** Throws a `DiagnosticError` for anything but a whole plan of a version that we know. */
export function parseSavedPlan(text: string, name: string): SavedPlan {
  const refusal = (reason: string): DiagnosticError =>
    new DiagnosticError(error('Failed to read plan from plan file', `${name} ${reason}`));
  if (text.startsWith('PK'))
    throw refusal('was saved by Terraform or OpenTofu. Apply it with that program, or plan again with Planwright.');
  if (!text.startsWith(SIGNATURE)) throw refusal('is not a saved plan.');
  try {
    const document = JSON.parse(text) as Document;
    if (document.version === VERSION) return fromDocument(document, name);
    throw refusal(
      `has plan format version ${document.version}, and this Planwright reads version ${VERSION}. Plan again, or upgrade.`,
    );
  } catch (failure) {
    throw failure instanceof DiagnosticError ? failure : refusal('is cut short or damaged. Plan again.');
  }
}

function fromDocument(document: Document, name: string): SavedPlan {
  const unpack = valueUnpacker(document.types);
  const plan: Plan = {
    ...plainParts(document),
    changes: document.changes.map((change) => unpackChange(change, unpack)),
    drift: document.drift.map((change) => unpackChange(change, unpack)),
    deferred: document.deferred.map((entry) => ({ ...entry, change: unpackChange(entry.change, unpack) })),
    outputs: new Map(
      document.outputs.map(([key, output]) => [
        key,
        { ...output, before: unpack(output.before), after: unpack(output.after) },
      ]),
    ),
    variables: new Map(document.variables.map(([key, value]) => [key, unpack(value)])),
    priorState: parseState(document.priorState, name).state,
  };
  const files = new Map(document.files.map(([path, content]) => [path, Buffer.from(content, 'base64')]));
  return { plan, origin: document.origin, snapshot: { files, directories: new Set(document.directories) } };
}
