/** Finds the program of a provider that `init` has installed, and checks that it is still the one that was locked. */
import { resolve } from 'node:path';
import type { ProviderSource } from '../../addresses/provider-address';
import type { BackendContext } from '../../state/backends/backend';
import { fault } from '../../state/fault';
import { readCliConfig } from './cli-config';
import { combineConstraints, lockConflict } from './constraints';
import { LOCK_FILE, packageDirectory, providersDirectory } from './layout';
import { readLocks } from './lock-file';
import { findProgram, hashDirectory } from './package-files';

/** What a plan or an apply holds its providers to. */
export interface Requirements {
  readonly constraints: ReadonlyMap<ProviderSource, readonly string[]>;
  /** The lock file as it was when the configuration was read, which for a saved plan may be long ago. */
  readonly lockFile: Uint8Array | undefined;
}

const RUN_INIT = 'Run "planwright init".';

/** Throws `DiagnosticError` where there is none that may be run. */
export async function verifiedProgram(
  source: ProviderSource,
  context: BackendContext,
  requirements?: Requirements,
): Promise<string> {
  const override = (await readCliConfig(context)).overrides.get(source);
  const dir = override ? resolve(context.dir, override) : await verifiedPackage(source, context, requirements);
  const program = await findProgram(dir, source);
  if (program) return program;
  throw fault('Required plugins are not installed', `${dir} holds no program for ${source}.`);
}

async function verifiedPackage(
  source: ProviderSource,
  context: BackendContext,
  requirements: Requirements | undefined,
): Promise<string> {
  const lock = (await readLocks(context.dir, requirements?.lockFile)).get(source);
  const wanted = requirements?.constraints.get(source);
  if (!lock) {
    const title = wanted ? 'Inconsistent dependency lock file' : 'Missing required provider';
    throw fault(title, `The provider ${source} is not installed: ${LOCK_FILE} has no version of it. ${RUN_INIT}`);
  }
  const conflict = lockConflict(source, lock.version, combineConstraints(source, wanted ?? []));
  if (conflict) throw fault('Inconsistent dependency lock file', conflict);

  const dir = packageDirectory(providersDirectory(context), { source, version: lock.version });
  const hash = await hashDirectory(dir);
  // A lock without checksums pins only the version.
  if (hash && (lock.hashes.length === 0 || lock.hashes.includes(hash))) return dir;
  const problem = hash ? `has none of the checksums that ${LOCK_FILE} lists for it` : 'is not installed';
  throw fault('Required plugins are not installed', `Version ${lock.version} of ${source} ${problem}. ${RUN_INIT}`);
}
