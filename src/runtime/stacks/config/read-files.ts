import { posix } from 'node:path';
import { hasErrors, type Diagnostic } from '../../../language/diagnostics';
import type { SourceFile } from '../../../language/source';
import { readBody } from '../../../language/syntax/body';
import type { AnyBlock, BodySchema } from '../../../language/syntax/body-schema';
import { declare, type TopLevel } from '../../config/declarations';
import { fileNames, parseBytes, readBytes } from '../../config/files';
import type { ModuleLocation } from '../../sources/module-resolver';
import { isDeploymentFile } from '../files';

export interface MergedFiles extends TopLevel {
  readonly files: readonly SourceFile[];
}

/**
 * The blocks of the directory's files of one kind. A file with a syntax error gives none.
 * A deployment file holds the values of variables, so like a variable file it is never quoted.
 */
export async function readFiles(
  { tree, dir, name: shownDir }: ModuleLocation,
  isWanted: (name: string) => boolean,
  schema: BodySchema,
  diagnostics: Diagnostic[],
): Promise<MergedFiles> {
  const names = fileNames(tree, dir).filter(isWanted);
  await tree.prefetch(names.map((name) => posix.join(dir, name)));
  const found: Diagnostic[] = [];
  const bodies = names.flatMap((name) => {
    const shown = posix.join(shownDir, name);
    const bytes = readBytes(tree, posix.join(dir, name), shown);
    const parsed =
      bytes instanceof Uint8Array
        ? parseBytes(shown, bytes, isDeploymentFile(name))
        : { body: undefined, diagnostics: [bytes] };
    found.push(...parsed.diagnostics);
    return parsed.body && !hasErrors(parsed.diagnostics) ? [parsed.body] : [];
  });
  const primary = bodies.flatMap((body) => readBody(body, schema, found).blocks);
  diagnostics.push(...found);
  return { files: bodies.map(({ file }) => file), primary, overrides: [], incomplete: hasErrors(found) };
}

/** Decodes the blocks of one type, by their labels joined with dots. Each may be declared once. */
export function declareBlocks<T>(
  type: string,
  files: TopLevel,
  diagnostics: Diagnostic[],
  decode: (block: AnyBlock, diagnostics: Diagnostic[]) => T,
): Map<string, T> {
  const kind = {
    blockTypes: [type],
    key: ({ labels }: AnyBlock) => labels.map(({ text }) => text).join('.'),
    decode,
    duplicateTitle: () => `Duplicate ${type} block`,
    missingBaseTitle: () => undefined,
  };
  return declare(kind, files, diagnostics);
}
