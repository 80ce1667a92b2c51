/**
 * The `fcntl` lock by which Terraform guards a local state. Node cannot make that call, but on Linux a lock can belong
 * to an open file and not to a process. So the system's Perl is lent our descriptor, locks it and exits; the lock then
 * lasts until we close the file or die.
 */
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { constants } from 'node:os';

const PERL = '/usr/bin/perl';
const F_OFD_SETLK = 37;
const F_WRLCK = 1;

/** On these, `struct flock` starts with the lock's type, and zeros for the rest mean the whole file. */
const ARCHITECTURES = ['x64', 'arm64'];
const SCRIPT = `exit(fcntl(STDIN, ${F_OFD_SETLK}, my $lock = pack("s x62", ${F_WRLCK})) ? 0 : $! + 0)`;

/** `unavailable` where the system or the file system has no such lock. */
export type KernelLock = FileHandle | 'held' | 'unavailable';

export function hasKernelLocks(): boolean {
  return process.platform === 'linux' && ARCHITECTURES.includes(process.arch) && existsSync(PERL);
}

/** Creates the file if it is not there. Closing the handle releases the lock. `onStarted` is called once Perl runs. */
export async function takeKernelLock(path: string, onStarted?: () => void): Promise<KernelLock> {
  const file = await open(path, 'a');
  const status = await new Promise<number | null>((resolve) => {
    spawn(PERL, ['-e', SCRIPT], { stdio: [file.fd, 'ignore', 'ignore'], env: {}, detached: true })
      .on('error', () => resolve(null))
      .on('exit', resolve);
    onStarted?.();
  });
  if (status === 0) return file;
  await file.close();
  return status === constants.errno.EAGAIN || status === constants.errno.EACCES ? 'held' : 'unavailable';
}
