import { compareText } from '../../language/text';
import type { ModuleNode } from '../../runtime/eval/configuration';
import { providersOf } from '../../runtime/eval/load';
import { providersInState } from '../../runtime/operations/show';
import { combineConstraints, formatConstraints } from '../../runtime/providers/install/constraints';
import { fault } from '../../runtime/state/fault';
import { defineCommand } from '../command';
import { LOADING_FLAGS, loadProject } from '../operations/loading';
import { readState } from '../state-flags';

export const providersCommand = defineCommand(
  {
    name: 'providers',
    usage: '[options]',
    summary: 'Shows the providers that each module needs, and those that the state does.',
    flags: LOADING_FLAGS,
  },
  async (args, host) => {
    const project = await loadProject(args, host);
    if (!project) return 1;
    const { root } = project.configuration;
    if (root.module.files.length === 0) throw fault('No configuration files', 'This directory has no configuration.');
    const inState = [...providersInState((await readState(host, {})).state)].sort(compareText);
    host.stdout.write(
      `\nProviders required by configuration:\n.\n${branches(root)
        .map((line) => `${line}\n`)
        .join('')}\n`,
    );
    if (inState.length > 0)
      host.stdout.write(
        `Providers required by state:\n\n${inState.map((source) => `    provider[${source}]\n\n`).join('')}`,
      );
    return 0;
  },
);

/** The lines of the tree beneath a module. */
function branches({ module, children }: ModuleNode): string[] {
  const providers = Array.from(providersOf([module]), ([source, constraints]) => [
    `provider[${source}] ${formatConstraints(combineConstraints(source, constraints))}`.trimEnd(),
  ]);
  const calls = [...children.keys()]
    .sort(compareText)
    .map((name) => [`module.${name}`, ...branches(children.get(name)!)]);
  return [...providers, ...calls].flatMap(([first, ...rest], index, { length }) => {
    const [fork, stem] = index < length - 1 ? ['├── ', '│   '] : ['└── ', '    '];
    return [fork + first, ...rest.map((line) => stem + line)];
  });
}
