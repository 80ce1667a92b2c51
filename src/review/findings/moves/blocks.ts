import { declarationOf, joinSteps, splitComponent, stepsOf, withinComponent } from '../../addresses';
import { groupBy } from '../../../language/groups';
import type { Move, SourceLocation, SuggestedMove } from '../../result';

function movedBlocks(moves: readonly Move[]): string {
  return moves.map(({ from, to }) => `moved {\n  from = ${from}\n  to   = ${to}\n}\n`).join('\n');
}

/** The move as the innermost module that holds both its ends would write it. */
export function relativeToModule({ from, to }: Move): Move {
  const [a, b] = [stepsOf(from), stepsOf(to)];
  let shared = 0;
  const isShared = (i: number): boolean => a[i]!.name === b[i]!.name && a[i]!.key === b[i]!.key;
  while (shared < Math.min(a.length, b.length) - 1 && isShared(shared)) shared++;
  const relative = { from: joinSteps(a.slice(shared)), to: joinSteps(b.slice(shared)) };
  // A block in a module holds for every use of it, while instance keys may differ from one use to the next.
  return `${relative.from}${relative.to}`.includes('[') ? { from, to } : relative;
}

function componentOf({ from }: Move): string {
  return declarationOf(splitComponent(from)[0]);
}

export interface PlacedMoves {
  /** The declaration beside which `code` goes. Without one, it goes anywhere in the root module. */
  readonly location?: SourceLocation;
  readonly code: string;
  readonly moves: readonly SuggestedMove[];
}

/** Blocks ready to paste. The same move in many instances of a module becomes one block in that module. */
export function placeMoves(suggested: readonly SuggestedMove[]): PlacedMoves[] {
  const groups = groupBy(suggested, (move) =>
    move.location ? `${move.location.path}:${move.location.line}` : componentOf(move),
  );
  return [...groups.values()].map((moves) => {
    const { location } = moves[0]!;
    const written = (location ? moves.map(relativeToModule) : moves).map(withinComponent);
    const distinct = new Map(written.map((move) => [move.from, move]));
    const heading = location || componentOf(moves[0]!) === '' ? '' : `# In the module of ${componentOf(moves[0]!)}\n`;
    return { location, code: heading + movedBlocks([...distinct.values()]), moves };
  });
}
