/** What a provider makes of new arguments for an object that exists. */
import { identical } from '../../../language/values/equality';
import { valueAt } from '../../../language/values/paths';
import { NULL, deepMarks, isMapping, objectValue, type Value } from '../../../language/values/value';
import type { Lifecycle } from '../../../runtime/config/module';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import type { TypeFacts } from '../../../runtime/providers/facts/model';
import { canonicalArguments } from './canonical';
import { mayReplaceAt, noLongerIgnored } from './ignored-arguments';
import { canReplace, memberFacts } from './members';
import { REPETITION, originOf } from './objects';
import type { Placement } from './placement';
import { replacingEdits, type ReplacingEdit } from './replacement';

/** The arguments that are wanted for an object, and where its provider would put it. */
export interface Wanted {
  readonly object: Value;
  readonly desired: DesiredInstance;
  readonly placement: Placement | undefined;
}

/** An object that does not set one of these takes its provider's. */
export const INHERITED_SETTINGS = ['region', 'project', 'zone'];

/** The edits that replace `prior`, or may. */
export function editsOf(prior: Value, { object, desired, placement }: Wanted, facts: TypeFacts): ReplacingEdit[] {
  const origin = originOf(prior);
  const was = origin?.desired ?? desired;
  const edits = identical(replacingPart(prior, facts), replacingPart(object, facts))
    ? []
    : replacingEdits(
        facts,
        {
          object: canonicalArguments(inheriting(prior, object, origin?.placement), facts),
          repetitions: was.repetitions,
        },
        { object: canonicalArguments(inheriting(object, prior, placement), facts), repetitions: desired.repetitions },
      );
  const heeded = noLongerIgnored(ignoredBy(was), ignoredBy(desired), object)
    .filter((steps) => mayReplaceAt(facts.block, steps, object))
    .map(([name = '']) => ({
      name,
      path: [name],
      doubt: `${name} is no longer ignored. If the object has come to differ there, it is replaced.`,
    }));
  // The base does not say what the object has where it was ignored, so no edit there is certain.
  return [...edits.filter(({ path }) => !heeded.some(({ name }) => name === path[0])), ...heeded];
}

/** The arguments that can replace, and the repetition that they may read. */
export function replacingPart(object: Value, facts: TypeFacts | undefined): Value {
  const matters = ([name]: [string, Value]): boolean => {
    const member = facts && memberFacts(facts.block).get(name);
    return member ? canReplace(member) : name === REPETITION;
  };
  return objectValue(isMapping(object) ? [...object.entries].filter(matters) : []);
}

export function ignoredBy({ resource }: DesiredInstance): Lifecycle['ignoreChanges'] {
  return resource.config.lifecycle.ignoreChanges;
}

/** Fills in the provider's settings that `other` writes out, so that writing one out is no edit. */
function inheriting(object: Value, other: Value, placement: Placement | undefined): Value {
  const inherited = INHERITED_SETTINGS.filter((name) => placement?.has(name) && valueAt(other, [name]));
  if (inherited.length === 0 || !isMapping(object)) return object;
  return objectValue([...inherited.map((name) => [name, placement!.get(name)!] as const), ...object.entries]);
}

/**
 * Where an argument means to the provider what it meant before, keeps the old spelling, as a provider keeps what is in
 * state. Neither the plan nor anything that reads the argument then shows a change.
 */
export function keepSpellings(entries: Map<string, Value>, prior: Value, facts: TypeFacts): void {
  if (!isMapping(prior)) return;
  for (const name of new Set([...prior.entries.keys(), ...entries.keys()])) {
    const [old = NULL, value = NULL] = [prior.entries.get(name), entries.get(name)];
    if (identical(old, value) || (old !== NULL && value !== NULL && deepMarks(old) !== deepMarks(value))) continue;
    const meaningOf = (argument: Value): Value => canonicalArguments(objectValue([[name, argument]]), facts);
    if (!identical(meaningOf(old), meaningOf(value))) continue;
    if (old === NULL) entries.delete(name);
    else entries.set(name, old);
  }
}
