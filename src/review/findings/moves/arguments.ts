/** An object's arguments in a form made for comparing, and the comparison. */
import { embeddedJson } from '../../plans/embedded-json';
import { canonical, forEachLeaf, isList, isObject, Unknown, type Path, type PlanValue } from '../../plans/values';

export interface Arguments {
  /** By argument, the values inside it by path. Empty and zero values are left out, as unset ones are. */
  readonly known: ReadonlyMap<string, ReadonlyMap<string, string>>;
  /** The arguments that are known only after apply, and the paths of such values inside others. */
  readonly unknown: ReadonlySet<string>;
}

/** Arguments that name the real object. Two objects that differ in one are not the same, however alike otherwise. */
const IDENTITY =
  /^(?:name|name_prefix|bucket|(?:cluster_)?identifier|cidr_block|ip_cidr_range|(?:account|secret|dataset|table|role|replication_group|cluster)_id|(?:function|cluster|domain|alarm|repository|user)_name|family|key|filename|username|email|member|role|policy_arn|service|repository|metadata\.name)$/;

/** Arguments that only describe the object, and that a refactoring often changes. */
const COSMETIC = /^(?:tags|labels|description|comment|display_name|timeouts)\b/;

/** Repeat other arguments, or are never configured. */
const DERIVED = new Set(['id', 'tags_all', 'effective_labels', 'terraform_labels']);

const TERM = /\$\{[^}]*\}/g;

/** `simplify` rewrites each string, so that references to renamed objects compare equal. */
export function argumentsOf(
  type: string,
  value: PlanValue,
  simplify: (text: string, argument: string) => string,
): Arguments {
  const known = new Map<string, Map<string, string>>();
  const unknown = new Set<string>();
  const add = (leaf: PlanValue, path: Path): void => {
    const argument = argumentAt(path);
    const content = leaf instanceof Unknown ? leaf.text : leaf;
    const document = typeof content === 'string' ? embeddedJson(content) : content;
    if (content === undefined) unknown.add(path.join('.'));
    else if (isObject(document) || isList(document)) forEachLeaf(document, add, [...path]);
    else if (content && !DERIVED.has(argument)) {
      const text = typeof content === 'string' ? simplify(content, argument) : canonical(content);
      known.set(argument, (known.get(argument) ?? new Map<string, string>()).set(path.join('.'), text));
    }
  };
  forEachLeaf(ownArguments(type, value), add);
  return { known, unknown };
}

function ownArguments(type: string, value: PlanValue): PlanValue {
  if (!isObject(value)) return value;
  if (type === 'module') return { ...value, source: null, version: null };
  if (type !== 'terraform_data') return value;
  // terraform_data keeps all that it is given under `input`, and repeats it as `output`.
  const { input = null, triggers_replace = null } = value;
  return { ...(isObject(input) ? input : { input }), triggers_replace };
}

function argumentAt(path: Path): string {
  const [first] = path;
  if (first === 'tags' && path[1] === 'Name') return 'tags.Name';
  return first === 'metadata' && path.length <= 3 && path.at(-1) === 'name' ? 'metadata.name' : String(first);
}

export interface Likeness {
  /** For ranking: each argument adds its weight if it is equal, and takes some away if not. */
  readonly score: number;
  /** The share of what could be compared that is equal; `undefined` if nothing could. */
  readonly share: number | undefined;
  /** The arguments with different values, and those that only one side sets. */
  readonly differing: readonly string[];
  /** Each side sets an argument that the other does not, as when a rule gets another kind of source. */
  readonly isExchange: boolean;
  readonly identity: 'same' | 'different' | 'unknown';
  /** Some equal argument is text of its own, not a flag, a number or a reference. */
  readonly hasEqualText: boolean;
}

const ONE_SIDED_COST = 0.1;
/** A module often spells out defaults that a bare resource left unset, so this is less than a changed value weighs. */
const ONE_SIDED_WEIGHT = 0.25;

