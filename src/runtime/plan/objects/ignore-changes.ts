import type { StaticStep } from '../../../language/syntax/ast';
import { convert, Mismatch } from '../../../language/values/convert';
import { elementOf, mapMembers, valueAt, type PathStep } from '../../../language/values/paths';
import { mapType, DYNAMIC, typeEquals } from '../../../language/values/types';
import {
  isMapping,
  isSequence,
  mapValue,
  nullValue,
  objectValue,
  withMarks,
  type Value,
} from '../../../language/values/value';
import type { Lifecycle } from '../../config/module';
import type { BlockSchema } from '../../providers/schema';
import { mapAttributes } from './members';

/** The configuration as if it said, at each ignored place, what the prior object has there. Marks go with the values. */
export function ignoreChanges(
  ignored: Lifecycle['ignoreChanges'],
  prior: Value,
  config: Value,
  block?: BlockSchema,
): Value {
  if (ignored === 'all') {
    if (!block) return prior;
    return mapAttributes(prior, block, (_, { computed, optional, type }) =>
      computed && !optional ? nullValue(type) : undefined,
    );
  }
  let result = config;
  for (const { root, steps } of ignored) {
    const attribute = block?.attributes.get(root);
    if (attribute?.computed && !attribute.optional) continue;
    const path = [{ name: root, bracketed: false }, ...steps.map(placeOf)];
    result = block ? keepPrior(prior, result, path) : keepPriorLoosely(prior, result, path);
  }
  return result;
}

interface Place {
  readonly name: PathStep;
  readonly bracketed: boolean;
}

function placeOf(step: StaticStep): Place {
  if (step.kind === 'attribute') return { name: step.name, bracketed: false };
  const { key } = step;
  const name = key.kind === 'number' ? key.value.toInt() : key.kind === 'string' ? key.value : undefined;
  return { name: name ?? -1, bracketed: true };
}

/**
 * As in Terraform, a dot leads only into an object and brackets only into a map or a list. A last key in brackets
 * stands for one entry of a map, and for the whole of anything else.
 */
function keepPrior(prior: Value, config: Value, [place, ...rest]: readonly Place[]): Value {
  if (!place) return prior;
  const { name, bracketed } = place;
  const before = priorAt(prior, config, name);
  if (bracketed && rest.length === 0 && typeof name === 'string') {
    return isMap(config) ? withEntry(config, name, before) : prior;
  }
  const now = valueAt(config, [name]);
  const fits = ({ kind }: Value): boolean => kind !== 'set' && (kind === 'object') !== bracketed;
  if (!before || !now || !fits(prior) || !fits(config)) return config;
  return replaceMember(config, name, keepPrior(before, now, rest));
}

/** With no schema, what one side lacks is simply unset, and an object may stand for a map. */
function keepPriorLoosely(prior: Value, config: Value, [place, ...rest]: readonly Place[]): Value {
  if (!place) return prior;
  const { name } = place;
  const before = priorAt(prior, config, name);
  const now = valueAt(config, [name]);
  const isKeyed = (value: Value): boolean => isMap(value) || value.kind === 'object';
  if (rest.length === 0 && typeof name === 'string' && isKeyed(prior) && isKeyed(config)) {
    return withEntry(config, name, before);
  }
  if (before && now && config.kind !== 'set') return replaceMember(config, name, keepPriorLoosely(before, now, rest));
  if (!isMapping(config) || typeof name !== 'string' || rest.length !== 1) return config;
  // An argument that only one side sets, such as `tags` under `tags["owner"]`.
  const kept = keepPriorLoosely(before ?? objectValue([]), now ?? objectValue([]), rest);
  const vanishes = !before && isMapping(kept) && kept.entries.size === 0;
  return withEntry(config, name, vanishes ? undefined : now || valueAt(kept, [rest[0]!.name]) ? kept : undefined);
}

function priorAt(prior: Value, config: Value, name: PathStep): Value | undefined {
  const found = prior.kind === 'set' ? undefined : valueAt(prior, [name]);
  return found && withMarks(found, prior.marks & ~config.marks);
}

function isMap({ kind, type }: Value): boolean {
  return kind === 'map' || (kind === 'null' && type.kind === 'map');
}

function withEntry(mapping: Value, key: string, entry: Value | undefined): Value {
  if (!isMapping(mapping) && !entry) return mapping;
  const entries = new Map(isMapping(mapping) ? mapping.entries : []);
  if (entry) entries.set(key, entry);
  else entries.delete(key);
  if (mapping.kind === 'object') return withMarks(objectValue(entries, mapping.rest), mapping.marks);
  const element = elementOf(mapping);
  const map =
    !entry || typeEquals(entry.type, element)
      ? mapValue(element, entries)
      : convert(objectValue(entries), mapType(DYNAMIC));
  return map instanceof Mismatch ? mapping : withMarks(map, mapping.marks);
}

function replaceMember(container: Value, step: PathStep, member: Value): Value {
  const uniform = container.kind === 'list' || container.kind === 'map';
  const fitted = uniform ? convert(member, elementOf(container)) : member;
  if (fitted instanceof Mismatch) return container;
  const wanted = isSequence(container) ? Number(step) : String(step);
  return mapMembers(container, (old, at) => (at === wanted ? fitted : old));
}
