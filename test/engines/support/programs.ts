import { chmodSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { scratchDir } from '../../support/files';

export const pathOfProgram = (name: string) =>
  process.env.PATH.split(delimiter)
    .map((dir) => join(dir, name))
    .find(existsSync);

/** A PATH that has these scripts first. */
export function pathWith(scripts: Record<string, string>) {
  const bin = scratchDir(scripts);
  for (const name of Object.keys(scripts)) chmodSync(join(bin, name), 0o755);
  return bin + delimiter + process.env.PATH;
}
