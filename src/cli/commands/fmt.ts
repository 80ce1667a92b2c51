import { readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { error, type Diagnostic } from '../../language/diagnostics';
import { formatBytes, isFormattable } from '../../language/format/format';
import { compareText } from '../../language/text';
import { errorCode } from '../../runtime/state/fault';
import { defineCommand } from '../command';
import type { ParsedArguments } from '../flags';
import type { CliHost } from '../host';
import { printDiagnostics } from '../print-diagnostics';
import { NO_COLOR_FLAG } from '../state-flags';

const FLAGS = {
  list: { type: 'boolean', help: 'With -list=false, do not name the files whose formatting differs' },
  write: { type: 'boolean', help: 'With -write=false, change no file' },
  diff: { type: 'boolean', help: 'Show the changes as a diff' },
  check: { type: 'boolean', help: 'Change no file, and exit with 3 if one is not formatted' },
  recursive: { type: 'boolean', help: 'Go into subdirectories too' },
  ...NO_COLOR_FLAG,
} as const;

const FAULTY = 2;
const NOT_FORMATTED = 3;
const STDIN = '-';

export const fmtCommand = defineCommand(
  {
    name: 'fmt',
    usage: '[options] [TARGET...]',
    summary:
      'Rewrites files in the standard layout. A target is a file, a directory (by default this one), or "-" for\nthe standard input.',
    flags: FLAGS,
  },
  async ({ flags, positionals }, host) => {
    const formatter = new Formatter(flags, host);
    if (positionals[0] === STDIN) await formatter.format('<stdin>', await buffer(host.stdin));
    else for (const target of positionals.length > 0 ? positionals : ['.']) await formatter.formatTarget(target);

    const { faults, altered } = formatter;
    if (!printDiagnostics(host, flags, faults)) return FAULTY;
    return flags.check && altered ? NOT_FORMATTED : 0;
  },
);

/** A fault in one file does not stop the others. */
class Formatter {
  readonly faults: Diagnostic[] = [];
  altered = false;

  constructor(
    private readonly flags: ParsedArguments<typeof FLAGS>['flags'],
    private readonly host: CliHost,
  ) {}

  async formatTarget(target: string): Promise<void> {
    const path = resolve(this.host.cwd, target);
    const name = relative(this.host.cwd, path) || '.';
    try {
      if (statSync(path).isDirectory()) await this.formatDirectory(path);
      else if (isFormattable(path)) await this.format(name, readFileSync(path), path);
      else {
        const detail = `${name} is not a configuration, variable or test file in the native syntax.`;
        this.faults.push(error('Only .tf, .tfvars, and .tftest.hcl files can be formatted', detail));
      }
    } catch (cause) {
      const code = errorCode(cause);
      if (!code) throw cause;
      const title = code === 'ENOENT' ? `No file or directory at ${name}` : `Failed to format ${name}`;
      this.faults.push(error(title, `It cannot be read or written (${code}).`));
    }
  }

  private async formatDirectory(path: string): Promise<void> {
    const entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
    for (const entry of entries) {
      const wanted = entry.isDirectory() ? this.flags.recursive : isFormattable(entry.name);
      if (wanted && !entry.name.startsWith('.')) await this.formatTarget(join(path, entry.name));
    }
  }

  /** Without a `path` it is the standard input, which is never written and is named only by -check. */
  async format(name: string, bytes: Buffer, path?: string): Promise<void> {
    const { stdout } = this.host;
    const { check = false, diff = false } = this.flags;
    const list = path !== undefined && (this.flags.list ?? true);
    const write = path !== undefined && !check && (this.flags.write ?? true);
    const { text, diagnostics } = formatBytes(name, bytes);
    if (text === undefined) return void this.faults.push(...diagnostics);
    const original = bytes.toString();
    if (text !== original) {
      this.altered = true;
      if (write) writeFileSync(path, text);
      if (list) stdout.write(`${name}\n`);
      if (diff) stdout.write(await unifiedDiff(name, original, text));
    }
    if (!list && !write && !diff && !check) stdout.write(text);
  }
}

async function unifiedDiff(name: string, before: string, after: string): Promise<string> {
  const { structuredPatch } = await import('diff');
  const span = (start: number, length: number): string =>
    length === 1 ? `${start}` : `${length === 0 ? start - 1 : start},${length}`;
  const lines = structuredPatch('', '', before, after, '', '', { context: 3 }).hunks.flatMap((hunk) => [
    `@@ -${span(hunk.oldStart, hunk.oldLines)} +${span(hunk.newStart, hunk.newLines)} @@`,
    ...hunk.lines,
  ]);
  return `--- old/${name}\n+++ new/${name}\n${lines.join('\n')}\n`;
}
