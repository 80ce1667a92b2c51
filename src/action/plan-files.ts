/** The `plan-json` input: plans that an earlier step made. */
import { readdirSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { externalProject } from '../review/stages/external-plan';
import type { ProjectResult } from '../review/result';
import type { LoadedSettings } from '../review/settings/settings';

const SKIPPED_DIRS = ['.git', '.terraform', 'node_modules'];

function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}

function filesUnder(dir: string): string[] {
  return readdirSync(dir, { withFileTypes: true }).flatMap((entry) => {
    if (!entry.isDirectory()) return [join(dir, entry.name)];
    return SKIPPED_DIRS.includes(entry.name) ? [] : filesUnder(join(dir, entry.name));
  });
}

function matches(workspace: string, pattern: string): string[] {
  const { base, glob, isGlob } = picomatch.scan(slashed(pattern));
  const root = resolve(workspace, base);
  if (!isGlob || !statSync(root, { throwIfNoEntry: false })?.isDirectory()) return [];
  const isMatch = picomatch(glob, { dot: true });
  return filesUnder(root).filter((file) => isMatch(slashed(relative(root, file))));
}

/** A pattern that matches nothing is read as a path, so that a missing plan fails the gate and is named. */
export async function readPlanFiles(
  workspace: string,
  patterns: readonly string[],
  token: string,
  settings?: LoadedSettings,
): Promise<ProjectResult[]> {
  const excluded = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  const nameOf = (path: string): string => slashed(isAbsolute(path) ? relative(workspace, path) : path);
  const isExcluded = picomatch(excluded, { dot: true });
  const paths = patterns
    .filter((pattern) => !pattern.startsWith('!'))
    .flatMap((pattern) => {
      const found = matches(workspace, pattern).filter((path) => !isExcluded(nameOf(path)));
      return found.length > 0 ? found.sort() : [resolve(workspace, pattern)];
    });
  if (paths.length === 0) throw new Error('plan-json only excludes files. Add a pattern that finds the plans.');
  const projects: ProjectResult[] = [];
  for (const path of new Set(paths))
    projects.push(await externalProject(path, nameOf(path), slashed(dirname(nameOf(path))), [token], settings));
  return projects;
}
