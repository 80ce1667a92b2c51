import { posix } from 'node:path';
import { setValue } from '../../values/set';
import { symbolic } from '../../values/term';
import { BOOL, STRING, setType } from '../../values/types';
import { NOT_NULL, boolValue, stringValue, type StringValue, type Value } from '../../values/value';
import { DIGESTS } from '../crypto';
import { asBuffer, decodeUtf8 } from '../encodings/bytes';
import type { FileAccess, FunctionEnvironment } from '../environment';
import { QuotingError, quoted, type FunctionGroup, type LanguageFunction } from '../function';
import { ofStrings, stringParameter, textFunction } from '../parameters';
import { findFiles } from './glob';
import { baseName, cleanPath, directoryName, expandHome } from './paths';
import { foreseeRead, readFile, resolvePath } from './reading';

export function fileFunctions(environment: FunctionEnvironment): FunctionGroup {
  const { files } = environment;
  const reading = (fn: LanguageFunction): LanguageFunction => ({
    ...fn,
    foresee: ([path], whole) => foreseeRead(path!, whole, environment),
  });
  const ofContent = (run: (bytes: Uint8Array) => string): LanguageFunction =>
    reading(textFunction(['path'], (path) => run(readFile(path, files))));
  return {
    abspath: textFunction(['path'], (path) =>
      cleanPath(path.startsWith('/') ? path : `${files.absolute('.')}/${path}`),
    ),
    basename: textFunction(['path'], baseName),
    dirname: textFunction(['path'], directoryName),
    pathexpand: {
      parameters: [stringParameter('path')],
      returns: STRING,
      run: ([path]: readonly [StringValue], { given }) =>
        files.home === undefined && /^~(?:$|\/)/.test(path.value)
          ? symbolic({ kind: 'call', name: 'pathexpand', operands: given }, STRING, NOT_NULL)
          : stringValue(expandHome(path.value, files)),
    },
    file: ofContent((bytes) => decodeUtf8(bytes, 'the file (which filebase64 can read)')),
    filebase64: ofContent((bytes) => asBuffer(bytes).toString('base64')),
    ...Object.fromEntries(Object.entries(DIGESTS).map(([name, digest]) => [`file${name}`, ofContent(digest)])),
    fileexists: reading(ofStrings(['path'], BOOL, (path) => boolValue(fileExists(path, files)))),
    fileset: ofStrings(['path', 'pattern'], setType(STRING), (path, pattern) => fileSet(path, pattern, environment)),
  };
}

function fileExists(path: string, files: FileAccess): boolean {
  const resolved = resolvePath(path, files);
  const kind = files.kind(resolved);
  if (kind === 'file') return true;
  if (kind !== undefined) throw new QuotingError('this path is not a regular file', quoted(path), 0);
  for (let parent = posix.dirname(resolved); !/(?:^|\/)\.{0,2}$/.test(parent); parent = posix.dirname(parent)) {
    const found = files.kind(parent);
    if (found === 'file')
      throw new QuotingError('this path goes through a file as if it were a directory', quoted(path), 0);
    if (found) break;
  }
  return false;
}

function fileSet(path: string, pattern: string, { files, budget }: FunctionEnvironment): Value {
  const base = cleanPath(path);
  const found = findFiles(cleanPath(`${base}/${pattern}`), files, budget);
  const root = `${files.absolute('.')}/`;
  const anchored = (name: string): string => (name.startsWith('/') ? name : root + name);
  return setValue(
    STRING,
    Array.from(found, (name) => stringValue(posix.relative(anchored(base), anchored(name)) || '.')),
  );
}
