import { isUtf8 } from 'node:buffer';
import { error, warning, type Diagnostic } from '../diagnostics';
import { LIMITS, limitDiagnostic } from '../limits';
import type { SourceFile } from '../source';

export interface DecodedSource {
  /** Without its byte-order mark. Do not parse it if there are errors. */
  readonly file: SourceFile;
  readonly diagnostics: Diagnostic[];
}

const TITLE = 'Invalid character encoding';
const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/** The start of a line up to a point that is inside a comment. */
const IN_COMMENT = /^\s*\*|^(?:[^"]|"(?:[^"\\]|\\.)*")*?(?:#|\/\/|\/\*)/;

/** Reads a file of source code, which must be UTF-8. Any other encoding gets a diagnostic that names it. */
export function decodeSource(name: string, bytes: Uint8Array, confidential = false): DecodedSource {
  const refuse = (diagnostic: Diagnostic): DecodedSource => {
    const file = { name, text: '', confidential: true };
    return { file, diagnostics: [{ ...diagnostic, range: { file, start: 0, end: 0 } }] };
  };
  if (bytes.length > LIMITS.fileSize.max) return refuse(limitDiagnostic('fileSize'));
  const wide = wideEncodingOf(bytes);
  if (wide)
    return refuse(
      error(TITLE, `This file is saved as ${wide}, as some Windows programs do by default. ${SAVE_AS_UTF8}`),
    );

  const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('utf8', start);
  const file = { name, text, confidential };
  if (!text.includes('\n') && /\r./.test(text)) {
    // Terraform would read such a file as one line, and so as nothing at all if it begins with a comment.
    return refuse(
      error('Invalid line endings', 'The lines of this file end in a carriage return alone. Save it with LF or CRLF.'),
    );
  }
  return { file, diagnostics: isUtf8(bytes) ? [] : [describeInvalidBytes(file)] };
}

export function wideEncodingOf(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0 && (b === 0 || b === 0xfe))) return 'UTF-32';
  const marked = (a === 0xff && b === 0xfe) || (a === 0xfe && b === 0xff);
  return marked || (a === 0 && c === 0) || (b === 0 && d === 0) ? 'UTF-16' : undefined;
}

/** Terraform lets such bytes pass inside comments, so there they are only a warning. */
function describeInvalidBytes(file: SourceFile): Diagnostic {
  const { text } = file;
  const detail = `This is not valid UTF-8: the file was probably saved in a legacy code page such as Windows-1252. ${SAVE_AS_UTF8}`;
  const firstOnEachLine = [...text.matchAll(/^([^\n\ufffd]*)\ufffd/gm)];
  const inCode = firstOnEachLine.find(([, before]) => !IN_COMMENT.test(before!.slice(0, 1000)));
  const line = inCode ?? firstOnEachLine[0]!;
  const end = line.index + line[0].length;
  return (inCode ? error : warning)(TITLE, detail, { file, start: end - 1, end });
}
