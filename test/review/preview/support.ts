import { join } from 'node:path';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';

export type Files = string | Record<string, string>;

const asFiles = (files: Files) => (typeof files === 'string' ? { 'main.tf': files } : files);

/** Reviews `head` against `base`, and gives the root project. `shared` files are on both sides. */
export async function preview(base: Files, head: Files, shared: Record<string, string> = {}) {
  const cwd = scratchDir();
  writeFiles(join(cwd, 'base'), { ...shared, ...asFiles(base) });
  writeFiles(join(cwd, 'head'), { ...shared, ...asFiles(head) });
  const args = ['review', '--base', 'base', '--head', 'head', '--project', '.', '--offline', '--format', 'json'];
  const { stdout, stderr } = await runInProcess(args, { cwd });
  if (stdout === '') throw new Error(stderr);
  const project = JSON.parse(stdout).projects.find(({ dir }) => dir === '.');
  const { resource_changes: definite = [], deferred_changes: deferred = [] } = project.plan ?? {};
  const all = [...definite, ...deferred.map((entry) => entry.resource_change)];
  const listed = (changes) =>
    changes
      .filter(({ change, previous_address }) => change.actions[0] !== 'no-op' || previous_address)
      .map(
        ({ address, change, previous_address: from }) =>
          `${change.actions.join('+')} ${from ? `${from} -> ` : ''}${address}`,
      );
  return {
    ...project,
    stdout,
    titles: project.diagnostics.map(({ severity, summary }) => `${severity}: ${summary}`),
    changes: listed(definite),
    deferred: listed(deferred.map((entry) => entry.resource_change)),
    doubted: project.possible_destroys.map(({ address }) => address),
    changeOf: (address: string) => all.find((entry) => entry.address === address)?.change,
  };
}
