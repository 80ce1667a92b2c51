/** What commands ask at the terminal. An interrupt or the end of input counts as no answer. */
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import type { Variable } from '../runtime/config/module';
import type { InputValue } from '../runtime/eval/inputs';
import type { CliHost } from './host';

async function ask(host: CliHost, prompt: string, signal?: AbortSignal, hidden = false): Promise<string | undefined> {
  if (signal?.aborted) return undefined;
  host.stdout.write(prompt);
  // As a terminal, readline does the echoing itself, and here it echoes to nowhere.
  const echo = hidden
    ? { terminal: true, output: new Writable({ write: (_chunk, _encoding, done) => done() }) }
    : undefined;
  const lines = createInterface({ input: host.stdin, signal, ...echo });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  host.stdout.write('\n');
  return answer.done ? undefined : answer.value;
}

export async function confirm(host: CliHost, question: string, signal?: AbortSignal): Promise<boolean> {
  return (await ask(host, `${question}\nType "yes" to go on: `, signal))?.trim() === 'yes';
}

export async function askForVariables(
  host: CliHost,
  variables: readonly Variable[],
  signal: AbortSignal,
): Promise<Map<string, InputValue>> {
  const answers = new Map<string, InputValue>();
  for (const { name, description, sensitive, ephemeral } of variables) {
    const text = await ask(
      host,
      `var.${name}\n${description ? `  ${description}\n` : ''}  Enter a value: `,
      signal,
      sensitive || ephemeral,
    );
    if (text === undefined) break;
    answers.set(name, { source: 'flag', text });
  }
  return answers;
}
