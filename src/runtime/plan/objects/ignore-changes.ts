import type { Reference } from '../../../language/syntax/ast';
import { convert, Mismatch } from '../../../language/values/convert';
import { elementOf, mapMembers, valueAt, type Path, type PathStep } from '../../../language/values/paths';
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
  for (const reference of ignored) {
    const attribute = block?.attributes.get(reference.root);
    if (attribute?.computed && !attribute.optional) continue;
    result = keepPrior(prior, result, pathOf(reference), !block);
  }
  return result;
}

function pathOf({ root, steps }: Reference): Path {
  const rest = steps.map((step): PathStep => {
    if (step.kind === 'attribute') return step.name;
    return step.key.kind === 'number'
      ? (step.key.value.toInt() ?? -1)
      : step.key.kind === 'string'
        ? step.key.value
        : -1;
  });
  return [root, ...rest];
}

/** `open` where there is no schema: what one side lacks is then simply unset, and an object may stand for a map. */
function keepPrior(prior: Value, config: Value, [step, ...rest]: Path, open: boolean): Value {
  if (step === undefined) return prior;
  const inherited = prior.marks & ~config.marks;
  const found = prior.kind === 'set' ? undefined : valueAt(prior, [step]);
  const before = found && withMarks(found, inherited);
  const now = valueAt(config, [step]);
  if (rest.length === 0 && typeof step === 'string' && isKeyed(prior, open) && isKeyed(config, open)) {
    return withEntry(config, step, before);
  }
  if (before && now && config.kind !== 'set') return replaceMember(config, step, keepPrior(before, now, rest, open));
  if (!open || !isMapping(config) || typeof step !== 'string' || rest.length !== 1) return config;
  // An argument that only one side sets, such as `tags` under `tags["owner"]`.
  const kept = keepPrior(before ?? objectValue([]), now ?? objectValue([]), rest, open);
  const vanishes = !before && isMapping(kept) && kept.entries.size === 0;
  return withEntry(config, step, vanishes ? undefined : now || valueAt(kept, rest) ? kept : undefined);
}

/** Whether single keys can come and go. */
function isKeyed(value: Value, open: boolean): boolean {
  return (
    value.kind === 'map' || (value.kind === 'null' && value.type.kind === 'map') || (open && value.kind === 'object')
  );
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
