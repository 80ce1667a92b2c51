/** What the native engine takes from `TF_CLI_ARGS` and its kin, which `terraform` would follow. */
import { DiagnosticError, error } from '../../language/diagnostics';
import { extraArguments, extraArgumentVariables } from '../../runtime/operations/extra-arguments';
import type { Environment } from '../../runtime/sources/git/run-git';

const FOLLOWED = { init: ['backend-config', 'plugin-dir'], plan: ['var', 'var-file'], apply: [] };

/** These change how a command talks or waits, and not what it does. Variables count only for a plan. */
const IGNORED_WITH_VALUE = ['lock-timeout', 'parallelism', 'lockfile', 'var', 'var-file'];
const IGNORED = ['no-color', 'input', 'compact-warnings', 'auto-approve', 'reconfigure', 'upgrade'];

/** The followed options with their values, in order. Throws `DiagnosticError` for one that would be missed. */
export function extraOptions(command: keyof typeof FOLLOWED, env: Environment): [name: string, value: string][] {
  const words = extraArguments(command, env).values();
  const options: [string, string][] = [];
  for (const word of words) {
    const [, name = '', attached] = /^--?([\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
    const isFollowed = (FOLLOWED[command] as string[]).includes(name);
    const takesValue = isFollowed || IGNORED_WITH_VALUE.includes(name);
    if (!takesValue && !IGNORED.includes(name)) {
      // Only the option's name is quoted, since the rest may be a secret.
      const where = extraArgumentVariables(command, env).join(' or ');
      const detail = `${where} has ${name ? `-${name}` : 'a word'}, which the native engine does not follow in a review.`;
      throw new DiagnosticError(error('Unsupported extra argument', detail));
    }
    const value = takesValue ? (attached ?? words.next().value ?? '') : '';
    if (isFollowed) options.push([name, value]);
  }
  return options;
}

export function extraValues(option: 'backend-config' | 'plugin-dir', env: Environment): string[] {
  return extraOptions('init', env).flatMap(([name, value]) => (name === option ? [value] : []));
}
