import { error, warning, type Diagnostic } from '../../../language/diagnostics';
import { formatInstance, formatResource, type ResourceAddress } from '../../addresses/addresses';
import type { Address } from '../../addresses/parse-address';
import type { Configuration } from '../../eval/configuration';
import { isTargeted } from '../../eval/targets';
import type { State } from '../../state/state';
import { orderMoves } from './order';
import { PatternTree } from './pattern-tree';
import { Relocation, type BlockedMove } from './relocate';
import { ANY, impliedMoves, patternOf, segmentsOf, type MoveStatement } from './statements';

export interface MoveOutcome {
  readonly moved: Relocation['moved'];
  /** The declared statements whose source was not in the state. */
  readonly unmatched: readonly MoveStatement[];
  readonly diagnostics: readonly Diagnostic[];
  /** If there are any, nothing was moved. */
  readonly cycles: readonly Diagnostic[];
}

export const NO_MOVES: MoveOutcome = { moved: new Map(), unmatched: [], diagnostics: [], cycles: [] };

/** Changes `state` by the declared statements and by those that a change of `count` implies. */
export function applyMoves(
  configuration: Configuration,
  declared: readonly MoveStatement[],
  state: State,
  targets: readonly Address[],
): MoveOutcome {
  const statements = [...declared, ...impliedMoves(configuration, state, mentionedBy(declared))];
  const { ordered, cycles } = orderMoves(statements);
  if (statements.length === 0 || cycles.length > 0) return { ...NO_MOVES, cycles };
  const relocation = new Relocation(state);
  const matched = new Set(ordered.filter((statement) => relocation.apply(statement)));
  return {
    moved: relocation.moved,
    cycles,
    unmatched: declared.filter((statement) => !matched.has(statement)),
    diagnostics: [...blockedWarning(relocation.blocked), ...targetingError(relocation.moved, targets)],
  };
}

function mentionedBy(statements: readonly MoveStatement[]): (address: ResourceAddress) => boolean {
  const ends = new PatternTree<true>();
  for (const statement of statements) {
    if (!statement.from.resource) continue;
    ends.add(patternOf(statement, 'from'), true);
    ends.add(patternOf(statement, 'to'), true);
  }
  return ({ module, ...resource }) => {
    const segments = segmentsOf({ module, resource });
    return ends.find(segments.with(-1, { name: segments.at(-1)!.name, key: ANY }), {}).length > 0;
  };
}

function blockedWarning(blocked: readonly BlockedMove[]): Diagnostic[] {
  if (blocked.length === 0) return [];
  const lines = blocked.map(({ from, to }) => `\n  - ${from} could not move to ${to}`).join('');
  const detail = `Some objects stay where they are, and will be destroyed there, because their new address is taken:${lines}`;
  return [warning('Unresolved resource instance address changes', detail)];
}

function targetingError(moved: MoveOutcome['moved'], targets: readonly Address[]): Diagnostic[] {
  if (targets.length === 0) return [];
  const ends = [...moved.values()].flatMap(({ from, to }) => [from, to]);
  const excluded = ends.filter((address) => !isTargeted(targets, address));
  if (excluded.length === 0) return [];
  const options = new Set(excluded.map((address) => `\n  -target='${formatResource(address)}'`));
  const detail =
    `${formatInstance(excluded[0]!)} is part of a move, and a plan cannot take in only one end of a move. ` +
    `Plan without -target, or add:${[...options].join('')}`;
  return [error('Moved resource instances excluded by targeting', detail)];
}
