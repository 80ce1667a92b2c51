/** Move statements, as patterns over absolute addresses. */
import type { SourceRange } from '../../../language/source';
import { formatKey, formatResourceName, type InstanceKey, type ResourceAddress } from '../../addresses/addresses';
import type { Address } from '../../addresses/parse-address';
import type { Configuration, ModuleNode } from '../../eval/configuration';
import type { State } from '../../state/state';

export interface MoveStatement {
  /** The calls that lead to the declaring module. The statement holds in each of its instances. */
  readonly scope: readonly string[];
  /** Both are relative to that module. */
  readonly from: Address;
  readonly to: Address;
  /** Absent for a statement that no file declares. */
  readonly range?: SourceRange;
}

/** Matches every key. */
export const ANY = Symbol('every instance');

/** A module call or a resource. `name` is `module.app` or `aws_instance.web`. */
export interface Segment {
  readonly name: string;
  readonly key: InstanceKey | typeof ANY;
}

export type Pattern = readonly Segment[];

export function declaredMoves({ modules }: Configuration): MoveStatement[] {
  return modules.flatMap(({ path, module }) =>
    module.moved.map(({ from, to, range }) => ({ scope: path, from, to, range })),
  );
}

export function lastKey({ module, resource, key }: Address): InstanceKey {
  return resource ? key : module.at(-1)?.key;
}

/** With no key at either end, a statement moves every instance and keeps its key. */
export function movesWhole({ from, to }: MoveStatement): boolean {
  return lastKey(from) === undefined && lastKey(to) === undefined;
}

export function segmentsOf({ module, resource, key }: Address): Segment[] {
  const calls = module.map((step): Segment => ({ name: `module.${step.name}`, key: step.key }));
  return resource ? [...calls, { name: formatResourceName(resource), key }] : calls;
}

export function patternOf(statement: MoveStatement, end: 'from' | 'to'): Pattern {
  const own = segmentsOf(statement[end]);
  if (movesWhole(statement)) own.push({ name: own.pop()!.name, key: ANY });
  return [...statement.scope.map((name): Segment => ({ name: `module.${name}`, key: ANY })), ...own];
}

export function formatPattern(pattern: Pattern): string {
  return pattern.map(({ name, key }) => name + (key === ANY ? '' : formatKey(key))).join('.');
}

/** The module that a path of calls leads to, if it is declared. */
export function moduleAt(start: ModuleNode, path: readonly { readonly name: string }[]): ModuleNode | undefined {
  let node: ModuleNode | undefined = start;
  for (const { name } of path) node = node?.children.get(name);
  return node;
}

/**
 * A resource that gains `count` keeps its object as `[0]`, and one that loses it keeps `[0]`,
 * unless `isMentioned` says that a declared statement has to do with it.
 */
export function impliedMoves(
  { root }: Configuration,
  state: State,
  isMentioned: (address: ResourceAddress) => boolean,
): MoveStatement[] {
  const implied: MoveStatement[] = [];
  for (const { address, instances } of state.resources()) {
    const declared = moduleAt(root, address.module)?.module.resources.get(formatResourceName(address));
    if (!declared || declared.forEach) continue;
    const [from, to] = declared.count ? [undefined, 0] : [0, undefined];
    if (!instances.has(from) || isMentioned(address)) continue;
    const { module, ...resource } = address;
    implied.push({ scope: [], from: { module, resource, key: from }, to: { module, resource, key: to } });
  }
  return implied;
}
