/** The standard layout of the native syntax, as `terraform fmt` writes it. */
import { hasErrors, withSeverity, type Diagnostic } from '../diagnostics';
import type { SourceFile } from '../source';
import { decodeSource } from '../syntax/encoding';
import { parseFile } from '../syntax/parse';
import { layOut } from './layout';
import { withoutLegacyForms } from './legacy-forms';
import { tokenize } from './tokens';

const VARIABLE_FILE = /\.tfvars$/;
const FORMATTED_FILE = /\.(?:tf|tofu|tfvars|(?:tftest|tofutest|tfmock|tfquery|tfcomponent|tfstack|tfdeploy)\.hcl)$/;

export function isFormattable(path: string): boolean {
  return FORMATTED_FILE.test(path);
}

export function isVariableFile(path: string): boolean {
  return VARIABLE_FILE.test(path);
}

export interface Formatted {
  /** Absent after a syntax error. */
  readonly text?: string;
  readonly diagnostics: readonly Diagnostic[];
}

export interface FormatOptions {
  /** Makes only changes that keep each line at its number, and that can be made to one line without the others. */
  readonly lineByLine?: boolean;
}

export function formatSource(file: SourceFile, { lineByLine }: FormatOptions = {}): Formatted {
  const { body, diagnostics } = parseFile(file);
  if (hasErrors(diagnostics)) return { diagnostics };
  const laidOut = layOut(tokenize(withoutLegacyForms(body, lineByLine)));
  // Terraform leaves blanks at the very end of a file, as spaces.
  return { text: laidOut + ' '.repeat(finalBlanks(file.text) - finalBlanks(laidOut)), diagnostics };
}

function finalBlanks(text: string): number {
  let start = text.length;
  while (text[start - 1] === ' ' || text[start - 1] === '\t') start--;
  return text.length - start;
}

/** A byte-order mark is dropped. Bytes that are not UTF-8, which a comment may hold, would be lost, and so are an error. */
export function formatBytes(name: string, bytes: Uint8Array, options?: FormatOptions): Formatted {
  const { file, diagnostics } = decodeSource(name, bytes, isVariableFile(name));
  if (diagnostics.length === 0) return formatSource(file, options);
  return { diagnostics: diagnostics.map((diagnostic) => withSeverity(diagnostic, 'error')) };
}
