import { posix } from 'node:path';
import { download } from '../../net/download';
import { Unavailable, type HostPolicy } from '../../net/hosts';
import { sourcePolicy } from '../git/remotes';
import type { Environment } from '../git/run-git';
import { moduleError, type ModulePackage, type PackageFinder } from '../module-resolver';
import { parseModuleSource, type HttpSource, type RegistrySource, type RemoteSource } from '../module-source';
import type { SourceTree } from '../source-tree';
import { archiveTree } from './archive';
import { ModuleCache } from './cache';
import { ModuleMissing } from './errors';
import { GitPackages, type OwnRepository } from './git-packages';
import { namedSource } from './named-source';
import { packageName } from './package-name';
import { Registries } from './registry';

export interface FetchOptions {
  /** Use only what is in the cache or in `self`. */
  readonly offline: boolean;
  /** Whoever shares this folder can read the private modules in it. */
  readonly cacheDir: string;
  /** Allowed beside the public registries and GitHub: hosts, `*.domain`, `*` for every https host, or origins. */
  readonly hosts: readonly string[];
  /** By host, beside those in `TF_TOKEN_` variables. */
  readonly tokens: ReadonlyMap<string, string>;
  readonly self?: OwnRepository;
}

type Content = Pick<ModulePackage, 'tree' | 'subdir'>;

const MAX_INDIRECTIONS = 5;

/** Fetches each package once, however many calls and revisions ask for it. */
export function createPackageFetcher(options: FetchOptions, env: Environment): PackageFinder {
  const fetcher = new Fetcher(options, env);
  return async ({ source, version }) => {
    try {
      return { kind: 'found', package: await fetcher.fetch(source, version) };
    } catch (cause) {
      if (cause instanceof Unavailable) return { kind: 'opaque', reason: cause.message };
      if (!(cause instanceof ModuleMissing)) throw cause;
      if (source.kind !== 'registry') return moduleError('Failed to download module', cause.message);
      return moduleError('Unresolvable module version constraint', cause.message, version ? 'version' : 'source');
    }
  };
}

class Fetcher {
  private readonly policy: HostPolicy;
  private readonly cache: ModuleCache;
  private readonly registries: Registries;
  private readonly git: GitPackages;

  constructor({ offline, cacheDir, hosts, tokens, self }: FetchOptions, env: Environment) {
    this.policy = sourcePolicy(hosts, tokens, env);
    this.cache = new ModuleCache(cacheDir, offline);
    this.registries = new Registries(this.policy, this.cache);
    this.git = new GitPackages(this.policy, this.cache, env, self);
  }

  async fetch(source: RemoteSource, constraint: string | undefined): Promise<ModulePackage> {
    if (source.kind === 'registry') return this.fromRegistry(source, constraint);
    return { ...(await this.open(source, 0)), name: packageName(source, undefined) };
  }

  private async fromRegistry(source: RegistrySource, constraint: string | undefined): Promise<ModulePackage> {
    this.policy.check(new URL(this.policy.originOf(source.host)));
    const version = await this.registries.chooseVersion(source, constraint);
    const name = packageName(source, version);
    const content = await this.follow(await this.registries.locate(source, version), source.subdir, 0, name);
    return { ...content, name, version };
  }

  /** `release` names content that never changes, whatever its URL. */
  private async open(source: RemoteSource, depth: number, release?: string): Promise<Content> {
    if (source.kind === 'unsupported') throw new Unavailable(`Planwright does not fetch ${source.what}.`);
    if (source.kind === 'registry') throw new Unavailable('Its download address is another registry address.');
    if (source.kind === 'git') return within(await this.git.open(source), source.subdir);
    this.policy.check(new URL(source.url));
    if (source.archive) return within(await this.openArchive(source, release), source.subdir);
    const page = new URL(source.url);
    page.searchParams.set('terraform-get', '1');
    const named = await this.cache.text('pages', page.href, false, async () =>
      namedSource(await download(page, this.policy)),
    );
    return this.follow(named, source.subdir, depth + 1, release);
  }

  private async follow(address: string, subdir: string, depth: number, release?: string): Promise<Content> {
    const source = parseModuleSource(address);
    if (source.kind === 'local' || source.kind === 'invalid' || depth > MAX_INDIRECTIONS) {
      throw new Unavailable('Its host gave a download address that leads to no package.');
    }
    const content = await this.open(source, depth, release);
    return { ...content, subdir: posix.join(content.subdir, subdir) };
  }

  private openArchive({ url, archive }: HttpSource, release: string | undefined): Promise<SourceTree> {
    const key = release ?? url;
    const load = async (): Promise<Buffer> => {
      const { body } = await download(new URL(url), this.policy);
      await archiveTree(body, archive!); // A damaged download must not reach the cache.
      return body;
    };
    return this.cache.once(`archive ${key}`, async () =>
      archiveTree(await this.cache.bytes('archives', key, release !== undefined, load), archive!),
    );
  }
}

/** A leading `*` stands for the only directory at the top, which archives of repositories have. */
function within(tree: SourceTree, subdir: string): Content {
  const top = tree.list('.') ?? [];
  return { tree, subdir: top.length === 1 ? subdir.replace(/^\*(?=\/|$)/, () => top[0]!.name) : subdir };
}
