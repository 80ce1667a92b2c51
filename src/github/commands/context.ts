import type { ApplyContext } from '../apply/conditions';
import type { Access } from '../permissions';
import type { Command } from './grammar';

/** Where a command was given, and by whom. */
export interface Origin {
  readonly pull: number;
  readonly login: string;
  readonly commentId?: number;
}

/** A command from somebody with write permission. A handler throws `Refusal` to decline it. */
export interface CommandContext extends ApplyContext {
  readonly command: Command;
  readonly origin: Origin;
  readonly access: Access;
}
