import ignore, { type Ignore } from 'ignore';
import { joinPath } from '../../../runtime/sources/paths';
import type { Revision } from '../../../runtime/sources/revision';

const rulesByRevision = new WeakMap<Revision, Map<string, Ignore>>();

/** Whether a revision's `.gitignore` files cover the path, as a file or as a directory. */
export function isIgnored(revision: Revision, path: string): boolean {
  if (path === '.') return false;
  const parts = path.split('/');
  let ignored = false;
  // A deeper file overrules a higher one.
  for (let depth = 0; depth < parts.length; depth++) {
    const rules = rulesIn(revision, parts.slice(0, depth).join('/'));
    const inner = parts.slice(depth).join('/');
    const results = rules ? [rules.test(inner), rules.test(`${inner}/`)] : [];
    if (results.some((result) => result.unignored)) ignored = false;
    else if (results.some((result) => result.ignored)) ignored = true;
  }
  return ignored;
}

function rulesIn(revision: Revision, dir: string): Ignore | undefined {
  const path = joinPath(dir, '.gitignore');
  if (!revision.files.has(path) || revision.tree.tryTrace(path)?.kind !== 'file') return undefined;
  const known = rulesByRevision.get(revision) ?? new Map<string, Ignore>();
  rulesByRevision.set(revision, known);
  if (!known.has(path)) {
    const text = new TextDecoder().decode(revision.tree.read(path));
    known.set(path, ignore({ ignorecase: false, allowRelativePaths: true }).add(text));
  }
  return known.get(path);
}
