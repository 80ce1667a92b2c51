import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { DiagnosticError, error } from '../../language/diagnostics';
import { serializePlan, type SavedPlan } from '../../runtime/plan/saved/plan-file';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { CliHost } from '../host';
import { OPERATION_FLAGS, planOptionsOf } from '../operations/flags';
import { Operation } from '../operations/operation';
import { withRootState } from '../state-flags';

export const planCommand = defineCommand(
  {
    name: 'plan',
    usage: '[options]',
    summary: 'Shows what would have to change for the real objects to match the configuration. It changes nothing.',
    flags: {
      out: { type: 'string', value: 'PATH', help: 'Save the plan, to be applied exactly as it is' },
      'detailed-exitcode': { type: 'boolean', help: 'Exit with 2 if there are changes, 0 if there are none' },
      ...OPERATION_FLAGS,
    },
  },
  (args, host) => {
    const { flags, positionals } = args;
    if (positionals.length > 0)
      throw new UsageError('This command takes no arguments. To work in another directory, use -chdir.');
    return Operation.run(host, args, async (operation) => {
      const options = planOptionsOf(flags);
      const project = await operation.openWorkingProject();
      const module = project?.configuration.root.module;
      const saved =
        project &&
        (await withRootState(host, flags, 'plan', (session) => operation.plan(project, session, options), module));
      if (saved && flags.out) savePlan(host, flags.out, saved);
      if (!saved || saved.plan.errored) return 1;
      if (flags.out && !flags.json)
        operation.view.notice(`Saved the plan. To apply it, run: planwright apply ${JSON.stringify(flags.out)}`);
      return flags['detailed-exitcode'] && (saved.plan.applyable || saved.plan.deferred.length > 0) ? 2 : 0;
    });
  },
);

function savePlan(host: CliHost, path: string, saved: SavedPlan): void {
  const text = serializePlan(saved);
  try {
    writeFileSync(resolve(host.cwd, path), text, { mode: 0o600 });
  } catch (cause) {
    throw new DiagnosticError(
      error('Failed to write plan file', `${path} cannot be written (${(cause as NodeJS.ErrnoException).code}).`),
    );
  }
}
