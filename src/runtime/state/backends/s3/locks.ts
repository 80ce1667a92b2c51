/** Terraform's two ways to lock a state in S3: an object beside it, and an item in DynamoDB. */
import { errorCode } from '../../fault';
import type { LockInfo } from '../backend';
import { parseLockInfo } from '../lock-info';
import type { Aws, CredentialSource } from './aws';
import type { Bucket } from './bucket';

export interface SharedLock {
  /** Does nothing if the lock is held, and then gives false. */
  claim(info: LockInfo): Promise<boolean>;
  holder(): Promise<LockInfo | undefined>;
  remove(): Promise<void>;
}

async function unlessRefused(claim: Promise<unknown>, refusals: readonly string[]): Promise<boolean> {
  try {
    await claim;
    return true;
  } catch (cause) {
    if (refusals.includes(errorCode(cause) ?? '')) return false;
    throw cause;
  }
}

export function objectLock(bucket: Bucket, stateKey: string): SharedLock {
  const key = `${stateKey}.tflock`;
  return {
    claim: (info) =>
      unlessRefused(bucket.put(key, JSON.stringify(info), { 'If-None-Match': '*' }), [
        'PreconditionFailed',
        'ConditionalRequestConflict',
      ]),
    holder: async () => parseLockInfo((await bucket.get(key))?.toString() ?? ''),
    remove: () => bucket.delete(key),
  };
}

export function tableLock(table: LockTable, id: string): SharedLock {
  return {
    claim: (info) =>
      unlessRefused(table.put(id, 'Info', JSON.stringify(info), 'attribute_not_exists(LockID)'), [
        'ConditionalCheckFailedException',
      ]),
    holder: async () => parseLockInfo((await table.get(id, 'Info')) ?? ''),
    remove: () => table.delete(id),
  };
}

type Item = Record<string, { readonly S?: string } | undefined>;

/** A DynamoDB table whose items have a `LockID` and one string beside it. */
export class LockTable {
  constructor(
    private readonly aws: Aws,
    private readonly credentials: CredentialSource,
    private readonly name: string,
  ) {}

  async get(id: string, attribute: string): Promise<string | undefined> {
    const answer = await this.call('GetItem', { Key: { LockID: { S: id } }, ConsistentRead: true });
    return (JSON.parse(answer.toString()) as { Item?: Item }).Item?.[attribute]?.S;
  }

  async put(id: string, attribute: string, text: string, condition?: string): Promise<void> {
    await this.call('PutItem', {
      Item: { LockID: { S: id }, [attribute]: { S: text } },
      ConditionExpression: condition,
    });
  }

  async delete(id: string): Promise<void> {
    await this.call('DeleteItem', { Key: { LockID: { S: id } } });
  }

  private async call(action: string, parameters: object): Promise<Buffer> {
    const headers = { 'Content-Type': 'application/x-amz-json-1.0', 'X-Amz-Target': `DynamoDB_20120810.${action}` };
    const body = JSON.stringify({ TableName: this.name, ...parameters });
    const request = { method: 'POST', url: this.aws.endpoint('dynamodb'), headers, body };
    return this.aws.call('dynamodb', request, await this.credentials());
  }
}
