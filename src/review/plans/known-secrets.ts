import { ExactNumber } from '../../language/values/json-text';
import type { Json, JsonChange, JsonFlags, JsonPlan } from '../../runtime/plan/json-plan';
import { allChanges } from './actions';
import { liesInAddress } from './address-text';
import { reportRules, type SecretRules } from './secret-rules';
import { mapSecrets, type SecretVisitor } from './secret-walk';
import { forEachLeaf, isList, isObject, member } from './values';

/** Shorter secrets would be found in ordinary words; they are masked only where they are a whole value. */
const SHORTEST_PART = 6;
const SHORTEST_WHOLE = 4;
/** A guess from a name spreads to copies only if the value is unlikely to occur by chance. */
const SHORTEST_GUESS = 8;

/** Secret values, to be found again in places that lost the mark. A search costs the same however many there are. */
export class KnownSecrets {
  private readonly all = new Set<string>();
  private readonly lengthsByStart = new Map<string, Set<number>>();
  /** The first two characters of each start, by which most places in a text are passed over without cutting it. */
  private readonly openings = new Set<number>();

  /** `declared` holds the `type.name` of the plan's resources. */
  constructor(
    readonly rules: SecretRules,
    private readonly declared: ReadonlySet<string>,
  ) {}

  add(secret: string): void {
    if (secret.length < SHORTEST_WHOLE || this.all.has(secret)) return;
    this.all.add(secret);
    if (secret.length < SHORTEST_PART) return;
    const bytes = Buffer.from(secret);
    const encoded = [
      JSON.stringify(secret).slice(1, -1),
      bytes.toString('base64'),
      encodeURIComponent(bytes.toString()),
    ];
    // Logs and indented templates repeat a long secret line by line.
    const lines = secret.split('\n').flatMap((line) => (/^\s*\S{20,}\s*$/.test(line) ? [line.trim()] : []));
    for (const form of [secret, ...encoded, ...lines]) {
      const start = form.slice(0, SHORTEST_PART);
      this.all.add(form);
      this.openings.add(openingAt(form, 0));
      this.lengthsByStart.set(start, (this.lengthsByStart.get(start) ?? new Set<number>()).add(form.length));
    }
  }

  replaceIn(text: string, conceal: (secret: string) => string): string {
    if (this.all.size === 0) return text;
    if (this.all.has(text)) return conceal(text);
    let result = '';
    let done = 0;
    for (let start = 0; start + SHORTEST_PART <= text.length; start++) {
      let end = this.endOfSecretAt(text, start);
      if (end === start) continue;
      for (let inner = start + 1; inner < end; inner++) end = Math.max(end, this.endOfSecretAt(text, inner));
      if (this.rules.sparesAddresses && liesInAddress(text, start, end, this.declared)) continue;
      result += text.slice(done, start) + conceal(text.slice(start, end));
      done = end;
      start = end - 1;
    }
    return result + text.slice(done);
  }

  private endOfSecretAt(text: string, start: number): number {
    let end = start;
    if (!this.openings.has(openingAt(text, start))) return end;
    for (const length of this.lengthsByStart.get(text.slice(start, start + SHORTEST_PART)) ?? []) {
      const stop = start + length;
      if (stop > end && stop <= text.length && this.all.has(text.slice(start, stop))) end = stop;
    }
    return end;
  }
}

function openingAt(text: string, start: number): number {
  return (text.charCodeAt(start) << 14) ^ text.charCodeAt(start + 1);
}

/** Every secret that a plan holds anywhere, and the `given` ones. */
export function collectSecrets(plan: JsonPlan | null, given: readonly string[], rules = reportRules()): KnownSecrets {
  const resources = plan ? [...allChanges(plan), ...(plan.resource_drift ?? [])] : [];
  const known = new KnownSecrets(rules, new Set(resources.map(({ type, name }) => `${type}.${name}`)));
  for (const secret of given) known.add(secret);
  if (!plan) return known;
  const visitor = collector(known);
  const visit: Visit = (value, marks, name) => mapSecrets(value ?? null, [marks as JsonFlags], visitor, name);
  const visitChange = (change: JsonChange, implied: JsonFlags[], name?: string): void => {
    mapSecrets(change.before ?? null, [change.before_sensitive, ...implied], visitor, name);
    if (change.after === change.before && change.after_sensitive === change.before_sensitive) return;
    mapSecrets(change.after ?? null, [change.after_sensitive, ...implied], visitor, name);
  };
  for (const resource of resources) visitChange(resource.change, rules.impliedMarks(resource));
  for (const [name, change] of Object.entries(plan.output_changes ?? {})) visitChange(change, [], name);
  const declared = member(member(plan.configuration, 'root_module'), 'variables');
  for (const [name, variable] of isObject(plan.variables) ? Object.entries(plan.variables) : []) {
    visit(member(variable, 'value'), member(member(declared, name), 'sensitive'), name);
    // A preview's own addition: see preview/named-values.ts.
    const written = member(variable, 'written');
    for (const value of isList(written) ? written : []) visit(value, member(variable, 'sensitive'), name);
  }
  visitDataSources(member(member(plan.prior_state, 'values'), 'root_module'), visit);
  return known;
}

type Visit = (value: Json | undefined, marks: Json | undefined, name?: string) => void;

/** Data sources that were read while planning appear in the prior state only. */
function visitDataSources(module: Json | undefined, visit: Visit): void {
  const [resources, children] = [member(module, 'resources'), member(module, 'child_modules')];
  for (const resource of isList(resources) ? resources : []) {
    if (member(resource, 'mode') === 'data') visit(member(resource, 'values'), member(resource, 'sensitive_values'));
  }
  for (const child of isList(children) ? children : []) visitDataSources(child, visit);
}

function collector(known: KnownSecrets): SecretVisitor {
  const addLeaves = (value: Json, shortest: number): void =>
    forEachLeaf(value, (leaf) => {
      const isNumber = typeof leaf === 'number' || leaf instanceof ExactNumber;
      if (isNumber && String(leaf).length >= SHORTEST_PART) known.add(String(leaf));
      if (typeof leaf !== 'string' || leaf.length < shortest || !known.rules.couldBeSecret(leaf)) return;
      known.add(leaf);
      // Most of a secret document is not secret, such as a host's name: only its parts that look it spread.
      if (known.rules.hasParts(leaf)) mapSecrets(leaf, [], parts);
    });
  const parts: SecretVisitor = {
    rules: known.rules,
    secret: (value) => {
      if (typeof value === 'string' && value.length >= SHORTEST_GUESS) known.add(value);
      return '';
    },
    other: (value) => value,
  };
  return {
    ...parts,
    secret: (value, _, isMarked) => {
      addLeaves(value, isMarked ? SHORTEST_WHOLE : SHORTEST_GUESS);
      return '';
    },
  };
}
