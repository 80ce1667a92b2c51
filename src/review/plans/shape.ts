/** Checks the fields of a plan that a review relies on. Fields that we do not know are left alone. */
import type { Json } from '../../runtime/plan/json-plan';
import { isList, isObject, member } from './values';

/** Gives the fault, starting with the path to it. */
type Check = (value: Json | undefined) => string | undefined;

const text: Check = (value) => (typeof value === 'string' ? undefined : ' must be a string');
const anything: Check = () => undefined;

function optional(check: Check): Check {
  return (value) => (value === undefined || value === null ? undefined : check(value));
}

function firstFault<T>(entries: Iterable<T>, check: (entry: T) => string | undefined): string | undefined {
  for (const entry of entries) {
    const fault = check(entry);
    if (fault) return fault;
  }
  return undefined;
}

function within(step: string, fault: string | undefined): string | undefined {
  return fault && step + fault;
}

function listOf(check: Check): Check {
  return (value) =>
    isList(value) ? firstFault(value.entries(), ([i, item]) => within(`[${i}]`, check(item))) : ' must be a list';
}

function object(checksFor: (keys: string[]) => readonly (readonly [string, Check])[]): Check {
  return (value) =>
    isObject(value)
      ? firstFault(checksFor(Object.keys(value)), ([key, check]) => within(`.${key}`, check(member<Json>(value, key))))
      : ' must be an object';
}

function fields(checks: Readonly<Record<string, Check>>): Check {
  const entries = Object.entries(checks);
  return object(() => entries);
}

export function planShapeFault(document: Json): string | undefined {
  const change = fields({
    actions: listOf(text),
    replace_paths: optional(listOf(listOf(anything))),
    importing: optional(fields({ id: optional(text) })),
  });
  const resource = fields({
    address: text,
    previous_address: optional(text),
    deposed: optional(text),
    action_reason: optional(text),
    change,
  });
  const plan = fields({
    resource_changes: optional(listOf(resource)),
    resource_drift: optional(listOf(resource)),
    deferred_changes: optional(listOf(fields({ reason: text, resource_change: resource }))),
    output_changes: optional(object((names) => names.map((name) => [name, change]))),
    action_invocations: optional(listOf(anything)),
    checks: optional(listOf(anything)),
  });
  return plan(document)?.slice(1);
}
