/** `for` expressions. */
import { error } from '../diagnostics';
import { checkLimit } from '../limits';
import type { For } from '../syntax/ast';
import { fingerprint, makeTerm, symbolic } from '../values/term';
import { BOOL, DYNAMIC, STRING, describeTypeWithArticle, isPrimitiveType, type Type } from '../values/types';
import {
  NOT_NULL,
  TRUE,
  UNKNOWN,
  UNREFINED,
  isMapping,
  isSequence,
  isSymbolic,
  numberValue,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
  type Marks,
  type UnknownValue,
  type Value,
} from '../values/value';
import { objectTerm } from './constructors';
import type { Evaluation } from './evaluation';
import { SuspendedRounds } from './scope';

/** What one round of a loop gives, unless its condition is false. */
interface Round {
  readonly condition: Value;
  readonly key: Value | undefined;
  readonly value: Value;
}

export function evaluateFor(evaluation: Evaluation, node: For): Value {
  const collection = evaluation.evaluate(node.collection);
  if (collection.kind === 'null') {
    return evaluation.fail(
      'Iteration over null value',
      'A for expression needs a collection, and this is null.',
      node.collection,
    );
  }
  if (!isSequence(collection) && !isMapping(collection) && isPrimitiveType(collection.type)) {
    const detail = `A for expression needs a collection, and this is ${describeTypeWithArticle(collection.type)}.`;
    return evaluation.fail('Iteration over non-iterable value', detail, node.collection);
  }
  const loop = new Loop(evaluation, node, collection.marks);
  const result =
    collection.kind !== 'unknown' ? loop.over(collection) : collection.term ? loop.overTerm(collection) : UNKNOWN;
  return withMarks(result, loop.marks);
}

/** The key and value of each element, as a loop sees them: a set's keys are its values. */
function* elementsOf(collection: Value): Generator<readonly [key: Value, value: Value]> {
  if (isMapping(collection)) for (const [key, value] of collection.entries) yield [stringValue(key), value];
  if (!isSequence(collection)) return;
  for (const [index, value] of collection.items.entries())
    yield [collection.kind === 'set' ? value : numberValue(index), value];
}

class Loop {
  /** Those of the collection, the conditions and the keys, all of which shape the result. */
  marks: Marks;

  constructor(
    private readonly evaluation: Evaluation,
    private readonly node: For,
    private readonly collectionMarks: Marks,
  ) {
    this.marks = collectionMarks;
  }

  over(collection: Value): Value {
    const { evaluation } = this;
    const faultsBefore = evaluation.faults.length;
    const rounds: Round[] = [];
    const { variables } = evaluation;
    const suspended = new SuspendedRounds();
    let size = 0;
    for (const [key, value] of elementsOf(collection)) {
      evaluation.scope.budget?.step();
      let round: Round | undefined;
      try {
        round = this.round(key, value);
      } catch (thrown) {
        suspended.add(thrown);
        evaluation.variables = variables;
        evaluation.faults.length = faultsBefore;
      }
      if (evaluation.faults.length > faultsBefore) break; // Later rounds would only repeat the fault.
      if (!round) continue;
      rounds.push(round);
      checkLimit('valueSize', (size += round.value.size));
    }
    suspended.finish();
    if (evaluation.faults.length > faultsBefore) return UNKNOWN;
    if (rounds.some(({ condition, key }) => condition.kind === 'unknown' || key?.kind === 'unknown'))
      return this.undecided(rounds);
    return this.node.key ? this.toObject(rounds) : tupleValue(rounds.map((round) => round.value));
  }

