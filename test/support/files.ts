import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';

export function writeFiles(dir: string, files: Record<string, string | Uint8Array>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
}

/** A new directory holding `files`. It is removed when the test run ends. */
export function scratchDir(files: Record<string, string | Uint8Array> = {}) {
  const dir = mkdtempSync(join(inject('scratch'), 'dir-'));
  writeFiles(dir, files);
  return dir;
}
