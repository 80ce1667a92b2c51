/** Our own files as editors and shells save them. Terraform's files must be UTF-8, but these need not be. */
import { isUtf8 } from 'node:buffer';
import { warning } from '../../language/diagnostics';
import { LIMITS } from '../../language/limits';
import { decodeSource, wideEncodingOf, type DecodedSource } from '../../language/syntax/encoding';

/** Reads UTF-8, UTF-16 and UTF-32 with any line endings. Other bytes are taken for Windows-1252, with a warning. */
export async function decodeSavedText(name: string, bytes: Uint8Array): Promise<DecodedSource> {
  const wide = wideEncodingOf(bytes);
  if (bytes.length > LIMITS.fileSize.max) return decodeSource(name, bytes);
  const isLegacy = !wide && !isUtf8(bytes);
  const saved = Buffer.from(bytes);
  const decoded =
    wide || isLegacy ? (await import('iconv-lite')).default.decode(saved, wide ?? 'windows-1252') : saved.toString();
  const { file, diagnostics } = decodeSource(name, Buffer.from(decoded.replace(/\r+\n|\r/g, '\n')));
  if (!isLegacy) return { file, diagnostics };
  // A wrong guess does no harm in a comment.
  const guessed = /^(?![ \t]*\/\/)([^#\n]*?)(\P{ASCII})/mu.exec(file.text);
  if (!guessed) return { file, diagnostics };
  const start = guessed.index + guessed[1]!.length;
  const detail = `This file is not UTF-8, so it was read as Windows-1252, in which this is "${guessed[2]}". Save it as UTF-8.`;
  return { file, diagnostics: [warning('Legacy character encoding', detail, { file, start, end: start + 1 })] };
}
