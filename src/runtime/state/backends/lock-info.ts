import { randomUUID } from 'node:crypto';
import { hostname, userInfo } from 'node:os';
import { TERRAFORM_VERSION } from '../../versions';
import { fault } from '../fault';
import type { LockInfo } from './backend';

const FIELDS = ['ID', 'Path', 'Operation', 'Who', 'Version', 'Created', 'Info'] as const;

export function newLockInfo(operation: string, path: string, now: number): LockInfo {
  return {
    ID: randomUUID(),
    Operation: operation,
    Info: 'Planwright',
    Who: `${userName()}@${hostname()}`,
    Version: TERRAFORM_VERSION,
    Created: new Date(now).toISOString(),
    Path: path,
  };
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return ''; // A container's user may have no name.
  }
}

/** `undefined` if the text is not a lock's record. */
export function parseLockInfo(text: string): LockInfo | undefined {
  try {
    const data = JSON.parse(text) as Record<string, unknown>;
    if (typeof data.ID !== 'string') return undefined;
    const fields = FIELDS.map((name) => [name, typeof data[name] === 'string' ? data[name] : '']);
    return Object.fromEntries(fields) as LockInfo;
  } catch {
    return undefined;
  }
}

export function describeLock(info: LockInfo): string {
  return FIELDS.filter((name) => info[name] !== '')
    .map((name) => `  ${`${name}:`.padEnd(11)}${info[name]}`)
    .join('\n');
}

/** Throws unless the lock is held under this ID. */
export function checkLockId(holder: LockInfo | undefined, id: string): void {
  if (!holder) throw fault('Failed to unlock state', 'The state is not locked.');
  if (holder.ID === id) return;
  throw fault('Failed to unlock state', `The lock's ID is not ${JSON.stringify(id)}:\n${describeLock(holder)}`);
}
