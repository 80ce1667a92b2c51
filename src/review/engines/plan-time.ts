/**
 * An apply plans again, and `plantimestamp()` then has another value, so no plan that holds it would ever equal the
 * reviewed one. The time is therefore replaced by the call that gives it, which is also what a reviewer can rely on.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { addDuration, formatDate } from '../../language/functions/time/time';
import { isConfigurationFile } from '../../runtime/config/files';
import type { Json, JsonChange, JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import { MANIFEST_PATH, type ManifestEntry } from '../../runtime/sources/modules/installed';
import { isList, isObject } from '../plans/values';

/** A shorter text, such as an hour alone, could be part of any value by chance. */
const SHORTEST_TIME = 8;

const FORMAT = /\bformatdate\(\s*\\?"([^"\\$%]+)\\?"/g;
const DURATION = /\\?"([+-]?(?:[\d.]+[hms])+)\\?"\s*,?\s*\)/g;

/** `dir` is the initialised directory in which the plan was made. */
export function withoutPlanTime(plan: JsonPlan, dir: string): JsonPlan {
  if (typeof plan.timestamp !== 'string') return plan;
  const calls = [...callsByValue(plan.timestamp, configurationText(dir))].sort(([a], [b]) => b.length - a.length);
  const replaced = (value: Json): Json => {
    if (typeof value === 'string')
      return calls.reduce((text, [time, call]) => text.replaceAll(time, () => call), value);
    if (isList(value)) return value.map(replaced);
    return isObject(value) ? mapValues(value, replaced) : value;
  };
  const inChange = (change: JsonChange): JsonChange => {
    const keepsValue = change.after === undefined || change.actions[0] === 'no-op';
    return keepsValue ? change : { ...change, after: replaced(change.after) };
  };
  const inResource = (resource: JsonResourceChange): JsonResourceChange => ({
    ...resource,
    change: inChange(resource.change),
  });
  const { resource_changes: resources, deferred_changes: deferred, output_changes: outputs } = plan;
  return {
    ...plan,
    ...(resources && { resource_changes: resources.map(inResource) }),
    ...(deferred && {
      deferred_changes: deferred.map((one) => ({ ...one, resource_change: inResource(one.resource_change) })),
    }),
    ...(outputs && { output_changes: mapValues(outputs, inChange) }),
  };
}

/** The texts that the configuration can make of `time` with the durations and formats that it spells out. */
function callsByValue(time: string, code: string): Map<string, string> {
  const instants = new Map([[time, 'plantimestamp()']]);
  const literals = (pattern: RegExp): Set<string> =>
    new Set(code.includes('plantimestamp') ? Array.from(code.matchAll(pattern), ([, text]) => text!) : []);
  for (const duration of code.includes('timeadd') ? literals(DURATION) : []) {
    const later = unlessInvalid(() => addDuration(time, duration));
    if (later && !instants.has(later)) instants.set(later, `timeadd(plantimestamp(), "${duration}")`);
  }
  const calls = new Map(instants);
  // A date without a time of day stays the same for a day, and could as well be a constant.
  for (const format of [...literals(FORMAT)].filter((text) => /[hHms]/.test(text.replace(/'[^']*'/g, '')))) {
    for (const [instant, call] of instants) {
      const text = unlessInvalid(() => formatDate(format, instant));
      if (text && text.length >= SHORTEST_TIME && !calls.has(text)) calls.set(text, `formatdate("${format}", ${call})`);
    }
  }
  return new Map(Array.from(calls, ([text, call]) => [text, `\${${call}}`]));
}

/** The files of the root module and of those that `init` has listed for it. */
function configurationText(root: string): string {
  const manifest = unlessInvalid(
    () => JSON.parse(readFileSync(join(root, MANIFEST_PATH), 'utf8')) as { Modules?: ManifestEntry[] },
  );
  const dirs = new Set([root, ...(manifest?.Modules ?? []).map(({ Dir }) => resolve(root, Dir))]);
  const paths = [...dirs].sort().flatMap((dir) =>
    (unlessInvalid(() => readdirSync(dir)) ?? [])
      .filter(isConfigurationFile)
      .sort()
      .map((name) => join(dir, name)),
  );
  return paths.map((path) => unlessInvalid(() => readFileSync(path, 'utf8'))).join('\n');
}

/** What cannot be read or evaluated here took no part in the plan. */
function unlessInvalid<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch {
    return undefined;
  }
}

function mapValues<T>(record: Readonly<Record<string, T>>, change: (value: T) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}
