import { randomInt } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import {
  ProvisionerFailure,
  argument,
  forEachLine,
  listArgument,
  localPath,
  type ProvisionerRequest,
} from './provisioner';
import { RemoteHost } from './ssh/remote-host';
import { contentUpload, upload } from './ssh/scp';

const SCRIPT_MODE = '0700';

export async function remoteExec(request: ProvisionerRequest): Promise<void> {
  const scripts = await readScripts(request);
  await RemoteHost.using(request, async (host) => {
    for (const script of scripts) await runScript(host, script, request.output);
  });
}

async function readScripts(request: ProvisionerRequest): Promise<Buffer[]> {
  const { config } = request;
  const inline = listArgument(config, 'inline');
  if (inline) return [Buffer.from(`${inline.join('\n')}\n`)];
  const paths = listArgument(config, 'scripts') ?? [argument(config, 'script')!];
  return Promise.all(paths.map((path) => readFile(localPath(path, request))));
}

async function runScript(host: RemoteHost, script: Buffer, output: ProvisionerRequest['output']): Promise<void> {
  const { scriptPath, windows } = host.connection;
  const path = scriptPath.replaceAll('%RAND%', String(randomInt(2 ** 31)));
  const put = (content: Buffer): Promise<void> => upload(host, path, [contentUpload('script', content, SCRIPT_MODE)]);
  const needsShebang = !windows && script.toString('latin1', 0, 2) !== '#!';
  await put(needsShebang ? Buffer.concat([Buffer.from('#!/bin/sh\n'), script]) : script);

  const quoted = host.quote(path);
  // `scp` leaves the mode of a file that was there already.
  const command = await host.start(windows ? quoted : `chmod ${SCRIPT_MODE} ${quoted} && ${quoted}`, !windows);
  forEachLine(command.channel, output);
  forEachLine(command.channel.stderr, output);
  const status = await command.status;
  // The script may hold secrets. It may also have shut the host down, and then there is no emptying it.
  await put(Buffer.alloc(0)).catch(() => undefined);
  if (status === undefined) throw new ProvisionerFailure('The script was killed, or the connection was lost.');
  if (status !== 0) throw new ProvisionerFailure(`The script exited with status ${status}.`);
}
