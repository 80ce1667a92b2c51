/** The `s3` backend. */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { fault } from '../../fault';
import {
  DEFAULT_WORKSPACE,
  type Backend,
  type BackendContext,
  type LockAttempt,
  type LockInfo,
  type StateStore,
} from '../backend';
import { checkLockId } from '../lock-info';
import { rejectSetting, type BackendSettings } from '../settings';
import { Aws } from './aws';
import { Bucket } from './bucket';
import { credentialSource } from './credentials';
import { LockTable, objectLock, tableLock, type SharedLock } from './locks';

/** A read without the lock can fall between a write of the state and that of its digest. */
const DIGEST_PAUSES_MS = [100, 400, 1500];

export function s3Backend(settings: BackendSettings, context: BackendContext): Backend {
  const key = checkKey('key', settings.required('key'));
  const prefix = `${checkKey('workspace_key_prefix', settings.string('workspace_key_prefix') ?? 'env:')}/`;
  const workspacePrefix = settings.isEmptyString('workspace_key_prefix') ? '' : prefix;
  const aws = new Aws(settings, context);
  const credentials = credentialSource(aws);
  const bucket = new Bucket(aws, credentials);
  const tableName = settings.string('dynamodb_table');
  const table = tableName === undefined ? undefined : new LockTable(aws, credentials, tableName);
  const keyOf = (workspace: string): string =>
    workspace === DEFAULT_WORKSPACE ? key : `${workspacePrefix}${workspace}/${key}`;
  return {
    async workspaces() {
      const names = (await bucket.list(workspacePrefix)).flatMap((found) => {
        const [name = ''] = found.slice(workspacePrefix.length).split('/');
        return name !== DEFAULT_WORKSPACE && keyOf(name) === found ? [name] : [];
      });
      return [DEFAULT_WORKSPACE, ...names];
    },
    store: (workspace) => new S3Store(bucket, keyOf(workspace), table, settings.flag('use_lockfile')),
    async deleteWorkspace(workspace) {
      await bucket.delete(keyOf(workspace));
      await table?.delete(`${bucket.name}/${keyOf(workspace)}-md5`);
    },
    close: () => Promise.resolve(),
  };
}

/** A URL would fold these parts away, and lead to another object than Terraform's. */
function checkKey(name: string, key: string): string {
  const valid = key.split('/').every((part) => !['', '.', '..'].includes(part));
  return valid ? key : rejectSetting(name, 'must not start or end with "/", or have an empty, "." or ".." part');
}

function md5(content: Buffer | undefined): string | undefined {
  return content && createHash('md5').update(content).digest('hex');
}

class S3Store implements StateStore {
  readonly name: string;
  private readonly path: string;
  private readonly locks: SharedLock[] = [];
  private heldId: string | undefined;

  constructor(
    private readonly bucket: Bucket,
    private readonly key: string,
    private readonly table: LockTable | undefined,
    useLockFile: boolean,
  ) {
    this.path = `${bucket.name}/${key}`;
    this.name = `s3://${this.path}`;
    if (useLockFile) this.locks.push(objectLock(bucket, key));
    if (table) this.locks.push(tableLock(table, this.path));
  }

  async read(): Promise<Buffer | undefined> {
    for (const pause of [0, ...DIGEST_PAUSES_MS]) {
      await sleep(pause);
      const content = await this.bucket.get(this.key);
      const expected = await this.table?.get(`${this.path}-md5`, 'Digest');
      if (!expected || expected === md5(content)) return content;
    }
    throw fault(
      'Failed to load state',
      `The state ${this.name} does not match the digest that DynamoDB has for it. Try again in a minute. If you are ` +
        `sure that the state is right, delete the item "${this.path}-md5" from the table.`,
    );
  }

  async write(content: Buffer): Promise<void> {
    await this.bucket.put(this.key, content);
    await this.table?.put(`${this.path}-md5`, 'Digest', md5(content)!);
  }

  async lock(request: LockInfo): Promise<LockAttempt> {
    const info = { ...request, Path: this.path };
    const claimed: SharedLock[] = [];
    try {
      for (const lock of this.locks) {
        // A try whose answer was lost may have taken the lock for us.
        const holder = (await lock.claim(info)) ? info : await lock.holder();
        if (holder?.ID !== info.ID) return { acquired: false, holder };
        claimed.push(lock);
      }
      this.heldId = info.ID;
      return { acquired: true };
    } finally {
      if (claimed.length < this.locks.length) for (const lock of claimed) await lock.remove();
    }
  }

  async unlock(): Promise<void> {
    if (this.heldId !== undefined && this.locks.length > 0) await this.forceUnlock(this.heldId);
    this.heldId = undefined;
  }

  async forceUnlock(id: string): Promise<void> {
    const holders = await Promise.all(this.locks.map((lock) => lock.holder()));
    checkLockId(holders.find((holder) => holder?.ID === id) ?? holders.find(Boolean), id);
    await Promise.all(this.locks.filter((_, index) => holders[index]?.ID === id).map((lock) => lock.remove()));
  }
}
