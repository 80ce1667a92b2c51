/** What a deployment remembers of its components. It is one more field in the deployment's own state. */
import { typedValueFromJson, valueToJson } from '../../../language/values/json';
import { isJsonArray, isJsonObject, type Json } from '../../../language/values/json-text';
import { Mismatch } from '../../../language/values/convert';
import { DYNAMIC } from '../../../language/values/types';
import { deepMarks, EPHEMERAL, isWhollyKnown, SENSITIVE, withMarks, type Value } from '../../../language/values/value';
import { fault } from '../../state/fault';
import type { State } from '../../state/state';
import { parseComponentAddress, type StackPath } from '../addresses';

const FIELD = 'planwright_stack';
const VERSION = 1;

export interface ComponentRecord {
  readonly path: StackPath;
  /** The component blocks that it needs, which must outlive it. */
  readonly requires: readonly string[];
  /** For destroying it once its block is gone. */
  readonly inputs: ReadonlyMap<string, Value>;
}

/** By address. An entry that is null counts as absent. `name` is the state's, for messages. */
export function readRecords(state: State, name: string): Map<string, ComponentRecord> {
  const damaged = (reason: string): Error => fault('Failed to load state', `${name} ${reason}.`);
  const stored = state.extra?.get(FIELD) ?? { version: VERSION, components: {} };
  const { version, components = null } = isJsonObject(stored) ? stored : {};
  if (typeof version === 'number' && version > VERSION) {
    throw damaged(`lists its components in version ${version} of the format, which needs a newer Planwright`);
  }
  if (version !== VERSION || !isJsonObject(components)) throw damaged('has a damaged list of components');
  const records = new Map<string, ComponentRecord>();
  for (const [address, entry] of Object.entries(components)) {
    if (entry === null) continue;
    const record = readRecord(address, entry);
    if (!record) throw damaged(`has a damaged entry for ${address}`);
    records.set(address, record);
  }
  return records;
}

function readRecord(address: string, entry: Json): ComponentRecord | undefined {
  const path = parseComponentAddress(address);
  const { requires = null, inputs = null, sensitive_inputs: sensitive = null } = isJsonObject(entry) ? entry : {};
  if (!path || !isJsonArray(requires) || !isJsonObject(inputs) || !isJsonArray(sensitive)) return undefined;
  const values = new Map<string, Value>();
  for (const [name, json] of Object.entries(inputs)) {
    const value = typedValueFromJson(json, DYNAMIC);
    if (value instanceof Mismatch) return undefined;
    values.set(name, withMarks(value, sensitive.includes(name) ? SENSITIVE : 0));
  }
  return { path, requires: requires.filter((block) => typeof block === 'string'), inputs: values };
}

export function writeRecords(state: State, records: ReadonlyMap<string, ComponentRecord>): void {
  const entries = [...records.keys()].sort().map((address) => [address, recordJson(records.get(address)!)] as const);
  state.extra = new Map(state.extra).set(FIELD, { version: VERSION, components: Object.fromEntries(entries) });
}

function recordJson({ requires, inputs }: ComponentRecord): Json {
  const kept = [...inputs].filter(([, value]) => isWhollyKnown(value) && !(deepMarks(value) & EPHEMERAL));
  return {
    requires,
    inputs: Object.fromEntries(kept.map(([name, value]) => [name, valueToJson(value, DYNAMIC)])),
    sensitive_inputs: kept.filter(([, value]) => deepMarks(value) & SENSITIVE).map(([name]) => name),
  };
}
