/** `.terraform.tfstate.lock.info`: Terraform's note of who holds a local state, which is also Planwright's lock. */
import { readlinkSync } from 'node:fs';
import { mkdir, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { errorCode } from '../../fault';
import { readIfPresent, unlessMissing } from '../../files';
import type { LockInfo } from '../backend';
import { parseLockInfo } from '../lock-info';

const RECORD_VERSION = 1;

/** A record is written the moment it is created, so one that stays empty this long has lost its writer. */
const EMPTY_RECORD_MS = 2000;

/** What lets another Planwright tell whether the holder still runs. */
interface Owner {
  readonly version: number;
  readonly id: string;
  readonly machine: string;
  readonly pid: number;
  readonly kernelLock: boolean;
}

export interface FoundRecord {
  readonly text: string;
  readonly holder: LockInfo | undefined;
  /** Absent from Terraform's records. */
  readonly owner: Owner | undefined;
}

export class LockRecord {
  private readonly path: string;

  constructor(
    statePath: string,
    private readonly now: () => number,
  ) {
    this.path = join(dirname(statePath), `.${basename(statePath)}.lock.info`);
  }

  async read(): Promise<FoundRecord | undefined> {
    const text = (await readIfPresent(this.path))?.toString();
    if (text === undefined) return undefined;
    const info = parseLockInfo(text);
    const owner = info && (JSON.parse(text) as { Planwright?: Owner }).Planwright;
    return { text, owner, holder: info && owner ? { ...info, ID: String(owner.id) } : info };
  }

  /**
   * False if there is a record already. Terraform's `ID` is left empty, which makes Terraform give up at once. If it
   * waited it would keep open a file that our next write replaces, and its own changes would be lost.
   */
  async create(info: LockInfo, kernelLock: boolean): Promise<boolean> {
    const owner: Owner = { version: RECORD_VERSION, id: info.ID, machine: machine(), pid: process.pid, kernelLock };
    const record = { ...info, ID: '', Info: `Planwright lock ${info.ID}`, Planwright: owner };
    return unlessExisting(writeFile(this.path, JSON.stringify(record), { flag: 'wx' }));
  }

  /** Whether a Planwright left it behind. `kernelLocked` says that we hold the kernel's lock, so that no one else does. */
  async isAbandoned({ text, owner }: FoundRecord, kernelLocked: boolean): Promise<boolean> {
    if (text === '') {
      const stats = await unlessMissing(stat(this.path));
      return kernelLocked || (stats !== undefined && this.now() - stats.mtimeMs > EMPTY_RECORD_MS);
    }
    if (owner?.version !== RECORD_VERSION) return false;
    return (kernelLocked && owner.kernelLock) || (owner.machine === machine() && !isRunning(owner.pid));
  }

  /** Removes that record and no later one, even if others try at the same time. */
  async removeAbandoned(found: FoundRecord, kernelLocked: boolean): Promise<void> {
    if (kernelLocked) return this.remove();
    const guard = `${this.path}.takeover`;
    if (!(await unlessExisting(mkdir(guard)))) return;
    try {
      if ((await this.read())?.text === found.text) await rm(this.path, { force: true });
    } finally {
      await rmdir(guard);
    }
  }

  async remove(): Promise<void> {
    await rm(this.path, { force: true });
    await unlessMissing(rmdir(`${this.path}.takeover`));
  }
}

async function unlessExisting(creation: Promise<unknown>): Promise<boolean> {
  try {
    await creation;
    return true;
  } catch (cause) {
    if (errorCode(cause) === 'EEXIST') return false;
    throw cause;
  }
}

/** Where a process ID means something: containers can share a host name, but not a process namespace. */
function machine(): string {
  try {
    return `${hostname()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return hostname();
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (cause) {
    return errorCode(cause) !== 'ESRCH';
  }
}