export function compareArguments(old: Arguments, fresh: Arguments): Likeness {
  let [score, equalWeight, totalWeight, hasEqualText] = [0, 0, 0, false];
  const identities = new Set<Likeness['identity']>();
  const differing: string[] = [];
  for (const [argument, values] of fresh.known) {
    const oldValues = old.known.get(argument);
    if (!oldValues) continue;
    const share = equalShare(oldValues, values, fresh.unknown);
    const [oldText, text] = [firstOf(oldValues), firstOf(values)];
    const identity = IDENTITY.test(argument) && values.size === 1 ? compareIdentity(oldText, text) : 'unknown';
    const weight = identity === 'unknown' ? weightOf(argument, text) : 3;
    identities.add(identity);
    score += share === 1 ? weight : weight * (share - 1.5);
    equalWeight += weight * share;
    totalWeight += weight;
    hasEqualText ||= share === 1 && !isCosmetic(argument) && hasOwnText(text);
    if (share < 1) differing.push(argument);
  }
  const [dropped, added] = [onlyIn(old, fresh), onlyIn(fresh, old)];
  const oneSided = [...dropped, ...added];
  score -= ONE_SIDED_COST * oneSided.length;
  // Of an object that could not be evaluated no argument is known, which shows no difference.
  if (old.known.size > 0 && fresh.known.size > 0) differing.push(...oneSided);
  const share = totalWeight > 0 ? equalWeight / (totalWeight + ONE_SIDED_WEIGHT * oneSided.length) : undefined;
  const isExchange = !dropped.every(isCosmetic) && !added.every(isCosmetic);
  const identity = identities.has('different') ? 'different' : identities.has('same') ? 'same' : 'unknown';
  return { score, share, differing, isExchange, identity, hasEqualText };
}

/** A real plan has values before that are unknown after, and those are not missing. */
function onlyIn(side: Arguments, other: Arguments): string[] {
  const isSet = ([argument, values]: [string, ReadonlyMap<string, string>]): boolean =>
    other.known.has(argument) || [...values.keys()].some((path) => isUnder(path, other.unknown));
  return [...side.known].filter((entry) => !isSet(entry)).map(([argument]) => argument);
}

export function isCosmetic(argument: string): boolean {
  return COSMETIC.test(argument);
}

function firstOf(values: ReadonlyMap<string, string>): string {
  return values.values().next().value!;
}

function hasOwnText(text: string): boolean {
  return text !== 'true' && /[a-z]|\d\.\d+\.\d/i.test(text.replace(TERM, ''));
}

function weightOf(argument: string, text: string): number {
  if (argument === 'tags.Name') return 1;
  return isCosmetic(argument) || text === 'true' ? 0.4 : 1;
}

/** Terms that differ may still stand for one value, so only the text around them tells names apart. */
function compareIdentity(old: string, fresh: string): Likeness['identity'] {
  if (old === fresh) return hasOwnText(old) || /\$\{(?!@)/.test(old) ? 'same' : 'unknown';
  const hasSameTerms = (old.match(TERM) ?? []).join() === (fresh.match(TERM) ?? []).join();
  return hasSameTerms || !canBeEqual(old, fresh) ? 'different' : 'unknown';
}

/** Whatever the terms stand for, the text before the first and after the last has to agree. */
function canBeEqual(a: string, b: string): boolean {
  const start = (text: string): string => text.split('${', 1)[0]!;
  const end = (text: string): string => text.slice(text.lastIndexOf('}') + 1);
  const startsAgree = start(a).startsWith(start(b)) || start(b).startsWith(start(a));
  return startsAgree && (end(a).endsWith(end(b)) || end(b).endsWith(end(a)));
}

function equalShare(
  old: ReadonlyMap<string, string>,
  fresh: ReadonlyMap<string, string>,
  unknown: ReadonlySet<string>,
): number {
  let [equal, total] = [0, fresh.size];
  for (const [path, text] of old) {
    if (fresh.get(path) === text) equal++;
    else if (!fresh.has(path) && !isUnder(path, unknown)) total++;
  }
  return equal / total;
}

function isUnder(path: string, containers: ReadonlySet<string>): boolean {
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    if (containers.has(path.slice(0, end))) return true;
  }
  return false;
}
