import { DiagnosticError, error, hasErrors } from '../../language/diagnostics';
import { inputsFromValues, undeclaredInputs } from '../../runtime/eval/inputs';
import { applyProject } from '../../runtime/operations/apply-project';
import type { Project } from '../../runtime/operations/project';
import { parseSavedPlan, type SavedPlan } from '../../runtime/plan/saved/plan-file';
import { withSnapshot } from '../../runtime/plan/saved/snapshot';
import type { StateSession } from '../../runtime/state/session';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import { OPERATION_FLAGS, planOptionsOf } from '../operations/flags';
import { Operation, readNamedFile, siteOf } from '../operations/operation';
import { withRootState } from '../state-flags';

const flags = {
  'auto-approve': { type: 'boolean', help: 'Apply without asking for approval' },
  ...OPERATION_FLAGS,
} as const;

export const applyCommand = defineCommand(
  {
    name: 'apply',
    usage: '[options] [PLAN]',
    summary: 'Applies a saved plan, or makes a plan and applies it once approved.',
    flags,
  },
  (args, host) => {
    const [path, ...extra] = args.positionals;
    if (extra.length > 0)
      throw new UsageError('This command takes at most one argument, a saved plan. Options go before it.');
    return Operation.run(host, args, (operation) =>
      path === undefined ? planAndApply(operation, args.flags['auto-approve']) : applySaved(operation, path),
    );
  },
);

export const destroyCommand = defineCommand(
  {
    name: 'destroy',
    usage: '[options]',
    summary: 'Destroys every object in the state, once approved. The same as apply -destroy.',
    flags,
  },
  (args, host) => {
    if (args.positionals.length > 0)
      throw new UsageError('This command takes no arguments. To apply a saved plan, use "planwright apply".');
    const destroying = { ...args, flags: { ...args.flags, destroy: true } };
    return Operation.run(host, destroying, (operation) => planAndApply(operation, args.flags['auto-approve']));
  },
);

async function planAndApply(operation: Operation, approved = false): Promise<number> {
  const { host, args, view } = operation;
  const options = planOptionsOf(args.flags);
  if (!approved && args.flags.json) {
    throw new DiagnosticError(
      error(
        'Plan file or auto-approve required',
        'With -json nobody can be asked for approval. Give a saved plan, or -auto-approve.',
      ),
    );
  }
  const project = await operation.openWorkingProject();
  if (!project) return 1;
  const work = async (session: StateSession): Promise<number> => {
    const saved = await operation.plan(project, session, options);
    if (!saved || saved.plan.errored) return 1;
    if (approved || !saved.plan.applyable || (await askForApproval(operation, saved)))
      return apply(operation, project, saved, session);
    view.notice(options.mode === 'destroy' ? 'Destroy cancelled.' : 'Apply cancelled.');
    return 1;
  };
  return withRootState(host, args.flags, 'apply', work, project.configuration.root.module);
}

async function askForApproval({ host, mayAsk, signal }: Operation, { plan, origin }: SavedPlan): Promise<boolean> {
  if (!mayAsk)
    throw new DiagnosticError(
      error('Approval required', 'Input is switched off. Give a saved plan, or -auto-approve.'),
    );
  const where = origin.workspace === 'default' ? '' : ` in the workspace "${origin.workspace}"`;
  const question =
    plan.mode === 'destroy'
      ? `Do you really want to destroy these objects${where}? There is no undo.`
      : `Do you want to perform these actions${where}?`;
  return (await import('../questions')).confirm(host, `\n${question}`, signal);
}

async function applySaved(operation: Operation, path: string): Promise<number> {
  const { host, args, view } = operation;
  const { target, replace, destroy, 'refresh-only': refreshOnly } = args.flags;
  const saved = parseSavedPlan(readNamedFile(host, path), path);
  const { plan, origin } = saved;
  if (
    target.length + replace.length > 0 ||
    (destroy && plan.mode !== 'destroy') ||
    (refreshOnly && plan.mode !== 'refresh-only')
  ) {
    throw new DiagnosticError(
      error(
        "Can't set planning options when applying a saved plan",
        'A saved plan is applied as it is. Give these options to "planwright plan".',
      ),
    );
  }
  const here = siteOf(host);
  if (here.workspace !== origin.workspace) {
    const detail = `The plan was made in the workspace "${origin.workspace}", but "${here.workspace}" is selected.`;
    throw new DiagnosticError(error('Saved plan is for another workspace', detail));
  }
  const given = operation.readInputs(here);
  const site = { ...here, tree: withSnapshot(here.tree, saved.snapshot) };
  const project = given && (await operation.openProject(site, inputsFromValues(plan.variables)));
  if (!project) return 1;
  const undeclared = undeclaredInputs(given, project.configuration.root.module);
  view.diagnostics(undeclared);
  if (hasErrors(undeclared)) return 1;
  const work = (session: StateSession): Promise<number> => {
    view.loaded(plan);
    return apply(operation, { ...project, inputs: given }, saved, session);
  };
  return withRootState(
    host,
    { ...args.flags, state: args.flags.state ?? origin.statePath },
    'apply',
    work,
    project.configuration.root.module,
  );
}

function apply(operation: Operation, project: Project, saved: SavedPlan, session: StateSession): Promise<number> {
  return operation.track(async (controls, { tally }) => {
    const { state, diagnostics } = await applyProject(project, saved, session, controls);
    operation.view.diagnostics(diagnostics);
    if (hasErrors(diagnostics)) return 1;
    operation.view.applied(saved.plan, tally, state.outputs);
    return 0;
  });
}
