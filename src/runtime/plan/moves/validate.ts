/** The faults of move statements that show only once the configuration's instances are known. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { describeLocation } from '../../../language/source';
import { formatResourceName, type InstanceAddress, type ModulePath } from '../../addresses/addresses';
import { formatAddress, type Address } from '../../addresses/parse-address';
import type { ModuleNode } from '../../eval/configuration';
import type { Standing } from '../../eval/glue';
import { moduleAt, movesWhole, type MoveStatement } from './statements';

export interface Declared {
  readonly root: ModuleNode;
  /** The instances of the module that the calls lead to. */
  readonly instancesOf: (calls: readonly string[]) => Iterable<ModulePath>;
  readonly standingOf: (address: InstanceAddress) => Standing;
}

interface Use {
  readonly statement: MoveStatement;
  readonly otherEnd: string;
}

export function validateMoves(statements: readonly MoveStatement[], declared: Declared): Diagnostic[] {
  const sources = new Map<string, Use>();
  const destinations = new Map<string, Use>();
  const faultIn = (statement: MoveStatement, scope: ModulePath): Diagnostic | undefined => {
    const inScope = (end: Address): Address => ({ ...end, module: [...scope, ...end.module] });
    const [from, to] = [formatAddress(inScope(statement.from)), formatAddress(inScope(statement.to))];
    const whole = movesWhole(statement);
    const fault = (title: string, detail: string): Diagnostic => error(title, detail, statement.range);
    if (from === to) return fault('Redundant move statement', `This moves ${from} to the address that it already has.`);
    if (isStillDeclared(inScope(statement.from), whole, scope.length, declared)) {
      const detail = `This moves ${from} to ${to}, but ${from} is still declared. Remove or rename that declaration, or remove this block.`;
      return fault('Moved object still exists', detail);
    }
    const sameSource = conflict(sources, `${whole} ${from}`, { statement, otherEnd: to });
    if (sameSource)
      return fault(
        'Ambiguous move statements',
        `This moves ${from} to ${to}, but ${where(sameSource)} moves it to ${sameSource.otherEnd}.`,
      );
    const sameTarget = conflict(destinations, `${whole} ${to}`, { statement, otherEnd: from });
    return (
      sameTarget &&
      fault(
        'Ambiguous move statements',
        `This moves ${from} to ${to}, but ${where(sameTarget)} moves ${sameTarget.otherEnd} there.`,
      )
    );
  };
  return statements.flatMap((statement) => {
    for (const scope of declared.instancesOf(statement.scope)) {
      const fault = faultIn(statement, scope);
      if (fault) return [fault];
    }
    return [];
  });
}

function conflict(uses: Map<string, Use>, end: string, use: Use): Use | undefined {
  const earlier = uses.get(end);
  if (!earlier) uses.set(end, use);
  return earlier?.otherEnd === use.otherEnd ? undefined : earlier;
}

function where({ statement: { range } }: Use): string {
  return range ? `the block at ${describeLocation(range)}` : 'another statement';
}

/** The first `scopeDepth` steps of the address are known to exist. */
function isStillDeclared(
  { module, resource, key }: Address,
  whole: boolean,
  scopeDepth: number,
  declared: Declared,
): boolean {
  const exists = (path: ModulePath): boolean =>
    path.length <= scopeDepth ||
    declared.standingOf({ module: path, mode: 'managed', type: '', name: '', key: undefined }).kind === 'no-resource';
  if (!whole) return resource ? declared.standingOf({ ...resource, module, key }).kind === 'declared' : exists(module);
  const node = moduleAt(declared.root, module);
  if (!resource) return node !== undefined && exists(module.slice(0, -1));
  return node?.module.resources.has(formatResourceName(resource)) === true && exists(module);
}
