/** All that functions know of the world outside their arguments. */
import type { TimeBudget } from '../limits';
import { FunctionError } from './function';

/** A path that a real plan could read and a preview cannot. The call that meets it gives a term. */
export class FileOutOfReach extends FunctionError {
  constructor(
    /** Changes whenever the content may have. */
    readonly version: string,
    /** Told that a term took the content's place, and whether the call's arguments were sensitive. */
    readonly onUse?: (isSecret: boolean) => void,
  ) {
    super('its content is not in the repository');
  }
}

/**
 * Paths use forward slashes, and are absolute or relative to the root module's directory. Links are followed.
 * A method throws `FunctionError` for a path that may not be read, with the reason and without the path.
 */
export interface FileAccess {
  /** `undefined` if nothing is there. */
  kind(path: string): 'file' | 'directory' | 'other' | undefined;
  /** `undefined` if no file is there. */
  read(path: string): Uint8Array | undefined;
  /** `undefined` if no directory is there. */
  list(path: string): readonly { readonly name: string; readonly kind: 'file' | 'directory' | 'other' }[] | undefined;
  absolute(path: string): string;
  /** The name under which diagnostics show the file. */
  displayName(path: string): string;
  /** What `~` stands for. Without it, such paths are passed on as they are, and `pathexpand` gives a term. */
  readonly home?: string;
  /** Told when a file is read by a path that is a term. */
  readonly onComputedPath?: () => void;
}

/**
 * When impure functions (`timestamp`, `uuid`, `bcrypt`) and `plantimestamp` have a value:
 * - `validate`: all are unknown;
 * - `plan`: only `plantimestamp` is known;
 * - `apply`, also for the console: all are known;
 * - `preview`: all are terms, equal on both sides.
 */
export type FunctionMode = 'validate' | 'plan' | 'apply' | 'preview';

export interface FunctionEnvironment {
  readonly mode: FunctionMode;
  /** Parsed templates are kept for as long as this object lives. */
  readonly files: FileAccess;
  /** Milliseconds since 1970. */
  readonly now: () => number;
  /** What `plantimestamp` gives, in milliseconds since 1970. An apply passes its plan's. */
  readonly planTime: number;
  readonly budget?: TimeBudget;
}
