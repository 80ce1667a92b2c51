/** What is wrong with running a project as it is set up, before anything is checked out. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import type { Environment } from '../../runtime/sources/git/run-git';
import { joinPath } from '../../runtime/sources/paths';
import type { Project } from '../projects/project';
import type { Settings } from '../settings/settings';

/** An error among them means that the project must not run. */
export function setUpFaults(project: Project, settings: Settings, env: Environment): Diagnostic[] {
  return [engineFault(project), workspaceFault(project, settings, env)].filter((fault) => fault !== undefined);
}

function engineFault({ name, dir, engine, isUnit = false }: Project): Diagnostic | undefined {
  if (engine === 'preview') {
    return error(
      'The preview has no state',
      `Choose the ${isUnit ? 'terragrunt' : 'native, terraform or tofu'} engine for this project.`,
    );
  }
  if (isUnit === (engine === 'terragrunt')) return undefined;
  const detail = isUnit
    ? `${name} is a Terragrunt unit. The ${engine} engine would run it without its inputs and its backend. Give it "engine: terragrunt".`
    : `${dir} is not a Terragrunt unit. Give it the terraform, tofu or native engine.`;
  return error('Wrong engine for this project', detail);
}

/**
 * The variable is not followed: it holds for the whole job, and the review, its locks and the job that applies must
 * all mean the same state. Whoever sets it does not mean the default workspace, though.
 */
function workspaceFault(
  project: Project,
  settings: Settings,
  { TF_WORKSPACE: given }: Environment,
): Diagnostic | undefined {
  const { name, dir, workspace, isStack } = project;
  if (!given || given === workspace || isStack) return undefined;
  const isChosen = settings.projects.some((entry) => joinPath('.', entry.dir) === dir && entry.workspace === workspace);
  const conflict = `TF_WORKSPACE is "${given}", but ${name} is in the workspace "${workspace}"`;
  if (isChosen)
    return warning('TF_WORKSPACE is not followed', `${conflict}, as the settings say. Remove the variable.`);
  const remedy = `To use "${given}", give the project "workspace: ${given}" in the settings. Otherwise remove the variable.`;
  return error('TF_WORKSPACE names another workspace', `${conflict}. ${remedy}`);
}
