/** Where states are kept. Nothing that they throw holds a credential. */

export const DEFAULT_WORKSPACE = 'default';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface BackendContext {
  /** The root module's absolute path, from which relative paths start. */
  readonly dir: string;
  readonly env: Environment;
  /** Milliseconds since the epoch. */
  readonly now: () => number;
}

/** Terraform's record of who holds a lock, under its own field names. */
export interface LockInfo {
  readonly ID: string;
  readonly Operation: string;
  readonly Info: string;
  readonly Who: string;
  readonly Version: string;
  readonly Created: string;
  readonly Path: string;
}

/** `holder` is absent where the lock does not say whose it is. */
export type LockAttempt = { readonly acquired: true } | { readonly acquired: false; readonly holder?: LockInfo };

/** Thrown by `unlock` where the lock turns out not to have been held. The message is for the user. */
export class LockLost extends Error {}

/** The state of one workspace, as bytes. */
export interface StateStore {
  /** For messages: a path, or a URL without credentials. */
  readonly name: string;
  /** Set if it is a file on this machine. */
  readonly localPath?: string;
  /** Whether what is written goes to another place than what is read. */
  readonly diverted?: boolean;
  /** `undefined` if there is no state yet. */
  read(): Promise<Buffer | undefined>;
  /** Atomic, and durable once it resolves. */
  write(content: Buffer): Promise<void>;
  /** Tries once. */
  lock(info: LockInfo): Promise<LockAttempt>;
  /** Releases the lock that this store took. */
  unlock(): Promise<void>;
  /** Releases another process's lock, if it has this ID. */
  forceUnlock(id: string): Promise<void>;
}

export interface Backend {
  workspaces(): Promise<string[]>;
  store(workspace: string): StateStore;
  /** Removes a workspace other than the default one, with its state. Absent where there can be no other. */
  deleteWorkspace?(workspace: string): Promise<void>;
  /** Ends its connections. */
  close(): Promise<void>;
}
