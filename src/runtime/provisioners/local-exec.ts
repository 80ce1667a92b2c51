import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { membersOf, valueAt } from '../../language/values/paths';
import { NULL, type Value } from '../../language/values/value';
import {
  ProvisionerFailure,
  argument,
  forEachLine,
  listArgument,
  textOf,
  type ProvisionerRequest,
} from './provisioner';

/** How much of a failed command's output its diagnostic repeats. */
const TAIL_LENGTH = 8192;

export async function localExec({ config, dir, env, signal, output }: ProvisionerRequest): Promise<void> {
  const command = argument(config, 'command');
  if (!command) throw new ProvisionerFailure('The "command" must not be empty.');
  const interpreter = listArgument(config, 'interpreter') ?? [];
  const shell = process.platform === 'win32' ? ['cmd', '/C'] : ['/bin/sh', '-c'];
  const words = [...(interpreter.length > 0 ? interpreter : shell), command];
  const quiet = argument(config, 'quiet') === 'true';
  output(
    quiet
      ? 'local-exec: Executing: Suppressed by quiet=true'
      : `Executing: [${words.map((word) => JSON.stringify(word)).join(' ')}]`,
  );

  const child = spawn(words[0]!, words.slice(1), {
    cwd: resolve(dir, argument(config, 'working_dir') ?? '.'),
    env: { ...env, ...environmentOf(config) },
    stdio: ['ignore', 'pipe', 'pipe'],
    signal,
    killSignal: 'SIGKILL',
  });
  let tail = '';
  const streams = [child.stdout, child.stderr];
  for (const stream of streams) {
    forEachLine(stream, (line) => {
      tail = `${tail}${line}\n`.slice(-TAIL_LENGTH);
      output(line);
    });
  }
  try {
    await once(child, 'close', { signal });
  } finally {
    // After an interrupt, the command's own children may still hold the pipes.
    for (const stream of streams) stream.destroy();
  }
  if (child.exitCode === 0) return;
  const ending = child.signalCode ? `was ended by ${child.signalCode}` : `exited with status ${child.exitCode}`;
  const particulars = [!quiet && `Command: ${command}`, tail && `Output:\n${tail.trimEnd()}`].filter(Boolean);
  throw new ProvisionerFailure(`The command ${ending}.`, particulars.join('\n'));
}

function environmentOf(config: Value): Record<string, string> {
  const variables: [string, string][] = [];
  for (const [name, value] of membersOf(valueAt(config, ['environment']) ?? NULL)) {
    const text = textOf(value);
    if (text !== undefined) variables.push([String(name), text]);
  }
  return Object.fromEntries(variables);
}
