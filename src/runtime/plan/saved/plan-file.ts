/** The file that `plan -out` writes. It holds sensitive values in the clear, as the state does. */
import { DiagnosticError, error } from '../../../language/diagnostics';
import { reserveForJson, type Json } from '../../../language/values/json-text';
import type { Plan } from '../plan';
import { packPlan, unpackPlan, type PackedPlan } from './packed-plan';
import { packSnapshot, unpackSnapshot, type PackedSnapshot, type Snapshot } from './snapshot';
import { ValuePacker, valueUnpacker } from './values';

const FORMAT = 'planwright-plan';
const VERSION = 1;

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

interface Document extends PackedPlan, PackedSnapshot {
  readonly origin: PlanOrigin;
  readonly types: readonly Json[];
}

export function serializePlan({ plan, origin, snapshot }: SavedPlan): string {
  const values = new ValuePacker();
  const document: Document = {
    origin,
    ...packPlan(plan, origin, values),
    types: values.types,
    ...packSnapshot(snapshot),
  };
  return JSON.stringify({ format: FORMAT, version: VERSION, ...document });
}

/** Also true of a stack's plan, and of one that Terraform or OpenTofu saved, which is a zip archive. */
export function looksLikePlan(text: string): boolean {
  return text.startsWith('{"format":"planwright-') || text.startsWith('PK');
}

/** Throws a `DiagnosticError` for anything but a whole plan of a version that we know. */
export function parseSavedPlan(text: string, name: string): SavedPlan {
  return readPlanFile(text, name, { format: FORMAT, version: VERSION }, (document: Document) => ({
    plan: unpackPlan(document, valueUnpacker(document.types), name),
    origin: document.origin,
    snapshot: unpackSnapshot(document),
  }));
}

/** What the files of a module's plan and of a stack's have in common. `unpack` may throw if the document is damaged. */
export function readPlanFile<Stored, Unpacked>(
  text: string,
  name: string,
  { format, version }: { readonly format: string; readonly version: number },
  unpack: (document: Stored) => Unpacked,
): Unpacked {
  const refusal = (reason: string): DiagnosticError =>
    new DiagnosticError(error('Failed to read plan from plan file', `${name} ${reason}`));
  if (text.startsWith('PK'))
    throw refusal('was saved by Terraform or OpenTofu. Apply it with that program, or plan again with Planwright.');
  if (!looksLikePlan(text)) throw refusal('is not a saved plan.');
  if (!text.startsWith(`{"format":"${format}",`)) {
    throw refusal(
      format === FORMAT
        ? 'is the plan of a stack, which only "planwright stack apply" takes.'
        : 'is not the plan of a stack.',
    );
  }
  reserveForJson(text);
  try {
    const document = JSON.parse(text) as Stored & { readonly version: number };
    if (document.version === version) return unpack(document);
    throw refusal(
      `has plan format version ${document.version}, and this Planwright reads version ${version}. Plan again, or upgrade.`,
    );
  } catch (failure) {
    throw failure instanceof DiagnosticError ? failure : refusal('is cut short or damaged. Plan again.');
  }
}
