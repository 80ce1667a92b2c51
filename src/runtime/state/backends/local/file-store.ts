import { isAbsolute, relative, resolve } from 'node:path';
import { modeOf, readIfPresent, removeUnfinished, replaceFile } from '../../files';
import type { BackendContext, LockAttempt, LockInfo, StateStore } from '../backend';
import { FileLock } from './file-lock';

/** Each is absolute, or relative to the root module. */
export interface FilePaths {
  readonly path: string;
  /** Where writes go, if not to `path`. */
  readonly outPath?: string;
  /** Takes what the first write replaces. `-` for none; by default, the written path with `.backup` added. */
  readonly backupPath?: string;
}

export class FileStore implements StateStore {
  readonly name: string;
  /** The file that is written. */
  readonly localPath: string;
  private readPath: string;
  private written = false;
  private readonly backupPath: string | undefined;
  private readonly fileLock: FileLock;

  constructor({ path, outPath = path, backupPath = `${outPath}.backup` }: FilePaths, { dir, now }: BackendContext) {
    this.readPath = resolve(dir, path);
    this.localPath = resolve(dir, outPath);
    this.backupPath = backupPath === '-' ? undefined : resolve(dir, backupPath);
    this.name = isAbsolute(path) ? path : relative(dir, this.readPath);
    this.fileLock = new FileLock(this.localPath, now);
  }

  get diverted(): boolean {
    return this.readPath !== this.localPath;
  }

  read(): Promise<Buffer | undefined> {
    return readIfPresent(this.readPath);
  }

  async write(content: Buffer): Promise<void> {
    if (!this.written) await this.prepare();
    this.written = true;
    await replaceFile(this.localPath, content, { beforeRename: (path) => this.fileLock.extendTo(path) });
    this.readPath = this.localPath;
  }

  lock(info: LockInfo): Promise<LockAttempt> {
    return this.fileLock.acquire(info);
  }

  unlock(): Promise<void> {
    return this.fileLock.release();
  }

  forceUnlock(id: string): Promise<void> {
    return this.fileLock.force(id);
  }

  /** Before the first write: clears away what a killed process left, and makes the backup. */
  private async prepare(): Promise<void> {
    await removeUnfinished(this.localPath);
    if (this.backupPath === undefined) return;
    await removeUnfinished(this.backupPath);
    for (const source of [this.localPath, this.readPath]) {
      const content = await readIfPresent(source);
      if (content?.length) return replaceFile(this.backupPath, content, { mode: await modeOf(source) });
    }
  }
}
