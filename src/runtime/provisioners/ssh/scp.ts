/** Uploads by the remote `scp` program, which is what Terraform needs of a host too. */
import { once } from 'node:events';
import { ProvisionerFailure } from '../provisioner';
import type { RemoteHost } from './remote-host';

export interface FileUpload {
  readonly name: string;
  /** In octal. */
  readonly mode: string;
  readonly size: number;
  readonly read: () => Iterable<Buffer> | AsyncIterable<Buffer>;
}

export interface DirectoryUpload {
  readonly name: string;
  readonly entries: readonly Upload[];
}

export type Upload = FileUpload | DirectoryUpload;

export function contentUpload(name: string, content: Buffer, mode: string): FileUpload {
  return { name, mode, size: content.length, read: () => [content] };
}

/** As with `scp`, uploads go inside a destination that is a directory. */
export async function upload(
  host: RemoteHost,
  destination: string,
  uploads: readonly Upload[],
  needsDirectory = false,
): Promise<void> {
  const { channel, status } = await host.start(`scp ${needsDirectory ? '-d ' : ''}-rt ${host.quote(destination)}`);
  let complaints = '';
  channel.stderr.on('data', (chunk: Buffer) => (complaints += chunk.toString()));
  const replies = channel[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  const failure = (reply = ''): Error => new ProvisionerFailure('The upload failed.', (reply + complaints).trim());

  /** Each message is answered by a zero byte, or by another byte and a line that says what is wrong. */
  async function exchange(message: string): Promise<void> {
    if (message) channel.write(message);
    const { value: reply } = await replies.next().catch(() => ({ value: undefined }));
    if (reply === undefined) await status;
    if (reply?.[0] !== 0) throw failure(reply?.subarray(reply[0]! <= 2 ? 1 : 0).toString());
  }

  async function send(item: Upload): Promise<void> {
    if (item.name.includes('\n'))
      throw new ProvisionerFailure('A file whose name has a line break cannot be uploaded.');
    if ('entries' in item) {
      await exchange(`D0755 0 ${item.name}\n`);
      for (const entry of item.entries) await send(entry);
      return exchange('E\n');
    }
    await exchange(`C${item.mode} ${item.size} ${item.name}\n`);
    let sent = 0;
    for await (const chunk of item.read()) {
      if ((sent += chunk.length) > item.size) break;
      if (!channel.write(chunk)) await Promise.race([once(channel, 'drain'), status]);
    }
    if (sent !== item.size) throw new ProvisionerFailure('A file changed while it was being uploaded.');
    return exchange('\0');
  }

  await exchange('');
  for (const item of uploads) await send(item);
  channel.end();
  await replies.next();
  if ((await status) !== 0) throw failure();
}
