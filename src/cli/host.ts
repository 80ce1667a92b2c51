import type { Readable, Writable } from 'node:stream';

/** All that a command knows of its process, so that tests can run commands in their own. */
export interface CliHost {
  /** Absolute, with `-chdir` applied. */
  readonly cwd: string;
  /** The directory in which the process started, which `path.cwd` gives. */
  readonly launchDir: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdin: Readable & { readonly isTTY?: boolean };
  readonly stdout: Writable & { readonly isTTY?: boolean; readonly columns?: number };
  readonly stderr: Writable & { readonly isTTY?: boolean };
  /** Milliseconds since the epoch. */
  readonly now: () => number;
  /** Takes over SIGINT and SIGTERM until the returned function is called. */
  readonly onInterrupt: (listener: () => void) => () => void;
}

/** A subcommand: takes the arguments after its name, and gives the exit code. */
export type Command = (args: readonly string[], host: CliHost) => Promise<number>;
