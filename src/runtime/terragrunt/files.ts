/**
 * Reads Terragrunt's files as its documentation describes them, and runs nothing: what needs the outside world is a
 * term. `Catalog` finds a revision's units and evaluates one; `module/` turns that into a root module with inputs.
 * Only this file is loaded for a repository that has no Terragrunt.
 */
import { nameOf } from '../sources/paths';

/** The first that a directory has is its unit's file. */
export const UNIT_FILES = ['terragrunt.hcl', 'terragrunt.hcl.json'];
export const STACK_FILE = 'terragrunt.stack.hcl';
export const VALUES_FILE = 'terragrunt.values.hcl';
export const STACK_DIR = '.terragrunt-stack';

const WRITTEN_BY_TOOLS = /(^|\/)(\.terraform|\.terragrunt-cache|\.terragrunt-stack|\.boilerplate|node_modules)\//;

/** Whether Terragrunt would find a unit or a stack by this file. */
export function declaresUnits(path: string): boolean {
  if (!path.includes('terragrunt.')) return false;
  const name = nameOf(path);
  return (name === STACK_FILE || UNIT_FILES.includes(name)) && !WRITTEN_BY_TOOLS.test(path);
}
