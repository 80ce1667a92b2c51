import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { moveInState, type StateMove } from '../../runtime/state/move';
import { existingState } from '../../runtime/state/select';
import type { StateSession } from '../../runtime/state/session';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import {
  LOCK_FLAGS,
  NO_COLOR_FLAG,
  REMOTE_VERSION_FLAG,
  STATE_FILE_FLAG,
  openEditedState,
  openForEditing,
  withLockedState,
} from '../state-flags';

export const stateMvCommand = defineCommand(
  {
    name: 'state mv',
    usage: '[options] SOURCE DESTINATION',
    summary: 'Gives a resource, a resource instance or a module instance a new address in the state.',
    flags: {
      'dry-run': { type: 'boolean', help: 'Only say what would be moved' },
      ...LOCK_FLAGS,
      ...STATE_FILE_FLAG,
      'state-out': { type: 'string', value: 'PATH', help: 'Move it into this state file, which is created if need be' },
      backup: { type: 'string', value: 'PATH', help: 'Where to keep the local state as it was' },
      'backup-out': { type: 'string', value: 'PATH', help: 'Where to keep the -state-out file as it was' },
      ...REMOTE_VERSION_FLAG,
      ...NO_COLOR_FLAG,
    },
  },
  async ({ flags, positionals: [from, to, ...others] }, host) => {
    if (from === undefined || to === undefined || others.length > 0) {
      throw new UsageError('Give exactly two addresses.');
    }
    const move = { from, to, dryRun: flags['dry-run'] ?? false };
    const handle = await openEditedState(host, flags);
    const outPath = flags['state-out'];
    if (flags['backup-out'] && handle.store.localPath === undefined) {
      throw new UsageError('The flag "backup-out" needs a local state; name one with -state.');
    }
    const log = await withLockedState(host, flags, 'state-mv', handle, (source) => {
      if (!outPath || isSameFile(resolve(host.cwd, outPath), handle.store.localPath))
        return moveAndSave(move, source, source);
      const other = openForEditing(host, outPath, flags['backup-out']);
      return withLockedState(host, flags, 'state-mv', other, (destination) => moveAndSave(move, source, destination));
    });
    host.stdout.write(`${log.join('\n')}\n`);
    return 0;
  },
);

function isSameFile(path: string, other: string | undefined): boolean {
  return other !== undefined && existsSync(path) && existsSync(other) && realpathSync(path) === realpathSync(other);
}

/** The destination is saved first: a failure in between leaves an object in both states, and never in neither. */
async function moveAndSave(move: StateMove, source: StateSession, destination: StateSession): Promise<string[]> {
  const log = moveInState(existingState(source), move, destination.state);
  if (!move.dryRun) for (const session of new Set([destination, source])) await session.save(session.state);
  return log;
}
