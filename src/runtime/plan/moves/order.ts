import { error, type Diagnostic } from '../../../language/diagnostics';
import { describeLocation } from '../../../language/source';
import { orderGraph } from '../../eval/graph-walk';
import { PatternTree } from './pattern-tree';
import { ANY, formatPattern, patternOf, type MoveStatement, type Pattern } from './statements';

interface Entry {
  readonly statement: MoveStatement;
  readonly from: Pattern;
  readonly to: Pattern;
}

/** Puts each statement after those that bring objects to its source, or gives the cycles that prevent it. */
export function orderMoves(statements: readonly MoveStatement[]): { ordered: MoveStatement[]; cycles: Diagnostic[] } {
  const entries = statements.map((statement) => ({
    statement,
    from: patternOf(statement, 'from'),
    to: patternOf(statement, 'to'),
  }));
  const sources = new PatternTree<Entry>();
  const destinations = new PatternTree<Entry>();
  for (const entry of entries) {
    sources.add(entry.from, entry);
    destinations.add(entry.to, entry);
  }
  const feeding = (entry: Entry): Entry[] =>
    destinations
      .find(entry.from, { enclosing: true, inside: true })
      .filter((other) => other !== entry && !(other.to.length > entry.from.length && staysInside(entry, other)));
  // A part is best taken out before the whole leaves, and put in after the whole has arrived.
  const preferred = (entry: Entry): Entry[] => [
    ...feeding(entry),
    ...sources
      .find(entry.from, { inside: true })
      .filter((other) => isPartOf(other.from, entry.from) && !staysInside(entry, other)),
    ...destinations.find(entry.to, { enclosing: true }).filter((other) => isPartOf(entry.to, other.to)),
  ];
  const ideal = orderGraph(entries, preferred);
  const { order, cycles } = ideal.cycles.length === 0 ? ideal : orderGraph(entries, feeding);
  return { ordered: order.map(({ statement }) => statement), cycles: cycles.map(cycleError) };
}

/** For patterns that overlap: whether the first is something inside the second, or one of its instances. */
function isPartOf(part: Pattern, whole: Pattern): boolean {
  if (part.length !== whole.length) return part.length > whole.length;
  return part.at(-1)!.key !== ANY && whole.at(-1)!.key === ANY;
}

/** Whether `outer` only changes the key of a module call, and `inner` holds in every instance of that call. */
function staysInside(outer: Entry, inner: Entry): boolean {
  const sameCall =
    outer.from.length === outer.to.length && outer.from.every(({ name }, at) => name === outer.to[at]!.name);
  return sameCall && inner.statement.scope.length >= outer.from.length;
}

function cycleError(cycle: readonly Entry[]): Diagnostic {
  const lines = cycle.map(({ statement: { range }, from, to }) => {
    return `\n  - ${range ? `${describeLocation(range)}: ` : ''}${formatPattern(from)} to ${formatPattern(to)}`;
  });
  const detail = `These moves lead in a circle, so their objects have no final address:${lines.join('')}`;
  return error('Cyclic dependency in move statements', detail, cycle[0]!.statement.range);
}
