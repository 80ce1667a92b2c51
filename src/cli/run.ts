import { resolve } from 'node:path';
import { didYouMean } from '../language/suggestions';
import { helpTable, isHelpFlag } from './command';
import { COMMANDS, MISSING_COMMANDS } from './commands';
import type { CliHost } from './host';

const WRONG_USAGE = 2;
/** Terraform's environment variables, such as `TF_CLI_ARGS`, are not meant for these. */
const OWN_COMMAND = /^(?:review|render|drift|import-atlantis|serve|version|stack .*)$/;

/** Runs one command line, and gives its exit code. */
export async function runCli(args: readonly string[], host: CliHost): Promise<number> {
  const chdir = /^--?chdir(?:=(.*))?$/s.exec(args[0] ?? '');
  if (chdir) {
    const [dir = '', ...rest] = chdir[1] === undefined ? args.slice(1) : [chdir[1], ...args.slice(1)];
    return runIn(dir, rest, host);
  }
  const words = /^(?:-v|--?version)$/.test(args[0] ?? '') ? ['version', ...args.slice(1)] : args;
  const name = [words.slice(0, 2).join(' '), words[0] ?? ''].find((candidate) => Object.hasOwn(COMMANDS, candidate));
  const missing = [words.slice(0, 2).join(' '), words[0] ?? ''].find((candidate) =>
    Object.hasOwn(MISSING_COMMANDS, candidate),
  );
  if (missing !== undefined) {
    host.stderr.write(
      `Error: Planwright does not have Terraform's command "${missing}". ${MISSING_COMMANDS[missing]}\n`,
    );
    return WRONG_USAGE;
  }
  if (name === undefined) return explainCommands(words, host);
  try {
    const command = await COMMANDS[name]!.load();
    const extra = OWN_COMMAND.test(name) ? [] : (await import('./terraform-environment')).followEnvironment(name, host);
    return await command([...extra, ...words.slice(name.split(' ').length)], host);
  } catch (thrown) {
    const { reportFailure } = await import('./failure');
    reportFailure(thrown, args, host);
    return 1;
  }
}

async function runIn(dir: string, args: readonly string[], host: CliHost): Promise<number> {
  const { statSync } = await import('node:fs');
  const cwd = resolve(host.cwd, dir);
  if (dir === '' || !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    host.stderr.write(`Error: -chdir needs a directory, and ${JSON.stringify(dir)} is not one.\n`);
    return 1;
  }
  return runCli(args, Object.create(host, { cwd: { value: cwd, enumerable: true } }) as CliHost);
}

/** Lists the commands, or those of a group such as `state`, for `--help` and for words that name none. */
function explainCommands(words: readonly string[], host: CliHost): number {
  const grouped = Object.keys(COMMANDS).filter((name) => name.startsWith(`${words[0]} `));
  const names = grouped.length > 0 ? grouped : Object.keys(COMMANDS);
  const typed = words.slice(0, grouped.length > 0 ? 2 : 1);
  const last = words[grouped.length > 0 ? 1 : 0];
  if (last !== undefined && last !== 'help' && !isHelpFlag(last)) {
    const candidates = grouped.length > 0 ? names : names.map((name) => name.split(' ')[0]!);
    const hint = didYouMean(typed.join(' '), candidates);
    host.stderr.write(
      `Error: There is no command ${JSON.stringify(typed.join(' '))}.${hint}\nRun "planwright --help" for the commands.\n`,
    );
    return WRONG_USAGE;
  }
  (last === undefined ? host.stderr : host.stdout).write(
    'Usage: planwright [-chdir=DIR] COMMAND [options]\n\n' +
      'Reviews, plans and applies Terraform and OpenTofu configurations.\n\n' +
      `Commands:\n${helpTable(names.map((name) => [name, COMMANDS[name]!.summary]))}\n` +
      'Run "planwright COMMAND --help" for the options of one.\n',
  );
  return last === undefined ? WRONG_USAGE : 0;
}
