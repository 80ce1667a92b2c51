/** Finds the edits of an object's arguments for which its provider replaces it, or may. */
import { identical } from '../../../language/values/equality';
import { valueToJson } from '../../../language/values/json';
import { valueAt, type Path } from '../../../language/values/paths';
import { fingerprint } from '../../../language/values/term';
import {
  NULL,
  isMapping,
  isSequence,
  isWhollyKnown,
  numberValue,
  objectValue,
  type Value,
} from '../../../language/values/value';
import type { BlockFacts, ReplaceCondition, Replaces, TypeFacts } from '../../../runtime/providers/facts/model';
import { givenArgument, replacementFor } from '../../../runtime/providers/facts/replace-conditions';
import { surelyDiffers, surelySet, surelyUnknownInPlan } from '../terms/certainty';
import { findOrigin, termOf } from '../terms/forms';
import { Meanings, type Selector } from '../terms/meaning';
import { defaultOf } from './canonical';
import { canReplace, memberFacts, type MemberFacts } from './members';
import type { ObjectOrigin } from './objects';

export interface ReplacingEdit {
  /** The argument, with the blocks that it is in: `root_block_device.encrypted`. */
  readonly name: string;
  /** As far as Terraform's `replace_paths` would go: it ends at a set. */
  readonly path: Path;
  /** Why the replacement is only possible, as a sentence that quotes no value. Absent if it is certain. */
  readonly doubt?: string;
}

/** An object's arguments in canonical form, and the unknown repetitions that their `each.value` comes from. */
export interface Arguments {
  readonly object: Value;
  readonly repetitions: readonly Value[];
}

interface Place extends Pick<ReplacingEdit, 'name' | 'path'> {
  /** Steps further in are left out of the path. */
  readonly closed?: boolean;
}

const NO_OBJECT = objectValue([]);
const ANY_BLOCK = { loop: 'block' };

export function replacingEdits(facts: TypeFacts, before: Arguments, after: Arguments): ReplacingEdit[] {
  return new EditSearch(facts, before, after).inObject(facts.block, before.object, after.object, {
    name: '',
    path: [],
  });
}

class EditSearch {
  private readonly before: Meanings;
  private readonly after: Meanings;
  private readonly repeatedAlike: boolean;

  constructor(
    private readonly facts: TypeFacts,
    private readonly earlier: Arguments,
    private readonly later: Arguments,
  ) {
    const [before, after] = [earlier.repetitions, later.repetitions];
    [this.before, this.after] = [Meanings.under(before), Meanings.under(after)];
    this.repeatedAlike = before.map(fingerprint).join() === after.map(fingerprint).join();
  }

  inObject(block: BlockFacts, before: Value, after: Value, place: Place): ReplacingEdit[] {
    const names = new Set([before, after].flatMap((object) => (isMapping(object) ? [...object.entries.keys()] : [])));
    return [...names].sort().flatMap((name) => {
      const member = memberFacts(block).get(name);
      const [old = NULL, value = NULL] = [valueAt(before, [name]), valueAt(after, [name])];
      if (!member || !canReplace(member) || this.same(old, value)) return [];
      const inner = { ...step(place, name), name: place.name ? `${place.name}.${name}` : name };
      const settled = this.settled(member);
      return settled.objects ? this.inNested(settled, old, value, inner) : this.inValue(settled, old, value, inner);
    });
  }

  /** Some members replace only while another argument has certain values. */
  private settled(member: MemberFacts): MemberFacts {
    const name = member.prerequisite?.argument;
    const facts = name === undefined ? undefined : memberFacts(this.facts.block).get(name);
    if (!facts) return member;
    const valueIn = ({ object }: Arguments): Value => valueAt(object, [name!]) ?? defaultOf(facts) ?? NULL;
    const [before, after] = [valueIn(this.earlier), valueIn(this.later)];
    const isKnown = isWhollyKnown(before) && isWhollyKnown(after);
    return isKnown ? givenArgument(member, valueToJson(before), valueToJson(after)) : member;
  }

