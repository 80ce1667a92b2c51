/** `state pull` and `state push`. */
import { text } from 'node:stream/consumers';
import { fault } from '../../runtime/state/fault';
import { parseState, type StateFile } from '../../runtime/state/format/read';
import { serializeBody, serializeState } from '../../runtime/state/format/write';
import { defineCommand } from '../command';
import { UsageError, refuseArguments } from '../flags';
import { readNamedFile } from '../operations/operation';
import { LOCK_FLAGS, NO_COLOR_FLAG, REMOTE_VERSION_FLAG, readState, withRootState } from '../state-flags';

export const statePullCommand = defineCommand(
  {
    name: 'state pull',
    usage: '',
    summary: 'Prints the state, with its sensitive values in the clear.',
    flags: NO_COLOR_FLAG,
  },
  async ({ positionals }, host) => {
    refuseArguments(positionals);
    const session = await readState(host, {});
    if (session.existed) host.stdout.write(serializeState(session));
    return 0;
  },
);

export const statePushCommand = defineCommand(
  {
    name: 'state push',
    usage: '[options] PATH',
    summary: 'Replaces the state with a state file, or with the standard input for "-".',
    flags: {
      force: { type: 'boolean', help: 'Do so even if the state is newer, or of another lineage' },
      ...LOCK_FLAGS,
      ...REMOTE_VERSION_FLAG,
      ...NO_COLOR_FLAG,
    },
  },
  async ({ flags, positionals: [path, ...others] }, host) => {
    if (path === undefined || others.length > 0) throw new UsageError('Give exactly one argument, a state file.');
    const pushed =
      path === '-'
        ? parseState(await text(host.stdin), 'The standard input')
        : parseState(readNamedFile(host, path), path);
    await withRootState(host, flags, 'state-push', (session) => {
      const objection = flags.force ? undefined : objectionTo(pushed, session);
      if (objection) throw fault('Failed to write state', `${objection} To replace it all the same, use -force.`);
      return session.replaceWith(pushed);
    });
    return 0;
  },
);

/** Why something could be lost. */
function objectionTo(pushed: StateFile, stored: StateFile): string | undefined {
  if (stored.state.isEmpty) return undefined;
  if (pushed.lineage && stored.lineage && pushed.lineage !== stored.lineage) {
    return `The file has the lineage "${pushed.lineage}", and the state the unrelated lineage "${stored.lineage}".`;
  }
  if (pushed.serial < stored.serial)
    return `The file has serial ${pushed.serial}, and the state the newer serial ${stored.serial}.`;
  const differs = pushed.serial === stored.serial && serializeBody(pushed.state) !== serializeBody(stored.state);
  return differs ? `The file differs from the state, but has the same serial, ${stored.serial}.` : undefined;
}
