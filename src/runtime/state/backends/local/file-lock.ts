import { mkdir, rm, stat, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fault } from '../../fault';
import { unlessMissing } from '../../files';
import { LockLost, type LockAttempt, type LockInfo } from '../backend';
import { checkLockId } from '../lock-info';
import { hasKernelLocks, takeKernelLock } from './kernel-lock';
import { LockRecord } from './lock-record';

/** The lock on a local state: a record beside it, and where the system allows, the kernel's lock on the file itself. */
export class FileLock {
  private readonly record: LockRecord;
  /** The state file and, so that a program which has just opened it is still refused, the one that it replaced. */
  private files: FileHandle[] = [];
  private createdFile = false;
  private id: string | undefined;
  /** Whether the kernel's lock, which `acquireAhead` did not wait for, was had. */
  private confirmation: Promise<boolean> | undefined;

  constructor(
    private readonly path: string,
    now: () => number,
  ) {
    this.record = new LockRecord(path, now);
  }

  async acquire(info: LockInfo): Promise<LockAttempt> {
    await mkdir(dirname(this.path), { recursive: true });
    try {
      const acquired =
        (info.Operation === 'plan' && (await this.acquireAhead(info))) ||
        ((await this.lockFile()) && (await this.claimRecord(info)));
      if (acquired) this.id = info.ID;
    } finally {
      if (this.id === undefined) await this.unlockFile();
    }
    return this.id === undefined ? { acquired: false, holder: (await this.record.read())?.holder } : { acquired: true };
  }

  /**
   * A plan writes no state, and every holder leaves a record. So where there is none it starts at once, while the
   * kernel's lock is being taken, and `release` fails if another process came first.
   */
  private async acquireAhead(info: LockInfo): Promise<boolean> {
    if (!hasKernelLocks() || !(await this.record.create(info, true))) return false;
    await new Promise<void>((started) => {
      this.confirmation = this.lockFile(started);
      this.confirmation.then(
        () => started(),
        () => started(),
      );
    });
    return true;
  }

  /** Extends the lock to the file that is about to replace the state. */
  async extendTo(replacement: string): Promise<void> {
    if (this.files.length === 0) return;
    const lock = await takeKernelLock(replacement);
    if (typeof lock === 'string') return;
    this.files.push(lock);
    if (this.files.length > 2) await this.files.shift()!.close();
  }

  async release(): Promise<void> {
    const { confirmation } = this;
    this.confirmation = undefined;
    try {
      const confirmed = (await confirmation?.catch(() => false)) ?? true;
      if ((await this.record.read())?.owner?.id === this.id) await this.record.remove();
      if (!confirmed) throw new LockLost('Another process locked the state just as this plan began. Plan again.');
    } finally {
      this.id = undefined;
      await this.unlockFile();
    }
  }

  async force(id: string): Promise<void> {
    const found = await this.record.read();
    // No ID can be asked of a record that is too damaged to have one.
    if (!found || found.holder) checkLockId(found?.holder, id);
    if (!(await this.lockFile())) {
      throw fault('Failed to unlock state', 'The process that holds the lock is still running. Stop it instead.');
    }
    await this.record.remove().finally(() => this.unlockFile());
  }

  /** False if another process has the kernel's lock. */
  private async lockFile(onStarted?: () => void): Promise<boolean> {
    while (hasKernelLocks()) {
      const missing = !(await unlessMissing(stat(this.path)));
      const lock = await takeKernelLock(this.path, onStarted);
      if (lock === 'held') return false;
      this.createdFile = missing;
      if (lock === 'unavailable') break;
      if ((await lock.stat()).ino === (await unlessMissing(stat(this.path)))?.ino) {
        this.files = [lock];
        break;
      }
      await lock.close(); // The last holder replaced the file after we opened it.
    }
    return true;
  }

  private async unlockFile(): Promise<void> {
    if (this.createdFile && (await unlessMissing(stat(this.path)))?.size === 0) await rm(this.path, { force: true });
    this.createdFile = false;
    await Promise.all(this.files.splice(0).map((file) => file.close()));
  }

  private async claimRecord(info: LockInfo): Promise<boolean> {
    const kernelLocked = this.files.length > 0;
    const found = await this.record.read();
    if (found && (await this.record.isAbandoned(found, kernelLocked))) {
      await this.record.removeAbandoned(found, kernelLocked);
    }
    return this.record.create(info, kernelLocked);
  }
}