  private same(before: Value, after: Value): boolean {
    if (isWhollyKnown(before) && isWhollyKnown(after)) return identical(before, after);
    return (this.repeatedAlike && identical(before, after)) || this.before.of(before) === this.after.of(after);
  }

  private inValue(member: MemberFacts, written: Value, rewritten: Value, { name, path }: Place): ReplacingEdit[] {
    const [before, after] = [written, rewritten].map((value) =>
      value.kind === 'null' ? (defaultOf(member) ?? NULL) : value,
    ) as [Value, Value];
    const isKnown = isWhollyKnown(before) && isWhollyKnown(after);
    const replaces = isKnown
      ? replacementFor(member, valueToJson(before), valueToJson(after))
      : replacementForTerms(member, before, after);
    if (replaces === 'never') return [];
    if (replaces === 'sometimes') return [{ name, path, doubt: `Some changes to ${name} force a replacement.` }];
    if (surelyUnknownInPlan(before, after)) return [{ name, path }];
    const edit = (doubt: string): ReplacingEdit[] => [
      { name, path, doubt: `A change to ${name} forces a replacement, and ${doubt}.` },
    ];
    // A known value that spells the default is not in canonical arguments.
    const hasOpenDefault = member.unresolvedDefault && !(isKnown && member.defaultLetters !== undefined);
    if ((before.kind === 'null' || after.kind === 'null') && (member.keptWhenOmitted || hasOpenDefault))
      return edit('the value that it has when it is not set is not known');
    if (member.normalized && areSpeltAlike(before, after)) return edit('the provider may take both spellings as one');
    return surelyDiffers(before, after) ? [{ name, path }] : edit(whyUnsure(after));
  }

  private inNested(member: MemberFacts, before: Value, after: Value, place: Place): ReplacingEdit[] {
    const { nesting, block } = member.objects!;
    const [old, fresh] = [objectsIn(before), objectsIn(after)];
    const asWhole = member.replaces !== 'never' && !member.replacesOnCount;
    const whole = asWhole ? this.inValue(member, before, after, place) : [];
    if (whole.some(({ doubt }) => !doubt)) return whole;
    if (!old || !fresh) return [...whole, ...this.inGenerated(member, before, after, place)];
    const counted = member.replacesOnCount && old.size !== fresh.size;
    const [from, to] = [old, fresh].map(({ size }) => (size > 0 ? numberValue(size) : NULL)) as [Value, Value];
    const within = nesting === 'list' ? place : { ...place, closed: true };
    const edits = [
      ...whole,
      ...(counted ? this.inValue(member, from, to, place) : []),
      ...(nesting === 'set'
        ? this.inSet(block, [...old.values()], [...fresh.values()], within)
        : [...new Set([...old.keys(), ...fresh.keys()])].flatMap((key) =>
            this.inObject(block, old.get(key) ?? NO_OBJECT, fresh.get(key) ?? NO_OBJECT, step(within, key)),
          )),
    ];
    if (!member.keptWhenOmitted || (old.size > 0 && fresh.size > 0)) return edits;
    const doubt = `A change to ${place.name} can force a replacement, and what it holds when it is not set is not known.`;
    return edits.map((edit) => ({ ...edit, doubt: edit.doubt ?? doubt }));
  }

  /** A set's objects have no identity, so those that differ in nothing that replaces are taken to be the same ones. */
  private inSet(block: BlockFacts, before: Value[], after: Value[], place: Place): ReplacingEdit[] {
    const [gone, added] = unpaired(before, after, (a, b) => this.same(a, b));
    const [lost, gained] = unpaired(gone, added, (a, b) => this.inObject(block, a, b, place).length === 0);
    const edits = Array.from({ length: Math.max(lost.length, gained.length) }, (_, index) =>
      this.inObject(block, lost[index] ?? NO_OBJECT, gained[index] ?? NO_OBJECT, place),
    ).flat();
    // To the plugin SDK an edited object can be a new one, all of whose arguments are then changed.
    const isRisky = (object: Value): boolean =>
      this.inObject(block, NO_OBJECT, object, place).some(({ doubt }) => doubt === undefined);
    if (edits.length > 0 || !this.facts.legacySdk || !added.some(isRisky)) return edits;
    return [{ ...place, doubt: `An edited ${place.name} block can count as a new one, which forces a replacement.` }];
  }

