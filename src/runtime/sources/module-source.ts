import { posix } from 'node:path';

export const DEFAULT_REGISTRY = 'registry.terraform.io';

export type ArchiveFormat = 'zip' | 'tar';

export interface RegistrySource {
  readonly kind: 'registry';
  readonly host: string;
  /** `namespace/name/system`. */
  readonly module: string;
  readonly subdir: string;
}

export interface GitSource {
  readonly kind: 'git';
  /** Always a URL: `git@host:path` is written `ssh://git@host/path`. */
  readonly url: string;
  readonly ref?: string;
  readonly subdir: string;
}

export interface HttpSource {
  readonly kind: 'http';
  readonly url: string;
  /** Absent for a page that names the real source. */
  readonly archive?: ArchiveFormat;
  readonly subdir: string;
}

/** A source that Terraform or OpenTofu accepts and that we do not fetch. */
export interface UnsupportedSource {
  readonly kind: 'unsupported';
  /** In the plural, such as "s3 sources". */
  readonly what: string;
}

export type RemoteSource = RegistrySource | GitSource | HttpSource | UnsupportedSource;

export type ModuleSource =
  | RemoteSource
  | { readonly kind: 'local'; readonly path: string }
  | { readonly kind: 'invalid'; readonly reason: string };

const NAME = '[0-9A-Za-z](?:[\\w-]{0,62}[0-9A-Za-z])?';
const REGISTRY_ADDRESS = new RegExp(`^(?:([^/@?\\s]+[.:][^/@?\\s]+)/)?(${NAME}/${NAME}/[0-9a-z]{1,64})$`);
const GIT_SHORTHAND = /^(github\.com|bitbucket\.org)\/([^/]+)\/([^/]+?)(?:\.git)?(?:\/(.*))?$/;
const SCP_ADDRESS = /^([\w.-]+@[\w.-]+):\/?(.+)$/;
const URL_SCHEME = /^([a-z][a-z0-9+]*):\/\//i;
const BUCKET_HOST = /^[^/]*\.(amazonaws|googleapis)\.com\//;

export function parseModuleSource(text: string): ModuleSource {
  if (/^\.\.?([/\\]|$)/.test(text)) return { kind: 'local', path: text.replaceAll('\\', '/') };
  if (/^(\/|[A-Za-z]:[/\\])/.test(text)) return { kind: 'unsupported', what: 'absolute paths' };

  const [, getter, rest = ''] = /^(?:([a-z0-9]+)::)?(.*)$/is.exec(text)!;
  const { address, subdir, query } = splitAddress(rest);
  if (subdir === '..' || subdir.startsWith('../')) {
    return { kind: 'invalid', reason: `The subdirectory "${subdir}" leads out of the module's package.` };
  }
  const source = classify(getter, address, subdir, query);
  const hint = /^[\w.-][\w./-]*$/.test(text) ? ` For a directory, write "./${text}".` : '';
  return source ?? { kind: 'invalid', reason: `This is not a local path, a registry address or a package URL.${hint}` };
}

/** Takes `ADDRESS//SUBDIR?QUERY` apart. */
function splitAddress(text: string): { address: string; subdir: string; query: string } {
  const queryStart = text.includes('?') ? text.indexOf('?') : text.length;
  const path = text.slice(0, queryStart);
  const split = path.indexOf('//', URL_SCHEME.exec(path)?.[0].length ?? 0);
  return {
    address: split < 0 ? path : path.slice(0, split),
    subdir: posix.join('.', split < 0 ? '' : path.slice(split + 2)).replace(/\/$/, ''),
    query: text.slice(queryStart + 1),
  };
}

function classify(
  getter: string | undefined,
  address: string,
  subdir: string,
  query: string,
): RemoteSource | undefined {
  if (getter && !['git', 'http', 'https'].includes(getter)) return { kind: 'unsupported', what: `${getter} sources` };
  const ref = new URLSearchParams(query).get('ref') ?? undefined;

  const shorthand = GIT_SHORTHAND.exec(address);
  if (shorthand) {
    const [, host, owner, name, inner = ''] = shorthand;
    return { kind: 'git', url: `https://${host}/${owner}/${name}.git`, ref, subdir: posix.join(inner, subdir) };
  }
  const scp = SCP_ADDRESS.exec(address);
  if (scp) return gitSource(`ssh://${scp[1]}/${scp[2]}`, ref, subdir);

  const scheme = URL_SCHEME.exec(address)?.[1]?.toLowerCase();
  if (getter === 'git' || scheme === 'git') return gitSource(address, ref, subdir);
  if (scheme === 'http' || scheme === 'https') return httpSource(address, subdir, query);
  if (scheme) return { kind: 'unsupported', what: `${scheme} sources` };

  const registry = query === '' ? REGISTRY_ADDRESS.exec(address) : null;
  if (registry) {
    if (registry[1] && !isHost(registry[1])) return undefined;
    return { kind: 'registry', host: registry[1]?.toLowerCase() ?? DEFAULT_REGISTRY, module: registry[2]!, subdir };
  }
  if (address.startsWith('gitlab.com/')) return { kind: 'unsupported', what: 'gitlab.com shorthands' };
  return BUCKET_HOST.test(address) ? { kind: 'unsupported', what: 'bucket sources' } : undefined;
}

/** No label of a host's name is empty, or begins or ends with a dash. */
function isHost(text: string): boolean {
  return URL.canParse(`https://${text}`) && !/(?:^|\.)[.-]|-(?:[.:]|$)/.test(text);
}

function gitSource(url: string, ref: string | undefined, subdir: string): RemoteSource {
  return URL.canParse(url) ? { kind: 'git', url, ref, subdir } : { kind: 'unsupported', what: 'git paths' };
}

function httpSource(address: string, subdir: string, query: string): RemoteSource | undefined {
  if (!URL.canParse(address)) return undefined;
  // The rest of the query is kept byte for byte, since it may be signed.
  const kept = query.split('&').filter((pair) => pair !== '' && !pair.startsWith('archive='));
  const url = kept.length > 0 ? `${address}?${kept.join('&')}` : address;
  const extension =
    new URLSearchParams(query).get('archive') ??
    /\.(zip|tar(\.\w+)?|tgz|tbz2|txz)$/.exec(new URL(address).pathname)?.[1];
  if (extension === undefined) return { kind: 'http', url, subdir };
  if (extension === 'zip') return { kind: 'http', url, archive: 'zip', subdir };
  if (['tar', 'tar.gz', 'tgz'].includes(extension)) return { kind: 'http', url, archive: 'tar', subdir };
  return { kind: 'unsupported', what: `${extension} archives` };
}
