/** The `plans-path` output: each project's masked plan as a file, for tools that read `terraform show -json`. */
import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as core from '@actions/core';
import { stringifyJson } from '../language/values/json-text';
import type { ProjectResult } from '../review/result';
import type { Environment } from './environment';
import { runnerTemp } from './host';

/** Safe in a shell's glob and on every file system, including those that ignore case. */
function fileName(project: string, taken: Set<string>): string {
  const stem =
    project
      .replace(/\.json$/, '')
      .replace(/[^\p{L}\p{N}_]+/gu, '-')
      .replace(/^-|-$/g, '')
      .slice(-60) || 'root';
  let name = stem;
  for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}`;
  taken.add(name.toLowerCase());
  return `${name}.json`;
}

export async function writePlansFolder(projects: readonly ProjectResult[], env: Environment): Promise<void> {
  const dir = await mkdtemp(join(runnerTemp(env), 'planwright-plans-'));
  const taken = new Set<string>();
  for (const { name, plan, abandonsState } of projects) {
    if (plan && !abandonsState) await writeFile(join(dir, fileName(name, taken)), `${stringifyJson(plan)}\n`);
  }
  core.setOutput('plans-path', dir);
}