  /** For objects that a term gives, as a dynamic block over one does. */
  private inGenerated(member: MemberFacts, before: Value, after: Value, place: Place): ReplacingEdit[] {
    const generators = [before, after].map((value) =>
      isSequence(value) ? value.items : value.kind === 'null' ? [] : [value],
    ) as [Value[], Value[]];
    const templates = generators.flat().map((generator) => {
      const term = termOf(generator);
      return term?.kind === 'for' ? term.entry : generator;
    });
    const maySet = (name: string): boolean =>
      templates.some((object) => !isMapping(object) || object.entries.has(name));
    const differs = (selector: Selector): boolean => {
      const [old, fresh] = [this.before, this.after].map((meanings, side) =>
        generators[side]!.map((generator) =>
          meanings.of(generator, isMapping(generator) ? [selector] : [ANY_BLOCK, selector]),
        ).join(),
      );
      return old !== fresh;
    };
    const replacing = [...memberFacts(member.objects!.block)].filter(
      ([name, inner]) => canReplace(this.settled(inner)) && maySet(name),
    );
    const countMayDiffer = member.replacesOnCount && member.replaces !== 'never' && differs('(none)');
    if (!countMayDiffer && !replacing.some(([name]) => differs(name))) return [];
    return [{ ...place, doubt: `A change to ${place.name} can force a replacement, and ${whyUnsure(after)}.` }];
  }
}

/** Where a term is involved, only the conditions on whether a value is set at all can be ruled out. */
function replacementForTerms(
  { replaces, replacesWhen, keptWhenOmitted }: MemberFacts,
  before: Value,
  after: Value,
): Replaces {
  const wasUnset = before.kind === 'null' && !keptWhenOmitted;
  const isRuledOut = (condition: ReplaceCondition): boolean => {
    if (condition === 'set') return surelySet(before);
    if (condition === 'cleared') return wasUnset || surelySet(after);
    return wasUnset && typeof condition === 'string' && condition !== 'configured';
  };
  return replaces === 'sometimes' && replacesWhen?.every(isRuledOut) ? 'never' : replaces;
}

function step(place: Place, next: string | number): Place {
  return place.closed ? place : { ...place, path: [...place.path, next] };
}

/** By position or key. `undefined` if a term stands for any of them. */
function objectsIn(value: Value): Map<string | number, Value> | undefined {
  if (value.kind === 'null') return new Map();
  const objects = isSequence(value) ? [...value.items.entries()] : isMapping(value) ? [...value.entries] : undefined;
  return objects?.every(([, object]) => isMapping(object)) ? new Map<string | number, Value>(objects) : undefined;
}

/** What is left of each side once those that match have been paired off. */
function unpaired(before: Value[], after: Value[], match: (a: Value, b: Value) => boolean): [Value[], Value[]] {
  const left = [...after];
  const gone = before.filter((object) => {
    const index = left.findIndex((other) => match(object, other));
    return index < 0 || left.splice(index, 1).length === 0;
  });
  return [gone, left];
}

/** Whether they differ only in case and punctuation, or one is a longer name for the other, as a link is. */
function areSpeltAlike(before: Value, after: Value): boolean {
  if (before.kind === 'bool' || after.kind === 'bool') return false;
  if (before.kind === 'null' || after.kind === 'null') return true;
  if (before.kind !== 'string' || after.kind !== 'string') return false;
  const [short = '', long = ''] = [before.value, after.value]
    .map((text) => text.toLowerCase().replace(/[^\p{L}\p{N}/:]/gu, ''))
    .sort((a, b) => a.length - b.length);
  return long === short || long.endsWith(`/${short}`) || long.endsWith(`:${short}`) || long === `${short}/`;
}

function whyUnsure(after: Value): string {
  const doubted = findOrigin(after, (origin: ObjectOrigin) => origin.doubted === true);
  return doubted
    ? `it comes from ${doubted.address}, which may be replaced`
    : 'only a real plan can tell whether its value changes';
}
