/** The providers' part of `init`: chooses versions, installs them, and records them in the lock file. */
import { join } from 'node:path';
import { DiagnosticError, error, hasErrors, warning, type Diagnostic } from '../../../language/diagnostics';
import { compareText } from '../../../language/text';
import { BUILTIN_PROVIDER, type ProviderSource } from '../../addresses/provider-address';
import { newestMatching, type Constraint } from '../../sources/versions';
import type { BackendContext } from '../../state/backends/backend';
import { failingAs, fault } from '../../state/fault';
import { replaceFile } from '../../state/files';
import { currentPlatform } from '../../versions';
import type { CliConfig } from './cli-config';
import { combineConstraints, formatConstraints, lockConflict } from './constraints';
import { installRelease } from './install-release';
import { LOCK_FILE, providersDirectory, shortName } from './layout';
import { formatLocks, readLocks, type Lock, type Locks } from './lock-file';
import type { Origin } from './origin';
import { chooseOrigins } from './origins';

export interface ProviderInstallOptions extends BackendContext {
  /** `-plugin-dir`: look nowhere else. */
  readonly pluginDirs?: readonly string[];
  /** For where neither the environment nor the CLI configuration names a plugin cache. */
  readonly pluginCache?: string;
  /** Choose the newest versions allowed, whatever the lock file says. */
  readonly upgrade?: boolean;
  /** `-lockfile=readonly`. */
  readonly keepLockFile?: boolean;
  /** Once it is aborted, no further provider is begun. */
  readonly signal?: AbortSignal;
}

interface Selection {
  readonly source: ProviderSource;
  readonly lock: Lock;
  /** The lock's only checksum was worked out here, so it serves no other platform. */
  readonly localOnly: boolean;
}

const QUERY_FAILED = 'Failed to query available provider packages';

/** The lock file is written only if all went well. */
export async function installProviders(
  required: ReadonlyMap<ProviderSource, readonly string[]>,
  config: CliConfig,
  options: ProviderInstallOptions,
  log: (line: string) => void,
): Promise<Diagnostic[]> {
  const previous = await readLocks(options.dir);
  const originsOf = chooseOrigins(options, config, options.pluginDirs ?? []);
  const placement = {
    ...config,
    cacheDir: config.cacheDir ?? options.pluginCache,
    root: providersDirectory(options),
    log,
  };

  const install = async (source: ProviderSource): Promise<Selection> => {
    if (options.signal?.aborted) throw fault('Interrupted', 'The lock file was not changed.');
    const constraints = combineConstraints(source, required.get(source)!);
    const [origins, old] = [originsOf(source), previous.get(source)];
    const version =
      old && !options.upgrade
        ? lockedVersion(source, old, constraints)
        : await newestVersion(source, constraints, origins);
    const locked = old?.version === version ? old.hashes : [];
    const installed = await failingAs('Failed to install provider', `${source} v${version}`, () =>
      installRelease({ source, version }, locked, origins, placement),
    );
    const hashes = [...new Set([...locked, ...installed.hashes])].sort(compareText);
    const lock = { version, constraints: formatConstraints(constraints), hashes };
    return { source, lock, localOnly: locked.length === 0 && !installed.signed };
  };

  const diagnostics = overrideWarning(config, required);
  const selections: Selection[] = [];
  // One at a time, as each archive is unpacked in memory.
  for (const source of [...required.keys()].sort(compareText)) {
    try {
      const old = previous.get(source);
      if (config.overrides.has(source)) selections.push(...(old ? [{ source, lock: old, localOnly: false }] : []));
      else if (source !== BUILTIN_PROVIDER) selections.push(await install(source));
    } catch (cause) {
      if (!(cause instanceof DiagnosticError)) throw cause;
      diagnostics.push(cause.diagnostic);
    }
  }
  return hasErrors(diagnostics) ? diagnostics : [...diagnostics, ...(await record(selections, previous, options, log))];
}

function lockedVersion(source: ProviderSource, { version }: Lock, constraints: readonly Constraint[]): string {
  const conflict = lockConflict(source, version, constraints);
  if (conflict) throw fault(QUERY_FAILED, conflict);
  return version;
}

async function newestVersion(
  source: ProviderSource,
  constraints: readonly Constraint[],
  origins: readonly Origin[],
): Promise<string> {
  const listed = await failingAs(QUERY_FAILED, source, () =>
    Promise.all(origins.map((origin) => origin.versions(source))),
  );
  const version = newestMatching(listed.flat(), constraints);
  if (version !== undefined) return version;
  if (listed.flat().length === 0) {
    throw fault(
      QUERY_FAILED,
      `${source} was not found in any registry, mirror or plugin directory that may serve it. Check its source in required_providers.`,
    );
  }
  throw fault(QUERY_FAILED, `No release of ${source} matches "${formatConstraints(constraints) || '>= 0.0.0'}".`);
}

async function record(
  selections: readonly Selection[],
  previous: Locks,
  { dir, keepLockFile }: ProviderInstallOptions,
  log: (line: string) => void,
): Promise<Diagnostic[]> {
  const locks = new Map(selections.map(({ source, lock }) => [source, lock]));
  const text = formatLocks(locks);
  if (text === formatLocks(previous)) return [];
  if (keepLockFile) {
    return locks.size === previous.size && [...locks.keys()].every((source) => previous.has(source))
      ? [
          warning(
            'Provider lock file not updated',
            `${LOCK_FILE} is out of date, and was left so. Run "planwright init" without -lockfile=readonly.`,
          ),
        ]
      : [
          error(
            'Provider dependency changes detected',
            `The configuration needs other providers than ${LOCK_FILE} lists, and -lockfile=readonly forbids changing it.`,
          ),
        ];
  }
  await failingAs('Failed to update dependency lock file', LOCK_FILE, () => replaceFile(join(dir, LOCK_FILE), text));
  log(`Recorded the selections in ${LOCK_FILE}. Commit it, so that later runs make the same ones.`);
  const partial = selections.filter(({ localOnly }) => localOnly).map(({ source }) => shortName(source));
  if (partial.length === 0) return [];
  const detail = `No registry vouched for ${partial.join(', ')}, so ${LOCK_FILE} has only the checksums for ${currentPlatform()}, and an installation on another platform will fail.`;
  return [warning('Incomplete lock file information for providers', detail)];
}

function overrideWarning({ overrides }: CliConfig, required: ReadonlyMap<ProviderSource, unknown>): Diagnostic[] {
  const names = [...overrides.keys()].filter((source) => required.has(source)).map(shortName);
  if (names.length === 0) return [];
  const detail = `The CLI configuration has dev_overrides for ${names.join(', ')}, which will be run from there without any check.`;
  return [warning('Provider development overrides are in effect', detail)];
}
