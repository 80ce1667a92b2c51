/** What a review needs to know of a project beside its plan. */
import { lineAt, type SourceRange } from '../../language/source';
import { formatAddress } from '../../runtime/addresses/parse-address';
import { addressPrefix, descend, type Configuration, type ModuleNode } from '../../runtime/eval/configuration';
import type { DeclaredMove, OpaqueModule } from './request';
import type { SourceLocation } from '../result';

type Revision = SourceLocation['revision'];

/** `undefined` in a remote module, which has no place in the repository. */
export function locationIn(
  node: ModuleNode,
  { file, start, end }: SourceRange,
  revision: Revision,
): SourceLocation | undefined {
  if (node.location.packageDir !== undefined) return undefined;
  return { path: file.name, line: lineAt(file, start), endLine: lineAt(file, end), revision };
}

export function locationsOf(
  base: Configuration | undefined,
  head: Configuration | undefined,
): Record<string, SourceLocation> {
  const locations = new Map<string, SourceLocation>();
  for (const [revision, configuration] of [
    ['base', base],
    ['head', head],
  ] as const) {
    for (const node of configuration?.modules ?? []) {
      const { resources, moduleCalls, providers } = node.module;
      for (const [kind, declarations] of [
        ['', resources],
        ['module.', moduleCalls],
        ['provider.', providers],
      ] as const) {
        for (const [name, { extent }] of declarations) {
          const location = locationIn(node, extent, revision);
          if (location) locations.set(addressPrefix(node) + kind + name, location);
        }
      }
    }
  }
  return Object.fromEntries(locations);
}

function movesOf({ modules }: Configuration): DeclaredMove[] {
  return modules.flatMap((node) =>
    node.module.moved
      // A remote module's own moves are not the author's to mend, and what an opaque module holds is not known.
      .filter(
        ({ from }) => node.location.packageDir === undefined && !(from.resource && descend(node, from.module)?.hollow),
      )
      .map(({ from, to, extent }) => ({
        module: addressPrefix(node).slice(0, -1),
        from: formatAddress(from),
        to: formatAddress(to),
        location: locationIn(node, extent, 'head'),
      })),
  );
}

/** A module that the change calls anew brings old blocks with it, so blocks are told apart by file and addresses. */
export function addedMoves(base: Configuration | undefined, head: Configuration): DeclaredMove[] {
  if (!base) return [];
  const identify = ({ from, to, location }: DeclaredMove): string =>
    [location?.path.replace(/[^/]*$/, ''), from, to].join(' ');
  const earlier = new Set(movesOf(base).map(identify));
  const called = new Set(base.modules.map((node) => addressPrefix(node).slice(0, -1)));
  return movesOf(head).filter((move) => called.has(move.module) && !earlier.has(identify(move)));
}

export function opaqueModulesOf({ modules }: Configuration): OpaqueModule[] {
  return modules.flatMap((node) => {
    const { opaque, parent, call } = node;
    if (!opaque || !parent || !call) return [];
    return [
      {
        address: addressPrefix(node).slice(0, -1),
        reason: opaque.reason,
        location: locationIn(parent, call.extent, 'head'),
      },
    ];
  });
}
