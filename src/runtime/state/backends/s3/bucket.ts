import { createHash } from 'node:crypto';
import { isIP } from 'node:net';
import { errorCode } from '../../fault';
import type { HttpRequest } from '../../../net/client';
import { rejectSetting } from '../settings';
import { xmlTexts, type Aws, type CredentialSource } from './aws';

type Headers = Record<string, string>;

/** The objects of an S3 bucket, with the encryption and permissions that the backend asks for. */
export class Bucket {
  readonly name: string;
  private readonly base: string;
  private readonly readHeaders: Headers;
  private readonly writeHeaders: Headers;

  constructor(
    private readonly aws: Aws,
    private readonly credentials: CredentialSource,
  ) {
    this.name = aws.settings.required('bucket');
    this.base = this.locate();
    this.readHeaders = this.customerKeyHeaders();
    const acl = aws.settings.string('acl');
    this.writeHeaders = {
      'Content-Type': 'application/json',
      ...this.encryptionHeaders(),
      ...(acl && { 'x-amz-acl': acl }),
    };
  }

  async get(key: string): Promise<Buffer | undefined> {
    try {
      return await this.call({ method: 'GET', url: this.urlOf(key), headers: this.readHeaders });
    } catch (cause) {
      if (errorCode(cause) === 'NoSuchKey') return undefined;
      throw cause;
    }
  }

  async put(key: string, body: Buffer | string, conditions?: Headers): Promise<void> {
    const checksum: Headers = this.aws.settings.flag('skip_s3_checksum')
      ? { 'Content-MD5': digest('md5', body) }
      : { 'x-amz-checksum-sha256': digest('sha256', body) };
    const headers = { ...this.writeHeaders, ...checksum, ...conditions };
    await this.call({ method: 'PUT', url: this.urlOf(key), headers, body });
  }

  async delete(key: string): Promise<void> {
    await this.call({ method: 'DELETE', url: this.urlOf(key) });
  }

  async list(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    let token: string | undefined;
    do {
      const url = this.urlOf('');
      url.search = `list-type=2&prefix=${escape(prefix)}${token ? `&continuation-token=${escape(token)}` : ''}`;
      const page = await this.call({ method: 'GET', url });
      keys.push(...xmlTexts(page, 'Key'));
      [token] = xmlTexts(page, 'NextContinuationToken');
    } while (token);
    return keys;
  }

  private async call(request: HttpRequest): Promise<Buffer> {
    return this.aws.call('s3', request, await this.credentials());
  }

  private urlOf(key: string): URL {
    return new URL(`${this.base}/${key.split('/').map(escape).join('/')}`);
  }

  /** The bucket is part of the host's name unless that is unwanted or cannot work. */
  private locate(): string {
    const { settings } = this.aws;
    const { protocol, host, hostname, pathname } = this.aws.endpoint('s3');
    const path = pathname.replace(/\/$/, '');
    const inPath =
      settings.flag('use_path_style') ||
      settings.flag('force_path_style') ||
      isIP(hostname.replace(/^\[|\]$/g, '')) !== 0 ||
      !/^[a-z0-9-]+$/.test(this.name);
    return inPath ? `${protocol}//${host}${path}/${escape(this.name)}` : `${protocol}//${this.name}.${host}${path}`;
  }

  private customerKeyHeaders(): Headers {
    const { settings } = this.aws;
    const key = settings.string('sse_customer_key', 'AWS_SSE_CUSTOMER_KEY');
    if (key === undefined) return {};
    if (settings.string('kms_key_id')) rejectSetting('sse_customer_key', 'cannot be set together with "kms_key_id"');
    if (!/^[A-Za-z0-9+/]{43}=$/.test(key)) rejectSetting('sse_customer_key', 'must be 256 bits in base64');
    if (!settings.flag('encrypt')) return {};
    return {
      'x-amz-server-side-encryption-customer-algorithm': 'AES256',
      'x-amz-server-side-encryption-customer-key': key,
      'x-amz-server-side-encryption-customer-key-md5': digest('md5', Buffer.from(key, 'base64')),
    };
  }

  private encryptionHeaders(): Headers {
    const { settings } = this.aws;
    if (!settings.flag('encrypt') || Object.keys(this.readHeaders).length > 0) return this.readHeaders;
    const kmsKey = settings.string('kms_key_id');
    if (kmsKey === undefined) return { 'x-amz-server-side-encryption': 'AES256' };
    return { 'x-amz-server-side-encryption': 'aws:kms', 'x-amz-server-side-encryption-aws-kms-key-id': kmsKey };
  }
}

function digest(algorithm: string, content: Buffer | string): string {
  return createHash(algorithm).update(content).digest('base64');
}

/** Escapes all that a signature does. */
function escape(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
