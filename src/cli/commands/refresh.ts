import { distinctDiagnostics, hasErrors, warning } from '../../language/diagnostics';
import { applyProject } from '../../runtime/operations/apply-project';
import { planProject } from '../../runtime/operations/plan-project';
import type { Project } from '../../runtime/operations/project';
import type { PlanOptions } from '../../runtime/plan/request';
import type { StateSession } from '../../runtime/state/session';
import { defineCommand } from '../command';
import { refuseArguments } from '../flags';
import { EVALUATION_FLAGS, OPERATION_FLAGS, planOptionsOf } from '../operations/flags';
import { Operation } from '../operations/operation';
import { withRootState } from '../state-flags';

export const refreshCommand = defineCommand(
  {
    name: 'refresh',
    usage: '[options]',
    summary:
      'Records in the state what the real objects now are, without asking. "apply -refresh-only" shows that first.',
    flags: { target: OPERATION_FLAGS.target, json: OPERATION_FLAGS.json, ...EVALUATION_FLAGS },
  },
  (given, host) => {
    refuseArguments(given.positionals);
    const args = Operation.argumentsOf(given);
    return Operation.run(host, args, async (operation) => {
      const options = planOptionsOf({ ...args.flags, 'refresh-only': true });
      const project = await operation.openWorkingProject();
      if (!project) return 1;
      const work = (session: StateSession): Promise<number> => refresh(operation, project, session, options);
      return withRootState(host, args.flags, 'refresh', work, project.configuration.root.module);
    });
  },
);

function refresh(operation: Operation, project: Project, session: StateSession, options: PlanOptions): Promise<number> {
  const { view } = operation;
  if (session.state.instances().length === 0) {
    view.diagnostics([
      warning('Empty or non-existent state', 'The state has no objects, so there is nothing to refresh.'),
    ]);
  }
  return operation.track(async (controls) => {
    const planned = await planProject(project, session, { ...options, ...controls });
    const applied =
      planned.saved?.plan.errored === false ? await applyProject(project, planned.saved, session, controls) : undefined;
    view.diagnostics(distinctDiagnostics([...planned.diagnostics, ...(applied?.diagnostics ?? [])]));
    if (!applied || hasErrors(applied.diagnostics)) return 1;
    view.outputs(applied.state.outputs);
    return 0;
  });
}
