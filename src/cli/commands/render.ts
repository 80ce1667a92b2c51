import { resolve } from 'node:path';
import { hasErrors } from '../../language/diagnostics';
import { externalProject } from '../../review/stages/external-plan';
import { paletteFor } from '../../review/report/colors';
import { diagnosticsText } from '../../review/report/diagnostics-text';
import { markdownReport } from '../../review/report/markdown';
import { terminalReport } from '../../review/report/terminal';
import type { Review } from '../../review/result';
import { defineCommand } from '../command';
import { UsageError } from '../flags';

/** GitHub's limit for a comment, which is where the Markdown usually goes. */
const COMMENT_BYTES = 65_536;

export const renderCommand = defineCommand(
  {
    name: 'render',
    usage: 'PLAN.json [options]',
    summary: 'Print the report for a plan made elsewhere, as "terraform show -json" writes it.',
    flags: {
      format: { type: 'string', value: 'FORMAT', help: 'markdown (the default, sized for a comment) or text.' },
      'no-color': { type: 'boolean', help: 'Print no colors.' },
    },
    usageExitCode: 2,
  },
  async ({ flags: { format = 'markdown', 'no-color': noColor }, positionals: [file, ...extra] }, host) => {
    if (file === undefined || extra.length > 0) throw new UsageError('Name one plan file.');
    if (format !== 'markdown' && format !== 'text') throw new UsageError('The format must be markdown or text.');
    const project = await externalProject(resolve(host.cwd, file), file);
    if (!project.plan) {
      host.stderr.write(diagnosticsText(project.diagnostics, paletteFor(host.stderr, host.env, noColor)));
      return 1;
    }
    const passed = !hasErrors(project.diagnostics);
    const blockers = passed ? [] : [{ kind: 'error', project: file, message: `${file} has errors.` } as const];
    const review: Review = { verdict: { passed, blockers }, projects: [project], unaffected: 0, diagnostics: [] };
    host.stdout.write(
      format === 'markdown'
        ? await markdownReport(review, { maxBytes: COMMENT_BYTES })
        : await terminalReport(review, paletteFor(host.stdout, host.env, noColor)),
    );
    return passed ? 0 : 1;
  },
);
