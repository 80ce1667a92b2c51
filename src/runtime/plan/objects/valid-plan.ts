/** The rules that a provider's planned object must keep. A fault names a place, and never quotes a value. */
import { formatPath, membersOf, valueAt, type Path } from '../../../language/values/paths';
import { isWhollyKnown, type Value } from '../../../language/values/value';
import type { BlockSchema } from '../../providers/schema';
import { memberCount, sameAsPlanned } from './compatible';
import { isSingle, memberValue, schemaMembers, type Member, type Nested } from './members';

interface Versions {
  readonly prior: Value | undefined;
  readonly config: Value;
  readonly planned: Value;
}

/** The first way in which the planned object departs from the configuration, as a phrase. */
export function planFault(
  block: BlockSchema,
  { prior, config, planned }: Versions,
  path: Path = [],
): string | undefined {
  if (config.kind !== planned.kind)
    return `${place(path)} is ${presence(planned)}, but ${presence(config)} in the configuration`;
  if (config.kind === 'null' || config.kind === 'unknown') return undefined;
  for (const [name, member] of schemaMembers(block)) {
    const configured = memberValue(config, name, member);
    const plannedMember = memberValue(planned, name, member);
    if (configured === plannedMember || (member.attribute?.computed && configured.kind === 'null')) continue;
    const versions = { prior: memberValue(prior, name, member), config: configured, planned: plannedMember };
    const fault = memberFault(member, versions, [...path, name]);
    if (fault) return fault;
  }
  return undefined;
}

function memberFault({ nested }: Member, versions: Versions, path: Path): string | undefined {
  const { prior, config, planned } = versions;

  if (sameAsPlanned(planned, config)) return undefined;
  // Keeping the prior value is how a provider says that the configured one means the same.
  if (prior && prior.kind !== 'null' && config.kind !== 'null' && sameAsPlanned(planned, prior)) return undefined;
  if (nested) return nestedFault(nested, versions, path);
  return config.kind === 'null'
    ? `${place(path)} has a value, but is neither configured nor computed`
    : `${place(path)} differs from both the configuration and the prior state`;
}

function nestedFault(nested: Nested, versions: Versions, path: Path): string | undefined {
  if (isSingle(nested)) return planFault(nested.block, versions, path);
  const { prior, config, planned } = versions;
  if (config.kind !== planned.kind)
    return `${place(path)} is ${presence(planned)}, but ${presence(config)} in the configuration`;
  const isSet = nested.nesting === 'set';
  if (isSet && !(isWhollyKnown(config) && isWhollyKnown(planned))) return undefined;
  if (memberCount(config) !== memberCount(planned))
    return `${place(path)} has another number of items than the configuration`;
  if (isSet) return undefined;
  for (const [step, object] of membersOf(config)) {
    const inner = valueAt(planned, [step]);
    if (!inner) return `${place([...path, step])} is missing`;
    const fault = planFault(nested.block, { prior: prior && valueAt(prior, [step]), config: object, planned: inner }, [
      ...path,
      step,
    ]);
    if (fault) return fault;
  }
  return undefined;
}

export function place(path: Path): string {
  return path.length === 0 ? 'the object' : formatPath(path);
}

function presence(value: Value): string {
  return value.kind === 'null' ? 'absent' : value.kind === 'unknown' ? 'unknown' : 'present';
}
