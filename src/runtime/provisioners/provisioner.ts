import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { valueAt } from '../../language/values/paths';
import { isSequence, type Value } from '../../language/values/value';

export interface ProvisionerRequest {
  /** An object that fits the provisioner's schema: wholly known, with no marks. */
  readonly config: Value;
  /** Likewise for the `connection` blocks, the provisioner's laid over the resource's. */
  readonly connection: Value | undefined;
  /** The root module's absolute path. */
  readonly dir: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly now: () => number;
  /** Aborting it stops the command. */
  readonly signal: AbortSignal;
  /** Takes each line of output, without its ending. */
  readonly output: (line: string) => void;
  /** The configuration held a sensitive or ephemeral value: no diagnostic may then quote a command or its output. */
  readonly confidential: boolean;
}

/** Throws an `Error` whose message is for the user. */
export type Provisioner = (request: ProvisionerRequest) => Promise<void>;

/** A failure whose message quotes nothing of the configuration, and so can always be shown. */
export class ProvisionerFailure extends Error {
  constructor(
    message: string,
    /** More about it, to be shown unless the request is confidential. */
    readonly particulars?: string,
  ) {
    super(message);
  }
}

/** A string, number or bool as text; `undefined` if it is unset. */
export function textOf(value: Value | undefined): string | undefined {
  return value?.kind === 'string' || value?.kind === 'number' || value?.kind === 'bool'
    ? value.value.toString()
    : undefined;
}

export function argument(block: Value, name: string): string | undefined {
  return textOf(valueAt(block, [name]));
}

export function listArgument(block: Value, name: string): string[] | undefined {
  const list = valueAt(block, [name]);
  if (!list || !isSequence(list)) return undefined;
  const items = list.items.map(textOf);
  if (items.every((item) => item !== undefined)) return items;
  throw new ProvisionerFailure(`The list "${name}" must not hold a null.`);
}

export function localPath(path: string, { dir, env }: ProvisionerRequest): string {
  return resolve(
    dir,
    path.replace(/^~(?=[/\\]|$)/, (tilde) => env.HOME ?? env.USERPROFILE ?? tilde),
  );
}

export function forEachLine(stream: Readable, listener: (line: string) => void): void {
  createInterface({ input: stream, crlfDelay: Infinity }).on('line', listener);
}
