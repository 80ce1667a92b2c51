import { relative, resolve, sep } from 'node:path';
import { hasErrors, type Diagnostic } from '../../language/diagnostics';
import { formatInstance } from '../../runtime/addresses/addresses';
import { importIntoState } from '../../runtime/operations/import-object';
import { instanceAddressOf } from '../../runtime/state/select';
import type { StateSession } from '../../runtime/state/session';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import { EVALUATION_FLAGS } from '../operations/flags';
import { Operation } from '../operations/operation';
import { REMOTE_VERSION_FLAG, withRootState } from '../state-flags';

export const importCommand = defineCommand(
  {
    name: 'import',
    usage: '[options] ADDRESS ID',
    summary:
      'Puts an existing object into the state, as an instance of a resource that is declared. It changes no object.',
    flags: {
      config: { type: 'string', value: 'DIR', help: 'Read the configuration from this directory' },
      ...EVALUATION_FLAGS,
      ...REMOTE_VERSION_FLAG,
    },
  },
  (args, host) => {
    const [text, id, ...others] = args.positionals;
    if (text === undefined || !id || others.length > 0)
      throw new UsageError('Give exactly two arguments, an address and an ID.');
    const address = instanceAddressOf(text);
    const rootDir = relative(host.cwd, resolve(host.cwd, args.flags.config ?? '.')).replaceAll(sep, '/') || '.';
    return Operation.run(host, Operation.argumentsOf(args), async (operation) => {
      const { view } = operation;
      const project = await operation.openWorkingProject(rootDir);
      if (!project) return 1;
      const work = (session: StateSession): Promise<readonly Diagnostic[]> =>
        operation.track((controls) => importIntoState(project, session, { address, id }, controls));
      const diagnostics = await withRootState(host, args.flags, 'import', work, project.configuration.root.module);
      view.diagnostics(diagnostics);
      if (hasErrors(diagnostics)) return 1;
      view.notice(`Import successful!\n\n${formatInstance(address)} is now in the state, and is managed from here on.`);
      return 0;
    });
  },
);