  /** Runs the body once, on terms that stand for any element, so that the result changes when the body's inputs do. */
  overTerm(collection: UnknownValue): Value {
    const { evaluation, node } = this;
    const depth = evaluation.variables?.depth ?? 0;
    const variable = (role: string, address: string, type: Type): Value =>
      unknownValue(
        type,
        UNREFINED,
        makeTerm({ kind: 'origin', origin: { identity: `${role} ${depth} ${fingerprint(collection)}`, address } }),
      );
    const element = 'element' in collection.type ? collection.type.element : DYNAMIC;
    const faultsBefore = evaluation.faults.length;
    const round = this.round(variable('key', node.keyName ?? '', DYNAMIC), variable('value', node.valueName, element));
    evaluation.faults.length = faultsBefore; // The collection may be empty, and then the body never runs.
    if (!round) return node.key ? objectValue([]) : tupleValue([]);
    const variables = node.keyName ? `${node.keyName}, ${node.valueName}` : node.valueName;
    const condition = round.condition.kind === 'bool' ? undefined : round.condition;
    return symbolic(
      { kind: 'for', collection, variables, entryKey: round.key, entry: round.value, condition, grouped: node.grouped },
      DYNAMIC,
      NOT_NULL,
    );
  }

  private round(key: Value, value: Value): Round | undefined {
    const { evaluation, node } = this;
    const outer = evaluation.variables;
    if (node.keyName) evaluation.bind(node.keyName, key, this.collectionMarks);
    evaluation.bind(node.valueName, value, this.collectionMarks);
    const round = this.body();
    evaluation.variables = outer;
    return round;
  }

  private body(): Round | undefined {
    const { evaluation, node } = this;
    const condition = node.condition
      ? (evaluation.expect(
          evaluation.evaluate(node.condition),
          BOOL,
          node.condition,
          "Invalid 'for' condition",
          'The condition',
        ) ?? UNKNOWN)
      : TRUE;
    this.marks |= condition.marks;
    if (condition.kind === 'bool' && !condition.value) return undefined;
    const faultsBefore = evaluation.faults.length;
    const key =
      node.key &&
      (evaluation.expect(evaluation.evaluate(node.key), STRING, node.key, 'Invalid object key', 'The key') ?? UNKNOWN);
    this.marks |= key?.marks ?? 0;
    const value = evaluation.evaluate(node.value);
    if (condition.kind === 'unknown') evaluation.faults.length = faultsBefore; // The condition may be there to avoid them.
    return { condition, key, value };
  }

  private toObject(rounds: readonly Round[]): Value {
    const groups = new Map<string, Value[]>();
    for (const { key, value } of rounds) {
      const name = (key as Value & { kind: 'string' }).value;
      const group = groups.get(name);
      if (!group) groups.set(name, [value]);
      else if (this.node.grouped) group.push(value);
      else return this.reportDuplicate(name);
    }
    return objectValue(
      Array.from(groups, ([name, group]) => [name, this.node.grouped ? tupleValue(group) : group[0]!]),
    );
  }

  private reportDuplicate(name: string): Value {
    return this.evaluation.report((discreet) => {
      const which = discreet || this.marks ? 'the same key' : `the key ${JSON.stringify(name)}`;
      return error(
        'Duplicate object key',
        `Two elements give ${which}. To collect such values in lists, put "..." after the value.`,
        this.node.key,
      );
    });
  }

  /** Which elements there are, or under which keys, is not known yet. */
  private undecided(rounds: readonly Round[]): Value {
    if (
      !rounds.some(
        ({ condition, key, value }) => isSymbolic(condition) || isSymbolic(value) || (key && isSymbolic(key)),
      )
    )
      return UNKNOWN;
    const { key: keyed, grouped } = this.node;
    const operands = rounds.map(({ condition, key, value }) => {
      const entry = grouped ? tupleValue([value]) : value;
      const part = !key
        ? tupleValue([entry])
        : key.kind === 'string'
          ? objectValue([[key.value, entry]])
          : objectTerm([[key, entry]]);
      if (condition.kind === 'bool') return part;
      return symbolic({
        kind: 'operator',
        name: '?:',
        operands: [condition, part, keyed ? objectValue([]) : tupleValue([])],
      });
    });
    return symbolic({ kind: 'call', name: keyed ? 'merge' : 'concat', operands }, DYNAMIC, NOT_NULL);
  }
}
