import { spawn, type ChildProcessByStdio } from 'node:child_process';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../state/fault';
import { LastOutput } from './last-output';

export interface Launch {
  readonly executable: string;
  readonly dir: string;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** A child of the plugin may hold its pipes open after it has exited. */
const LAST_OUTPUT_WAIT_MS = 200;
const LONGEST_FIRST_LINE = 16_384;

const running = new Set<PluginProcess>();

function killAll(): void {
  for (const plugin of running) plugin.kill();
}

/** A plugin's process, which does not outlive ours even if we exit in the middle of our work. */
export class PluginProcess {
  readonly output = new LastOutput();
  /** How it ended, as a phrase. By then `output` is complete. */
  readonly ended: Promise<string>;
  /** `undefined` if it ends without one. */
  readonly firstLine: Promise<string | undefined>;
  private readonly child: ChildProcessByStdio<null, Readable, Readable>;

  constructor({ executable, dir, env }: Launch) {
    this.child = spawn(executable, [], { cwd: dir, env, stdio: ['ignore', 'pipe', 'pipe'], windowsHide: true });
    if (running.add(this).size === 1) process.on('exit', killAll);
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => this.output.add(text));
    this.ended = this.watch();
    this.firstLine = Promise.race([this.readFirstLine(), this.ended.then(() => undefined)]);
  }

  /** `undefined` if it is still running after that long. */
  endedWithin(milliseconds: number): Promise<string | undefined> {
    return Promise.race([this.ended, sleep(milliseconds, undefined, { ref: false })]);
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }

  private async watch(): Promise<string> {
    const { child } = this;
    const closed = new Promise((resolve) => child.on('close', resolve));
    const how = await new Promise<string>((resolve) => {
      child.on('error', (cause) => resolve(`its program could not be run (${errorCode(cause)})`));
      child.on('exit', (code, signal) =>
        resolve(signal ? `it was ended by ${signal}` : `it exited with status ${code}`),
      );
    });
    running.delete(this);
    if (running.size === 0) process.off('exit', killAll);
    await Promise.race([closed, sleep(LAST_OUTPUT_WAIT_MS, undefined, { ref: false })]);
    child.stdout.destroy();
    child.stderr.destroy();
    return how;
  }

  private readFirstLine(): Promise<string> {
    let pending: string | undefined = '';
    return new Promise((resolve) => {
      this.child.stdout.setEncoding('utf8').on('data', (text: string) => {
        if (pending === undefined) return this.output.add(text);
        pending += text;
        if (!pending.includes('\n') && pending.length < LONGEST_FIRST_LINE) return;
        resolve(pending.split('\n', 1)[0]!);
        pending = undefined;
      });
    });
  }
}
