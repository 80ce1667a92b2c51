import { serializePlan } from '../../runtime/plan/saved/plan-file';
import { defineCommand } from '../command';
import { refuseArguments } from '../flags';
import { OPERATION_FLAGS, planOptionsOf } from '../operations/flags';
import { Operation, writePlanFile } from '../operations/operation';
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
    refuseArguments(positionals);
    return Operation.run(host, args, async (operation) => {
      const options = planOptionsOf(flags);
      const project = await operation.openWorkingProject();
      const module = project?.configuration.root.module;
      const saved =
        project &&
        (await withRootState(host, flags, 'plan', (session) => operation.plan(project, session, options), module));
      if (saved && flags.out) writePlanFile(host, flags.out, serializePlan(saved));
      if (!saved || saved.plan.errored) return 1;
      if (flags.out && !flags.json && !host.env.TF_IN_AUTOMATION)
        operation.view.notice(`Saved the plan. To apply it, run: planwright apply ${JSON.stringify(flags.out)}`);
      return flags['detailed-exitcode'] && (saved.plan.applyable || saved.plan.deferred.length > 0) ? 2 : 0;
    });
  },
);
