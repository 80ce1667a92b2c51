import { DiagnosticError } from '../../language/diagnostics';
import { stringifyJson } from '../../language/values/json-text';
import { paletteFor } from '../../review/report/colors';
import { printable } from '../../review/report/escape';
import { inputsFromValues } from '../../runtime/eval/inputs';
import { openProject } from '../../runtime/operations/project';
import { schemasForState, showPlan } from '../../runtime/operations/show';
import { stateDocument } from '../../runtime/plan/json/documents';
import { looksLikePlan, parseSavedPlan, type SavedPlan } from '../../runtime/plan/saved/plan-file';
import { withSnapshot } from '../../runtime/plan/saved/snapshot';
import { encodeBriefly, planToJson } from '../../runtime/plan/to-json';
import { installedProviders } from '../../runtime/providers/factory';
import { ProviderPool } from '../../runtime/providers/pool';
import { parseState } from '../../runtime/state/format/read';
import type { State } from '../../runtime/state/state';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { CliHost } from '../host';
import { readNamedFile, siteOf } from '../operations/operation';
import { NO_COLOR_FLAG, contextOf, readState } from '../state-flags';
import { objectText } from '../state-text';
import { outputsText } from '../value-text';

export const showCommand = defineCommand(
  {
    name: 'show',
    usage: '[options] [PATH]',
    summary: 'Shows a saved plan or a state file; with no PATH, the current state.',
    flags: { json: { type: 'boolean', help: 'Print JSON, with sensitive values in the clear' }, ...NO_COLOR_FLAG },
  },
  async ({ flags, positionals: [path, ...extra] }, host) => {
    if (extra.length > 0) throw new UsageError('This command takes at most one argument. Options go before it.');
    const text = path === undefined ? '' : readNamedFile(host, path);
    if (path !== undefined && looksLikePlan(text)) {
      const saved = parseSavedPlan(text, path);
      host.stdout.write(await (flags.json ? planAsJson(host, saved) : planAsText(host, saved, flags['no-color'])));
    } else {
      const { state } = path === undefined ? await readState(host, {}) : parseState(text, path);
      host.stdout.write(await (flags.json ? stateAsJson(host, state) : stateAsText(host, state)));
    }
    return 0;
  },
);

async function planAsJson(host: CliHost, saved: SavedPlan): Promise<string> {
  const site = siteOf(host, saved.origin.workspace);
  const { project, diagnostics } = await openProject(
    { ...site, tree: withSnapshot(site.tree, saved.snapshot) },
    inputsFromValues(saved.plan.variables),
  );
  if (!project) throw new DiagnosticError(diagnostics.find(({ severity }) => severity === 'error')!);
  return `${stringifyJson(await showPlan(project, saved))}\n`;
}

async function planAsText(host: CliHost, { plan }: SavedPlan, noColor: boolean | undefined): Promise<string> {
  const { planText } = await import('../../review/report/plan-text');
  const text = await planText(
    planToJson(plan, { encodeChange: encodeBriefly }),
    paletteFor(host.stdout, host.env, noColor),
  );
  return plan.errored ? `Planning failed, so this plan is partial and cannot be applied.\n\n${text}` : text;
}

async function stateAsJson(host: CliHost, state: State): Promise<string> {
  return `${stringifyJson(stateDocument(state, await schemasForState(contextOf(host), state)))}\n`;
}

async function stateAsText(host: CliHost, state: State): Promise<string> {
  if (state.isEmpty) return 'The state is empty.\n';
  const parts = await ProviderPool.using(installedProviders(contextOf(host)), (pool) =>
    Promise.all(
      state.instances().flatMap(({ address, current }) => (current ? objectText(address, current, pool) : [])),
    ),
  );
  if (state.outputs.size > 0) parts.push(`Outputs:\n\n${outputsText(state.outputs)}`);
  return printable(parts.join('\n'));
}
