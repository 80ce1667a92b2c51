/** The faults of move statements that show only once the configuration's instances are known. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { describeLocation } from '../../../language/source';
import { formatModule, formatResourceName, type InstanceAddress, type ModulePath } from '../../addresses/addresses';
import { formatAddress, type Address } from '../../addresses/parse-address';
import type { ModuleNode } from '../../eval/configuration';
import type { Standing } from '../../eval/glue';
import { moduleAt, movesWhole, type MoveStatement } from './statements';

export interface Declared {
  readonly root: ModuleNode;
  /** By address, the instances of the module that the calls lead to, if they hold any resource instance. */
  readonly instancesOf: (calls: readonly string[]) => ReadonlyMap<string, ModulePath>;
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
    if (isStillDeclared(inScope(statement.from), whole, declared)) {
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
    for (const scope of declared.instancesOf(statement.scope).values()) {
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

function isStillDeclared({ module, resource, key }: Address, whole: boolean, declared: Declared): boolean {
  if (!whole) {
    return resource ? declared.standingOf({ ...resource, module, key }).kind === 'declared' : exists(module, declared);
  }
  const node = moduleAt(declared.root, module);
  if (!resource) return node !== undefined && exists(module.slice(0, -1), declared);
  return node?.module.resources.has(formatResourceName(resource)) === true && exists(module, declared);
}

function exists(path: ModulePath, declared: Declared): boolean {
  if (path.length === 0 || declared.instancesOf(path.map(({ name }) => name)).has(formatModule(path))) return true;
  const call = moduleAt(declared.root, path)?.call;
  const isSingle = call !== undefined && !(call.count ?? call.forEach ?? call.enabled);
  return isSingle && path.at(-1)!.key === undefined && exists(path.slice(0, -1), declared);
}
