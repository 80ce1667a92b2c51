import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DEFAULT_WORKSPACE, type Environment } from './backends/backend';
import { fault } from './fault';

/** `.terraform`, unless `TF_DATA_DIR` moves it. */
export function dataDirectory(dir: string, env: Environment): string {
  return resolve(dir, env.TF_DATA_DIR || '.terraform');
}

/** The one that `TF_WORKSPACE` names, or else the one that `terraform workspace select` chose. */
export function currentWorkspace(dir: string, env: Environment): string {
  const path = join(dataDirectory(dir, env), 'environment');
  const name = env.TF_WORKSPACE || (existsSync(path) ? readFileSync(path, 'utf8').trim() : '');
  return checkWorkspaceName(name || DEFAULT_WORKSPACE);
}

export function selectWorkspace(dir: string, env: Environment, name: string): void {
  mkdirSync(dataDirectory(dir, env), { recursive: true });
  writeFileSync(join(dataDirectory(dir, env), 'environment'), name);
}

/** A name becomes part of a path or a key. */
export function checkWorkspaceName(name: string): string {
  if (/^[\w.~$&+:=@-]+$/.test(name) && name !== '.' && name !== '..') return name;
  throw fault(
    'Invalid workspace name',
    `${JSON.stringify(name)} cannot name a workspace. Use only characters that need no escaping in a URL's path.`,
  );
}
