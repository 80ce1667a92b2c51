/** The environment variables of Terraform and OpenTofu that Planwright does not follow. None is passed over in silence. */
import type { Severity } from '../language/diagnostics';
import { extraArguments } from '../runtime/operations/extra-arguments';
import { fault } from '../runtime/state/fault';
import type { CliHost } from './host';

interface Unfollowed {
  /** An error where going on would do something other than what the variable asks for. */
  readonly severity: Severity;
  readonly reason: string;
  /** The commands that it bears on; by default all. */
  readonly commands?: readonly string[];
}

const NO_LOG: Unfollowed = { severity: 'warning', reason: 'Planwright writes no debugging log.' };
const FIXED_NETWORK: Unfollowed = {
  severity: 'warning',
  reason: 'Planwright has its own retries and time limits for registries.',
  commands: ['init', 'get'],
};

const UNFOLLOWED: Readonly<Record<string, Unfollowed>> = {
  TF_ENCRYPTION: {
    severity: 'error',
    reason: 'Planwright would write state and plans without encryption. Use tofu, or unset it.',
    commands: ['init', 'plan', 'apply', 'destroy', 'refresh', 'import', 'state push', 'workspace new'],
  },
  TF_REATTACH_PROVIDERS: {
    severity: 'error',
    reason: 'Planwright would start the installed providers, and not use those that are running. Unset it.',
    commands: ['validate', 'plan', 'apply', 'destroy', 'refresh', 'import'],
  },
  TF_LOG: NO_LOG,
  TF_LOG_CORE: NO_LOG,
  TF_LOG_PROVIDER: NO_LOG,
  TF_LOG_PATH: NO_LOG,
  TF_REGISTRY_DISCOVERY_RETRY: FIXED_NETWORK,
  TF_REGISTRY_CLIENT_TIMEOUT: FIXED_NETWORK,
  TF_PROVIDER_DOWNLOAD_RETRY: FIXED_NETWORK,
};

/**
 * The arguments that the environment adds to one of Terraform's commands. It warns on the error stream of the
 * variables that have no effect, and throws `DiagnosticError` for those that it refuses.
 */
export function followEnvironment(command: string, host: CliHost): string[] {
  const { env } = host;
  for (const [name, { severity, reason, commands }] of Object.entries(UNFOLLOWED)) {
    if (/^(?:off)?$/i.test(env[name] ?? '') || commands?.includes(command) === false) continue;
    if (severity === 'error') throw fault(`${name} is not supported`, reason);
    host.stderr.write(`Warning: ${name} has no effect. ${reason}\n`);
  }
  return extraArguments(command, env);
}
