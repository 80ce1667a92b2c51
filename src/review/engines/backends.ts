/** Where a project that is about to run keeps its state. */
import { readdirSync } from 'node:fs';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { error, type Diagnostic } from '../../language/diagnostics';
import type { Json } from '../../runtime/plan/json-plan';
import { openConfinedDirectory } from '../../runtime/sources/directory-tree';
import type { Environment } from '../../runtime/sources/git/run-git';
import { joinPath } from '../../runtime/sources/paths';
import type { Revision } from '../../runtime/sources/revision';
import { readIfPresent } from '../../runtime/state/files';
import { isObject, member } from '../plans/values';
import { scanRevisions } from '../projects/layout';
import type { Backend } from '../projects/outline';
import type { Project } from '../projects/project';
import { configuredBackend } from '../projects/state-identity';
import type { EngineRequest } from './engine';

/** The backend with what `init` will be given. It is read from disk, since `prepare` may have written it. */
export async function declaredBackend(
  project: Project,
  head: Revision,
  checkout: string,
  env: Environment,
): Promise<Backend | undefined> {
  const paths = readdirSync(join(checkout, project.dir)).map((name) => joinPath(project.dir, name));
  const onDisk = { ...head, tree: openConfinedDirectory(checkout), files: new Map(paths.map((path) => [path, path])) };
  const layout = (await scanRevisions(onDisk, onDisk)).head;
  if (!layout.backendOf(project, project.dir)) return undefined;
  const fromEnv = Array.from(
    (env.TF_CLI_ARGS_init ?? '').matchAll(/-backend-config[= ]["']?([^\s"']+)/g),
    ([, item]) => (item!.includes('=') ? item! : posix.join(project.dir, item!)),
  );
  return configuredBackend({ ...project, backendConfig: [...fromEnv, ...project.backendConfig] }, project.dir, layout);
}

/** The backend that `init` has set up in `dir`, if any. */
export async function recordedBackend(dir: string): Promise<Backend | undefined> {
  const content = await readIfPresent(join(dir, '.terraform', 'terraform.tfstate'));
  const backend = content?.length ? member(JSON.parse(content.toString()) as Json, 'backend') : undefined;
  const [type, config] = [member<Json>(backend, 'type'), member<Json>(backend, 'config')];
  return typeof type === 'string' ? { type, settings: isObject(config) ? config : {} } : undefined;
}

/** A commit's checkout is removed afterwards, and local state in it would go too, orphaning what was created. */
export function stateWouldBeLost(request: EngineRequest, isStack: boolean): Diagnostic | undefined {
  const { backend, checkout, dir, workspace, isTemporary } = request;
  if (!isTemporary || (backend && backend.type !== 'local')) return undefined;
  const setting = workspace === 'default' && !isStack ? 'path' : 'workspace_dir';
  const path = backend?.settings[setting];
  if (typeof path === 'string' && isAbsolute(path)) {
    const fromCheckout = relative(checkout, path);
    if (fromCheckout.startsWith(`..${sep}`) || isAbsolute(fromCheckout)) return undefined;
  }
  const detail =
    `${dir} keeps its state in the repository's own files, which here are a temporary checkout. ` +
    `Give it a remote backend, or a local one with an absolute ${setting} outside the repository.`;
  return error('The state would be lost', detail);
}
