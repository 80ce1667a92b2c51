import type { Reply } from '../comments';
import type { PullRequest } from '../payloads';
import type { Access } from '../permissions';
import type { Session } from '../session';
import type { Command } from './grammar';

/** Where a command was given, and by whom. */
export interface Origin {
  readonly pull: number;
  readonly login: string;
  readonly commentId?: number;
}

/** A command from somebody with write permission. A handler throws `Refusal` to decline it. */
export interface CommandContext {
  readonly session: Session;
  readonly command: Command;
  readonly origin: Origin;
  readonly access: Access;
  /** As it is now. */
  readonly pull: PullRequest;
  readonly reply: Reply;
}
