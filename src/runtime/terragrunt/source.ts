/** The `source` of a unit's module, or of a stack's unit. */
import { posix } from 'node:path';
import { error, locate, type Diagnostic } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import { termText } from '../../language/values/print';
import type { Value } from '../../language/values/value';
import type { PackageFinder } from '../sources/module-resolver';
import { parseModuleSource } from '../sources/module-source';
import { joinPath } from '../sources/paths';
import { SourceAccessError, UnavailableError } from '../sources/source-tree';
import { choiceIn, knownText } from './config/values';
import { originName, pathInTree, type Origin, type OverlayTree } from './overlay-tree';

export interface Source {
  /** A string or a term. */
  readonly address: Value;
  /** The term that chooses among sources, if `address` is only one of them. */
  readonly choice?: Value;
  /** A constraint for a registry's module. */
  readonly version?: string;
  readonly range: SourceRange;
}

export type SourceResolution =
  | { readonly kind: 'found'; readonly origin: Origin }
  /** It may be valid, but cannot be had. `reason` is a sentence. `revision` changes when the content may have. */
  | { readonly kind: 'opaque'; readonly reason: string; readonly revision?: string }
  | { readonly kind: 'error'; readonly diagnostic: Diagnostic };

const REGISTRY_URL = /^tfr:\/\/([^/]*)\/([^?]*)(?:\?(.*))?$/;
const REMOTE = /^(\w+::|[a-z][\w+]*:\/\/|[\w.-]+@[\w.-]+:|[\w-]+(\.[\w-]+)*\.(com|org|io|net)\/)/i;

/** How a source prints: the same wherever the repository lies. */
export function sourceText({ address, version }: Source, tree: OverlayTree): string {
  const text = address.kind === 'string' ? address.value : address.kind === 'unknown' ? termText(address) : '';
  const shown = posix.isAbsolute(text) ? pathInTree(tree, '.', text) : text;
  return address.marks ? '(sensitive value)' : version === undefined ? shown : `${shown}?version=${version}`;
}

/** The directory as it is written, if the source is a path. Unlike in Terraform, it need not begin with a dot. */
export function localPath({ address }: Source): string | undefined {
  if (address.kind !== 'string') return undefined;
  const text = address.value.replace(/^file:(:|\/\/)/, '');
  return REMOTE.test(text) ? undefined : posix.normalize(text.replace(/\?.*$/, '').replaceAll('\\', '/'));
}

/**
 * Where a term chooses between a release and a directory, the directory is taken: it is what a change can edit, and
 * what the next release is made from.
 */
export function chosenSource(written: Source): Source {
  const candidates = (address: Value): Value[] => choiceIn(address)?.branches.flatMap(candidates) ?? [address];
  const local = candidates(written.address).filter(
    (address) => knownText(address) && localPath({ ...written, address }),
  );
  return written.address.kind === 'unknown' && local.length === 1
    ? { ...written, address: local[0]!, choice: written.address }
    : written;
}

/** Finds the source of a block in `dir`. Without `findPackage`, a remote one is opaque. */
export async function resolveSource(
  source: Source,
  tree: OverlayTree,
  dir: string,
  findPackage?: PackageFinder,
): Promise<SourceResolution> {
  const { address, range } = source;
  if (address.kind !== 'string' || address.marks) {
    return { kind: 'opaque', reason: 'Its source depends on something that only a real run can tell.' };
  }
  const path = localPath(source);
  if (path !== undefined) return resolveLocal(path, tree, dir, range);

  const [, host, module, query] = REGISTRY_URL.exec(address.value) ?? [];
  const text = module === undefined ? address.value : host ? `${host}/${module}` : module;
  const pinned = new URLSearchParams(query).get('version')?.replace(/^v/, '');
  const parsed = parseModuleSource(text);
  if (parsed.kind === 'invalid' || parsed.kind === 'local' || !findPackage) {
    return { kind: 'opaque', reason: 'Planwright does not fetch a source of this form.' };
  }
  const version = module === undefined ? undefined : (pinned ?? source.version);
  const found = await findPackage({ source: parsed, text, version, key: '' });
  if (found.kind === 'error') return { kind: 'error', diagnostic: locate(found.diagnostic, range) };
  if (found.kind === 'opaque') return found;
  return existing({ package: found.package, path: joinPath('.', found.package.subdir) }, tree, range);
}

function resolveLocal(path: string, tree: OverlayTree, dir: string, range: SourceRange): SourceResolution {
  const beside = existing({ path: pathInTree(tree, dir, path) }, tree, range);
  if (beside.kind === 'found' || posix.isAbsolute(path)) return beside;
  // What a stack copied may name its neighbours in the place that it was copied from.
  const home = tree.originOf(dir);
  if (!home.package && home.path === dir) return beside;
  const atHome = existing({ ...home, path: joinPath(home.path, path) }, tree, range);
  return atHome.kind === 'found' ? atHome : beside;
}

function existing(origin: Origin, repository: OverlayTree, range: SourceRange): SourceResolution {
  const tree = origin.package?.tree ?? repository;
  try {
    if (tree.kind(origin.path) === 'directory') {
      return { kind: 'found', origin: { ...origin, path: tree.realPath(origin.path) } };
    }
  } catch (cause) {
    if (!(cause instanceof SourceAccessError)) throw cause;
    if (cause instanceof UnavailableError)
      return { kind: 'opaque', reason: cause.message, revision: cause.version || undefined };
    return { kind: 'opaque', reason: 'Its source is outside the repository.' };
  }
  const diagnostic = error('Unreadable module directory', `There is no directory ${originName(origin)}.`, range);
  return { kind: 'error', diagnostic };
}
