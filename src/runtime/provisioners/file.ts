import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { ProvisionerFailure, argument, localPath, type ProvisionerRequest } from './provisioner';
import { RemoteHost } from './ssh/remote-host';
import { contentUpload, upload, type Upload } from './ssh/scp';

const FILE_MODE = '0644';

export async function copyFiles(request: ProvisionerRequest): Promise<void> {
  const destination = argument(request.config, 'destination');
  if (!destination) throw new ProvisionerFailure('The "destination" must not be empty.');
  const source = argument(request.config, 'source');
  const item =
    source === undefined
      ? contentUpload('tf-file-content', Buffer.from(argument(request.config, 'content') ?? ''), FILE_MODE)
      : await describe(localPath(source, request));
  // A directory's name with a slash after it stands for what is in it.
  const contents = 'entries' in item && /[/\\]$/.test(source!) ? item.entries : undefined;
  await RemoteHost.using(request, (host) => upload(host, destination, contents ?? [item], contents !== undefined));
}

async function describe(path: string): Promise<Upload> {
  const stats = await stat(path);
  const name = basename(path);
  if (!stats.isDirectory()) return { name, mode: FILE_MODE, size: stats.size, read: () => createReadStream(path) };
  const entries: Upload[] = [];
  for (const entry of await readdir(path)) entries.push(await describe(join(path, entry)));
  return { name, entries };
}
