/** `TF_CLI_ARGS` and `TF_CLI_ARGS_<command>`, which add arguments to Terraform's commands. */
import type { Environment } from '../state/backends/backend';
import { fault } from '../state/fault';

/** The variables that are set for a command such as `plan` or `state mv`, in the order in which their words go. */
export function extraArgumentVariables(command: string, env: Environment): string[] {
  return [`TF_CLI_ARGS_${command.replace(/[ -]/g, '_')}`, 'TF_CLI_ARGS'].filter((name) => env[name]?.trim());
}

/** They go before those that are typed, which so have the last word. Throws `DiagnosticError`. */
export function extraArguments(command: string, env: Environment): string[] {
  return extraArgumentVariables(command, env).flatMap((name) => splitWords(name, env[name]!));
}

const WORD = /\s*((?:[^\s"'\\;&|<>`]|\\[^]|'[^']*'|"(?:[^"\\]|\\[^])*")+)\s*/gy;
const QUOTED = /\\([^])|'([^']*)'|"((?:[^"\\]|\\[^])*)"/g;

/** As a shell would, but nothing is expanded. Terraform drops all after an unquoted `;` or the like, which we refuse. */
function splitWords(name: string, text: string): string[] {
  const words = [...text.matchAll(WORD)];
  if (words.reduce((length, [whole]) => length + whole.length, 0) < text.length) {
    const detail = `${name} has a quote that is not closed, or one of ; & | < > \` outside quotes.`;
    throw fault(`Error parsing extra CLI args from ${name}`, detail);
  }
  const unquote = (_: string, escaped?: string, single?: string, double?: string): string =>
    escaped ?? single ?? double!.replace(/\\([^])/g, '$1');
  return words.map(([, word]) => word!.replace(QUOTED, unquote));
}
