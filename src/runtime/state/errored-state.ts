import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { replaceFile } from './files';

/** A local copy of a state that its backend would not take. */
export class ErroredState {
  private path: string | undefined;

  constructor(
    private readonly dir: string,
    private readonly stem = 'errored',
  ) {}

  /** Gives the sentences that tell the user where the copy is and what to do with it. */
  async keep(content: Buffer): Promise<string> {
    for (const dir of [this.dir, tmpdir()]) {
      const path = this.path ?? freePath(dir, this.stem);
      try {
        await replaceFile(path, content, { mode: 0o600 });
      } catch {
        continue;
      }
      this.path = path;
      const name = dir === this.dir ? path.slice(join(dir, '/').length) : path;
      return (
        `The new state was saved in ${path}. Once the fault is mended, and before any other apply, run ` +
        `"terraform state push ${name}" in the project's directory.`
      );
    }
    return 'The new state could not be saved locally either. Import what was just created before applying again.';
  }

  /** For when a later write has succeeded. */
  async discard(): Promise<void> {
    if (this.path !== undefined) await rm(this.path, { force: true });
    this.path = undefined;
  }
}

/** An earlier run's copy may not have been pushed yet. */
function freePath(dir: string, stem: string): string {
  let path = join(dir, `${stem}.tfstate`);
  for (let number = 2; existsSync(path); number++) path = join(dir, `${stem}-${number}.tfstate`);
  return path;
}
