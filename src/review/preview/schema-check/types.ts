/** Holds the values of an instance's arguments against their types in the table of facts. */
import type { Diagnostic } from '../../../language/diagnostics';
import { Mismatch, convert } from '../../../language/values/convert';
import { membersOf, type Path } from '../../../language/values/paths';
import { DYNAMIC, isCollectionType, isPrimitiveType, type Type } from '../../../language/values/types';
import { isMapping, isSequence, type Value } from '../../../language/values/value';
import { formatResourceName } from '../../../runtime/addresses/addresses';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import { rangeAt } from '../../../runtime/providers/argument-range';
import type { BlockFacts } from '../../../runtime/providers/facts/model';
import { memberFacts } from '../provider/members';
import type { ProviderVersions } from '../provider/versions';
import { Faults } from './faults';

export function checkTypes(
  { address, resource, config, blockPaths }: DesiredInstance,
  versions: ProviderVersions,
): Diagnostic[] {
  const table = resource.schema ? undefined : versions.table(resource.provider);
  const facts = table?.types[address.mode].get(address.type);
  // An argument that is written as a block is reported as that.
  const isArgument = ([path]: [Path, string]): boolean =>
    !blockPaths.has(path.filter((step) => typeof step === 'string').join('.'));
  const found = facts ? mismatchesIn(config, facts.block, []).filter(isArgument) : [];
  if (found.length === 0) return [];
  const faults = new Faults(table!, resource.provider, versions, facts!.readWhole, formatResourceName(address));
  return found.flatMap(([path, reason]) =>
    faults.other(
      'Incorrect attribute value type',
      `This does not suit "${path.at(-1)}": ${reason}.`,
      rangeAt(resource.config, path),
    ),
  );
}

function mismatchesIn(object: Value, block: BlockFacts, path: Path): [Path, string][] {
  return Array.from(isMapping(object) ? object.entries : []).flatMap(([name, value]): [Path, string][] => {
    const { type, objects } = memberFacts(block).get(name) ?? {};
    if (!objects) {
      const reason = type && mismatch(value, type);
      return reason ? [[[...path, name], reason]] : [];
    }
    if (!isSequence(value) && objects.nesting !== 'map') return mismatchesIn(value, objects.block, [...path, name]);
    return [...membersOf(value)].flatMap(([step, item]) => mismatchesIn(item, objects.block, [...path, name, step]));
  });
}

/** Only what is known is judged, since a term's type is a guess. The reason quotes no value and no key. */
function mismatch(value: Value, type: Type): string | undefined {
  if (value.kind === 'unknown' || value.kind === 'null') return undefined;
  if (isPrimitiveType(type)) {
    const converted = convert(value, type);
    return converted instanceof Mismatch ? converted.reason : undefined;
  }
  if (!isCollectionType(type)) return undefined;
  if (type.kind === 'map' ? !isMapping(value) : !isSequence(value))
    return (convert(value, { ...type, element: DYNAMIC }) as Mismatch).reason;
  const reason = Array.from(membersOf(value), ([, item]) => mismatch(item, type.element)).find(Boolean);
  return reason && `for each element, ${reason}`;
}
