/** For the commands that read a configuration and evaluate no more of it than its module sources. */
import { readInputs } from '../../runtime/eval/inputs';
import { openProject, type Project } from '../../runtime/operations/project';
import { refuseArguments, type ParsedArguments } from '../flags';
import type { CliHost } from '../host';
import { printDiagnostics } from '../print-diagnostics';
import { NO_COLOR_FLAG } from '../state-flags';
import { OPERATION_FLAGS } from './flags';
import { siteOf } from './operation';

export const LOADING_FLAGS = {
  var: { ...OPERATION_FLAGS.var, help: "Set a variable that a module's source or version uses" },
  'var-file': OPERATION_FLAGS['var-file'],
  'test-directory': { type: 'string', value: 'PATH', help: 'Accepted for compatibility; test files are never read' },
  ...NO_COLOR_FLAG,
} as const;

/** `undefined` after an error, which has been printed. */
export async function loadProject(
  { flags, positionals, ordered }: ParsedArguments<typeof LOADING_FLAGS>,
  host: CliHost,
): Promise<Project | undefined> {
  refuseArguments(positionals);
  const site = siteOf(host);
  const { inputs } = readInputs(site.tree, site.rootDir, { env: host.env, options: ordered });
  const { project, diagnostics } = await openProject(site, inputs);
  return printDiagnostics(host, flags, diagnostics) ? project : undefined;
}
