/** Reads what `terraform` and `tofu` print. */
import { posix } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { hasErrors, type DiagnosticCode } from '../../../language/diagnostics';
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import type { ProgramOutput } from './program';

/** A line of `-json` output, or the whole output of `validate -json`. */
interface Message {
  readonly type?: string;
  readonly '@message'?: string;
  readonly diagnostic?: JsonDiagnostic;
  readonly diagnostics?: readonly JsonDiagnostic[];
}

const PROGRESS_TYPES = /^(apply_(start|complete|errored)|provision_(start|complete|errored)|change_summary)$/;
/** A remote run's log is printed as text, whatever the options. */
const PROGRESS_TEXT =
  /^\S+: (Creating|Modifying|Destroying|(Creation|Modifications|Destruction) complete)|^Apply complete!/;
const INIT_PREAMBLE = /^Error: \w+ encountered problems during initiali/;
const LONGEST_DETAIL = 4000;

/** The programs give their diagnostics no codes, so this is the one place that knows their titles. */
const CODES_BY_TITLE: readonly (readonly [RegExp, DiagnosticCode])[] = [
  [/^Unsupported attribute$/, 'unsupported-attribute'],
  [/^Invalid index$/, 'invalid-index'],
  [/^Unable to find remote state$/, 'remote-state-missing'],
  [/^Saving a generated plan is currently not supported/, 'plan-not-savable'],
  [/^Saved plans not allowed for workspaces with a VCS connection/, 'workspace-follows-vcs'],
];

function parseMessage(text: string): Message {
  try {
    return text.trimStart().startsWith('{') ? (JSON.parse(text) as Message) : {};
  } catch {
    return {};
  }
}

/** A line for people, if this event marks progress. What provisioners print, and outputs, are left out. */
export function progressLine(line: string): string | undefined {
  const message = parseMessage(line);
  if (message.type !== undefined) return PROGRESS_TYPES.test(message.type) ? message['@message'] : undefined;
  const text = stripVTControlCharacters(line).trim();
  return PROGRESS_TEXT.test(text) ? text : undefined;
}

/** The diagnostics of a command that ran in `dir`. A failure always has an error among them. */
export function diagnosticsOf(command: string, output: ProgramOutput, dir: string): JsonDiagnostic[] {
  const found = [
    ...(parseMessage(output.stdout).diagnostics ?? []),
    ...output.stdout
      .split('\n')
      .flatMap((line) => (line.includes('"diagnostic"') && parseMessage(line).diagnostic) || []),
  ];
  if (!output.succeeded && !hasErrors(found)) found.push(...plainErrors(command, output));
  return found.map((diagnostic) => withKnownCode(fromRepositoryRoot(diagnostic, dir)));
}

function withKnownCode(diagnostic: JsonDiagnostic): JsonDiagnostic {
  const code = CODES_BY_TITLE.find(([title]) => title.test(diagnostic.summary))?.[1];
  return code ? { ...diagnostic, code } : diagnostic;
}

/** For commands that have no `-json`, or had none in older versions. */
function plainErrors(command: string, { stderr, stdout }: ProgramOutput): JsonDiagnostic[] {
  const texts = [stderr, stdout].map((stream) => stripVTControlCharacters(stream).replace(/^[│╷╵] ?/gm, ''));
  // A remote run's errors are in its log, which is copied to standard output.
  const blocks = texts.map(errorBlocks).find((found) => found.length > 0);
  if (!blocks) {
    const text = texts[0]!.trim() || texts[1]!;
    return [{ severity: 'error', summary: `${command} failed`, detail: text.trim().slice(-LONGEST_DETAIL) }];
  }
  // `init` introduces a faulty configuration with an error that says nothing, and repeats each fault.
  const distinct = [...new Set(blocks.map((block) => `${block.trim()}\n`))];
  const telling = distinct.filter((block) => distinct.length === 1 || !INIT_PREAMBLE.test(block));
  return telling.map((block) => {
    const [first, ...rest] = block.split('\n');
    const body = rest.join('\n');
    const [excerpt = '', filename, line] = /^ {2}on (.+) line (\d+)\b.*\n(?: .*\n)*/m.exec(body) ?? [];
    const at = { line: Number(line), column: 1, byte: 0 };
    return {
      severity: 'error',
      summary: first!.slice('Error: '.length).trim(),
      detail: body.replace(excerpt, '').trim().slice(0, LONGEST_DETAIL),
      ...(filename === undefined ? {} : { range: { filename, start: at, end: at } }),
    };
  });
}

function errorBlocks(text: string): string[] {
  return text.split(/^(?=(?:Error|Warning): )/m).filter((block) => block.startsWith('Error: '));
}

/** Lines of variable and backend files are not quoted, since they may hold secrets. */
function fromRepositoryRoot(diagnostic: JsonDiagnostic, dir: string): JsonDiagnostic {
  const { range, snippet, ...rest } = diagnostic;
  if (!range) return rest;
  const filename = range.filename.replaceAll('\\', '/');
  if (filename.startsWith('<') || posix.isAbsolute(filename)) return rest;
  const quotable = snippet && /\.(tf|tofu)(\.json)?$/.test(filename);
  return { ...rest, range: { ...range, filename: posix.join(dir, filename) }, ...(quotable ? { snippet } : {}) };
}
