/** Git LFS: its pointers, and the download half of its batch API. No git-lfs program is needed. */
import { createHash } from 'node:crypto';
import { lstatSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { download, jsonField, LARGE_DOWNLOAD } from '../../net/download';
import { HostPolicy, Unavailable } from '../../net/hosts';
import { gitDirectoryOf } from '../git/checkout';
import { basicAuthorization } from '../git/transport';
import { readGitConfig, withRemote, type Access, type WrittenRepository } from './access';

const POINTER =
  /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v1\r?\n(?:ext-.*\r?\n)*oid sha256:([0-9a-f]{64})\r?\nsize (\d+)\s*$/;
const POINTER_BYTES = { least: 120, most: 1024 };
const MEDIA_TYPE = 'application/vnd.git-lfs+json';

export interface Pointer {
  readonly oid: string;
  readonly size: number;
  readonly mode: number;
}

interface BatchEntry {
  readonly oid?: string;
  readonly actions?: { readonly download?: { readonly href?: string; readonly header?: Record<string, string> } };
}

/** By its content and not by `.gitattributes`: a pointer that no rule covers is just as wrong to deploy. */
export function readPointer(path: string): Pointer | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size < POINTER_BYTES.least || stats.size >= POINTER_BYTES.most) return undefined;
  const [, oid, size] = POINTER.exec(readFileSync(path, 'latin1')) ?? [];
  return oid === undefined ? undefined : { oid, size: Number(size), mode: stats.mode };
}

/** The large files of one repository. */
export class LargeFileStore {
  private local: Promise<string> | undefined;
  private endpoint: Promise<string> | undefined;

  constructor(
    private readonly written: WrittenRepository,
    private readonly access: Access,
  ) {}

  /** Throws `Unavailable`. */
  async content(pointer: Pointer): Promise<Buffer> {
    const { oid, size } = pointer;
    const gitDir = await (this.local ??= gitDirectoryOf(this.written.repository));
    const kept = await readFile(join(gitDir, 'lfs/objects', oid.slice(0, 2), oid.slice(2, 4), oid)).catch(() => null);
    if (!kept && size > LARGE_DOWNLOAD.maxBytes) throw new Unavailable('It is larger than 1 GiB.');
    const content = kept ?? (await this.fetch(pointer));
    if (createHash('sha256').update(content).digest('hex') === oid) return content;
    throw new Unavailable('Its content does not have the checksum that its pointer gives.');
  }

  /** Each object is asked for just before it is fetched, since the address that the server gives soon expires. */
  private async fetch({ oid, size }: Pointer): Promise<Buffer> {
    const { policy, signal } = this.access;
    return withRemote(await (this.endpoint ??= this.findEndpoint()), this.access, async ({ url, token }) => {
      const credentials = token === undefined ? undefined : { authorization: basicAuthorization(token) };
      const { body } = await download(new URL(`${url}/objects/batch`), policy, {
        method: 'POST',
        headers: { accept: MEDIA_TYPE, 'content-type': MEDIA_TYPE, ...credentials },
        body: JSON.stringify({ operation: 'download', transfers: ['basic'], objects: [{ oid, size }] }),
        signal,
      });
      const listed = jsonField(body, 'objects');
      const entry = (Array.isArray(listed) ? (listed as (BatchEntry | null)[]) : []).find((one) => one?.oid === oid);
      const { href = '', header } = entry?.actions?.download ?? {};
      const { origin, host } = new URL(url);
      if (!URL.canParse(href)) throw new Unavailable(`${host} does not have it.`);
      // Objects lie in some storage service, which the allowed server names. The checksum vouches for what comes back.
      const storage = new HostPolicy(['*', origin], new Map(), policy.env);
      const given = Object.entries(header ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
      const headers = { ...(new URL(href).origin === origin && credentials), ...Object.fromEntries(given) };
      return (await download(new URL(href), storage, { ...LARGE_DOWNLOAD, headers, signal })).body;
    });
  }

  private async findEndpoint(): Promise<string> {
    const configured = (await readGitConfig(this.written, '.lfsconfig')).get('lfs.url');
    if (configured) return configured.replace(/\/$/, '');
    if (this.written.url === undefined) throw new Unavailable('The repository has no remote to fetch it from.');
    return this.written.url.replace(/(\.git)?\/?$/, '.git/info/lfs');
  }
}
