/** Runs the commands that the settings give a project as `prepare`. */
import { stripVTControlCharacters } from 'node:util';
import { DiagnosticError, error } from '../../language/diagnostics';
import type { Environment } from '../../runtime/sources/git/run-git';
import type { Project } from '../projects/project';
import { runShell, type ProgramCall } from './binary/program';

const SHOWN_LINES = 20;
const LONGEST_EXCERPT = 2000;

/** Shorter values, such as `true`, turn up in any text, and are hardly secrets. */
const SHORTEST_MASKED = 8;

/** Throws `DiagnosticError` at the first command that fails. */
export async function prepareProject(project: Project, checkout: string, call: ProgramCall): Promise<void> {
  const { name, dir, workspace, prepare = [] } = project;
  const own = { PLANWRIGHT_PROJECT: name, PLANWRIGHT_WORKSPACE: workspace, PLANWRIGHT_ROOT: checkout };
  for (const [index, command] of prepare.entries()) {
    const { succeeded, stderr } = await runShell(command, { ...call, env: { ...call.env, ...own } });
    if (succeeded) continue;
    const said = withoutVariables(stripVTControlCharacters(stderr), call.env).trim().split('\n').slice(-SHOWN_LINES);
    const detail = `Command ${index + 1} of "prepare" failed in ${dir}: ${command}\n\n${said.join('\n').slice(-LONGEST_EXCERPT)}`;
    throw new DiagnosticError(error('The project could not be prepared', detail.trim()));
  }
}

/** GitHub masks a job's secrets in its log, but not in a comment. They reach a command through its environment. */
function withoutVariables(text: string, env: Environment): string {
  const values = Object.entries(env).flatMap(([name, value = '']) =>
    [value, ...value.split('\n')].map((part) => [name, part.trim()] as const),
  );
  return values
    .filter(([, value]) => value.length >= SHORTEST_MASKED)
    .sort(([, a], [, b]) => b.length - a.length)
    .reduce((masked, [name, value]) => masked.replaceAll(value, () => `$${name}`), text);
}
