import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Waits, for as long as the test may take, until `check` gives something. */
export async function until<T>(check: () => T | Promise<T>) {
  for (;;) {
    const result = await check();
    if (result) return result;
    await sleep(20);
  }
}

function accepts(port: number) {
  return new Promise<boolean>((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(true));
    socket.on('error', () => resolve(false)).on('connect', () => socket.destroy());
  });
}

/** Starts a program and waits until it is ready, which by default means listening on the loopback port. Gives the way to stop it. */
export async function startServer(
  command: string,
  args: string[],
  port: number,
  {
    ready = () => accepts(port),
    stopSignal = 'SIGTERM',
    ...options
  }: SpawnOptions & { ready?: () => Promise<boolean>; stopSignal?: NodeJS.Signals } = {},
) {
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  let log = '';
  child.stderr!.on('data', (chunk) => (log = (log + chunk).slice(-4000)));
  const exited = once(child, 'exit');
  await until(() => {
    if (child.exitCode !== null) throw new Error(`${command} did not start:\n${log}`);
    return ready();
  });
  return async () => {
    child.kill(stopSignal);
    await exited;
  };
}
