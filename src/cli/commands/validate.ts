import { readInputs } from '../../runtime/eval/inputs';
import { validateProject } from '../../runtime/operations/validate-project';
import { defineCommand } from '../command';
import { refuseArguments } from '../flags';
import { OPERATION_FLAGS } from '../operations/flags';
import { siteOf } from '../operations/operation';
import { reportValidation } from '../operations/validation';
import { NO_COLOR_FLAG } from '../state-flags';

export const validateCommand = defineCommand(
  {
    name: 'validate',
    usage: '[options]',
    summary: 'Checks the configuration for the faults that hold whatever its variables and its state are.',
    flags: {
      json: { type: 'boolean', help: 'Print JSON' },
      var: { ...OPERATION_FLAGS.var, help: "Set a variable that a module's source or version uses" },
      'var-file': OPERATION_FLAGS['var-file'],
      'no-tests': { type: 'boolean', help: 'Accepted for compatibility; test files are never read' },
      ...NO_COLOR_FLAG,
    },
  },
  async ({ flags, positionals, ordered }, host) => {
    refuseArguments(positionals);
    const site = siteOf(host);
    const given = readInputs(site.tree, site.rootDir, { env: host.env, options: ordered });
    // Terraform's validate reads no variable file by itself, so a fault in one counts only if values were asked for.
    const askedFor = flags.var.length + flags['var-file'].length > 0;
    const diagnostics = [...(askedFor ? given.diagnostics : []), ...(await validateProject(site, given.inputs))];
    return reportValidation(host, flags, diagnostics);
  },
);
