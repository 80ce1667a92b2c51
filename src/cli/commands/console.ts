import { createInterface } from 'node:readline';
import type { Diagnostic } from '../../language/diagnostics';
import { parseExpression } from '../../language/syntax/parse';
import { isCollectionType, isPrimitiveType, type Type } from '../../language/values/types';
import { readInputs } from '../../runtime/eval/inputs';
import { withConsole, type Evaluate } from '../../runtime/operations/console';
import { openProject } from '../../runtime/operations/project';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { CliHost } from '../host';
import { OPERATION_FLAGS } from '../operations/flags';
import { siteOf } from '../operations/operation';
import { printDiagnostics } from '../print-diagnostics';
import { NO_COLOR_FLAG, STATE_FILE_FLAG, readState } from '../state-flags';
import { valueText } from '../value-text';

/** Prints diagnostics, and says whether there was no error among them. */
type Show = (diagnostics: readonly Diagnostic[]) => boolean;

export const consoleCommand = defineCommand(
  {
    name: 'console',
    usage: '[options]',
    summary:
      'Evaluates expressions against the configuration and its state. type(VALUE) gives a type, and "exit" ends it.\n' +
      'When its input is not a terminal, it prints only the last result.',
    flags: { var: OPERATION_FLAGS.var, 'var-file': OPERATION_FLAGS['var-file'], ...STATE_FILE_FLAG, ...NO_COLOR_FLAG },
  },
  async ({ flags, positionals, ordered }, host) => {
    if (positionals.length > 0)
      throw new UsageError('This command takes no arguments. It reads expressions from its input.');
    const show: Show = (diagnostics) => printDiagnostics(host, flags, diagnostics);
    const site = siteOf(host);
    const { inputs, diagnostics } = readInputs(site.tree, site.rootDir, { env: host.env, options: ordered });
    const { project, diagnostics: faults } = await openProject(site, inputs);
    if (!show([...diagnostics, ...faults]) || !project) return 1;

    let succeeded = false;
    const session = async (evaluate: Evaluate): Promise<void> => {
      succeeded = await converse(host, evaluate, show);
    };
    show(await withConsole(project, (await readState(host, flags)).state, session));
    return succeeded ? 0 : 1;
  },
);

/** At a terminal an error does not end the session. */
async function converse({ stdin, stdout }: CliHost, evaluate: Evaluate, show: Show): Promise<boolean> {
  const interactive = stdin.isTTY === true;
  const lines = createInterface({ input: stdin, output: interactive ? stdout : undefined, prompt: '> ' });
  let last: string | undefined = '';
  try {
    if (interactive) lines.prompt();
    for await (const text of entries(lines)) {
      if (text === 'exit') break;
      if (text !== '') last = await answer(text, evaluate, show);
      if (!interactive && last === undefined) return false;
      if (interactive && text !== '' && last) stdout.write(last);
      if (interactive) lines.prompt();
    }
  } finally {
    lines.close();
  }
  if (!interactive) stdout.write(last!);
  return true;
}

function parseEntry(text: string): ReturnType<typeof parseExpression> {
  return parseExpression({ name: '<console-input>', text });
}

/** Joins lines for as long as they leave something open. An empty line ends an entry regardless. */
async function* entries(lines: AsyncIterable<string>): AsyncGenerator<string> {
  let pending = '';
  for await (const line of lines) {
    pending += `${line}\n`;
    const isOpen = ({ code, range }: Diagnostic): boolean =>
      code === 'left-open' || (range?.end ?? 0) >= pending.length;
    if (line.trim() !== '' && parseEntry(pending).diagnostics.some(isOpen)) continue;
    yield pending.trim();
    pending = '';
  }
  if (pending !== '') yield pending.trim();
}

/** `undefined` after an error. */
async function answer(text: string, evaluate: Evaluate, show: Show): Promise<string | undefined> {
  const { expression, diagnostics } = parseEntry(`${text}\n`);
  if (!show(diagnostics)) return undefined;
  const typed = expression.kind === 'call' && expression.name === 'type' && expression.args.length === 1;
  const result = await evaluate(typed ? expression.args[0]! : expression);
  if (!show(result.diagnostics)) return undefined;
  return `${typed ? typeText(result.value.type) : valueText(result.value)}\n`;
}

function typeText(type: Type, indent = ''): string {
  if (type.kind === 'dynamic' || isPrimitiveType(type)) return type.kind;
  const inner = `${indent}    `;
  const lines = (members: readonly string[]): string =>
    `\n${members.map((member) => `${inner}${member},\n`).join('')}${indent}`;
  if (isCollectionType(type)) {
    const element = typeText(type.element, inner);
    return `${type.kind}(${element.includes('\n') ? lines([element]) : element})`;
  }
  const members =
    type.kind === 'tuple'
      ? type.elements.map((element) => typeText(element, inner))
      : Array.from(type.attributes, ([name, attribute]) => `${name}: ${typeText(attribute, inner)}`);
  const body = members.length > 0 ? lines(members) : '';
  return type.kind === 'tuple' ? `tuple([${body}])` : `object({${body}})`;
}
