/** HCP Terraform and Terraform Enterprise, behind a `cloud` block or the `remote` backend. */
import { copyFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { DiagnosticError, error, warning } from '../../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../../language/diagnostics-json';
import { LIMITS } from '../../../language/limits';
import { download, jsonField } from '../../../runtime/net/download';
import { HostPolicy, Unavailable } from '../../../runtime/net/hosts';
import { readCliConfig } from '../../../runtime/providers/install/cli-config';
import { parsePlan } from '../../plans/read';
import { member } from '../../plans/values';
import type { EngineRequest, SavedPlan } from '../engine';
import type { Commands, Step } from './commands';
import { LOCK_TIMEOUT } from './steps';

/** The link that the program prints when it has started a run. */
const RUN_LINK = /https:\/\/([^/\s]+)\/app\/\S+\/runs\/(run-\w+)/;

export function isHosted({ backend }: EngineRequest): boolean {
  return backend?.type === 'cloud' || backend?.type === 'remote';
}

/** What to add when `init` has failed, if the cause may be that no workspace was chosen. */
export function workspaceHint(request: EngineRequest): JsonDiagnostic[] {
  const isNamed = member(request.backend?.settings.workspaces, 'name') !== undefined;
  if (!isHosted(request) || isNamed || request.workspace !== 'default') return [];
  const detail =
    'The configuration does not name one workspace. List the project in the settings once for each, with its name as `workspace`, less any prefix.';
  return [toJsonDiagnostic(warning('No workspace is chosen', detail))];
}

/**
 * Plans in a workspace that refused to save a plan, and reads the result from the host's API. Nothing ties a later
 * apply to such a plan, so it cannot be applied.
 */
export async function planSpeculatively(commands: Commands, refused: JsonDiagnostic): Promise<SavedPlan> {
  const { diagnostics, stdout, failed } = await runPlan(commands);
  if (failed) return { plan: null, diagnostics };
  const [link, host, run] = RUN_LINK.exec(stdout) ?? [];
  if (link === undefined) throw unreadable(`${commands.name} did not say which run it started.`);
  const plan = parsePlan(await fetchPlan(commands.request, host!, run!), `the plan of ${run}`);
  const reason =
    refused.code === 'workspace-follows-vcs'
      ? `Its workspace is connected to version control, so ${host} applies it once the pull request is merged.`
      : `It runs on ${host}, where this backend or version cannot save a plan, so an apply could differ from what was ` +
        'reviewed. Use a cloud block with Terraform 1.6 or later, or local execution, or apply it there.';
  return { plan, diagnostics, refusal: toJsonDiagnostic(error('The plan cannot be applied from here', reason)) };
}

/** The `remote` backend takes no `-var-file` for a remote run. It does upload the files that are loaded by name. */
async function runPlan(commands: Commands): Promise<Step> {
  const { checkout, dir, varFiles, backend } = commands.request;
  const plan = ['plan', '-no-color', '-input=false', LOCK_TIMEOUT];
  if (backend?.type !== 'remote') return commands.run([...plan, ...commands.variableFiles]);
  // Such files are read in the order of their names, and the last wins.
  const copies = varFiles.map((path, index) => {
    const name = `zzz-planwright-${String(index).padStart(3, '0')}.auto.tfvars${path.endsWith('.json') ? '.json' : ''}`;
    return [join(checkout, path), join(checkout, dir, name)] as const;
  });
  try {
    for (const [source, copy] of copies) await copyFile(source, copy);
    return await commands.run(plan);
  } finally {
    await Promise.all(copies.map(([, copy]) => rm(copy, { force: true })));
  }
}

async function fetchPlan(
  { checkout, dir, env, backend, signal }: EngineRequest,
  host: string,
  run: string,
): Promise<Buffer> {
  const configured = backend?.settings.token;
  const { tokens } = await readCliConfig({ dir: join(checkout, dir), env });
  const token = typeof configured === 'string' ? configured : tokens.get(host.toLowerCase());
  // The API redirects to a storage service, which gets no token.
  const policy = new HostPolicy(['*'], new Map(token === undefined ? [] : [[host.toLowerCase(), token]]), env);
  try {
    const { url, body } = await download(new URL(`https://${host}/.well-known/terraform.json`), policy, { signal });
    const path = jsonField(body, 'tfe.v2');
    const api = new URL(typeof path === 'string' ? path.replace(/\/?$/, '/') : '/api/v2/', url);
    const limits = { signal, maxBytes: LIMITS.planSize.max };
    return (await download(new URL(`runs/${run}/plan/json-output`, api), policy, limits)).body;
  } catch (cause) {
    if (!(cause instanceof Unavailable)) throw cause;
    const needs = `It takes a token with admin access to the workspace, in a TF_TOKEN_ variable or the CLI configuration.`;
    throw unreadable(`${cause.message}${[401, 403, 404].includes(cause.status ?? 0) ? ` ${needs}` : ''}`);
  }
}

function unreadable(detail: string): DiagnosticError {
  return new DiagnosticError(error('The plan of the remote run cannot be read', detail));
}
