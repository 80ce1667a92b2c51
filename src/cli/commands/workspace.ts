/** `workspace list`, `show`, `new`, `select` and `delete`. */
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { didYouMean } from '../../language/suggestions';
import type { Backend } from '../../runtime/state/backends/backend';
import { formatInstance } from '../../runtime/addresses/addresses';
import { DEFAULT_WORKSPACE } from '../../runtime/state/backends/backend';
import { failingAs, fault } from '../../runtime/state/fault';
import { parseState } from '../../runtime/state/format/read';
import { openBackend } from '../../runtime/state/open-backend';
import { checkWorkspaceName, currentWorkspace, selectWorkspace } from '../../runtime/state/workspace';
import { defineCommand } from '../command';
import { UsageError, refuseArguments } from '../flags';
import type { CliHost } from '../host';
import { readNamedFile } from '../operations/operation';
import { LOCK_FLAGS, NO_COLOR_FLAG, contextOf, withLockedState, type StateFlags } from '../state-flags';

export const workspaceListCommand = defineCommand(
  {
    name: 'workspace list',
    usage: '',
    summary: 'Lists the workspaces, with a star at the selected one.',
    flags: NO_COLOR_FLAG,
  },
  ({ positionals }, host) => {
    refuseArguments(positionals);
    return withWorkspaces(host, (names) => {
      const selected = currentWorkspace(host.cwd, host.env);
      host.stdout.write(`${names.map((name) => `${name === selected ? '*' : ' '} ${name}\n`).join('')}\n`);
      if (host.env.TF_WORKSPACE) host.stdout.write('TF_WORKSPACE decides which one is selected.\n');
    });
  },
);

export const workspaceShowCommand = defineCommand(
  { name: 'workspace show', usage: '', summary: 'Prints the name of the selected workspace.', flags: NO_COLOR_FLAG },
  ({ positionals }, host) => {
    refuseArguments(positionals);
    host.stdout.write(`${currentWorkspace(host.cwd, host.env)}\n`);
    return 0;
  },
);

export const workspaceNewCommand = defineCommand(
  {
    name: 'workspace new',
    usage: '[options] NAME',
    summary: 'Creates a workspace and selects it.',
    flags: {
      state: { type: 'string', value: 'PATH', help: 'Start it with a copy of this state file' },
      ...LOCK_FLAGS,
      ...NO_COLOR_FLAG,
    },
  },
  ({ flags, positionals }, host) => {
    const name = nameToSelect(positionals, host);
    return withWorkspaces(host, (names, backend) => {
      if (names.includes(name))
        throw fault(`Workspace "${name}" already exists`, `To use it, run "planwright workspace select ${name}".`);
      return create(name, backend, flags, host);
    });
  },
);

export const workspaceSelectCommand = defineCommand(
  {
    name: 'workspace select',
    usage: '[options] NAME',
    summary: 'Selects the workspace that later commands in this directory work in.',
    flags: { 'or-create': { type: 'boolean', help: 'Create it if it does not exist' }, ...NO_COLOR_FLAG },
  },
  ({ flags, positionals }, host) => {
    const name = nameToSelect(positionals, host);
    return withWorkspaces(host, async (names, backend) => {
      if (!names.includes(name) && flags['or-create']) return create(name, backend, {}, host);
      checkExists(name, names);
      if (name === currentWorkspace(host.cwd, host.env)) return;
      selectWorkspace(host.cwd, host.env, name);
      host.stdout.write(`Switched to workspace "${name}".\n`);
    });
  },
);

export const workspaceDeleteCommand = defineCommand(
  {
    name: 'workspace delete',
    usage: '[options] NAME',
    summary: 'Deletes a workspace and its state.',
    flags: { force: { type: 'boolean', help: 'Do so even if its state has objects' }, ...LOCK_FLAGS, ...NO_COLOR_FLAG },
  },
  ({ flags, positionals }, host) => {
    const name = nameOf(positionals);
    return withWorkspaces(host, async (names, backend) => {
      checkExists(name, names);
      if (name === DEFAULT_WORKSPACE) throw fault('Cannot delete the default workspace', 'Every backend has it.');
      if (name === currentWorkspace(host.cwd, host.env))
        throw fault(`Workspace "${name}" is your active workspace`, 'Select another one first.');
      const handle = { ...contextOf(host), store: backend.store(name) };
      // The lock is held until the state is gone, so that no apply can add to it in between.
      const abandoned = await withLockedState(host, flags, 'workspace-delete', handle, async ({ state }) => {
        const managed = state.instances().filter(({ address }) => address.mode === 'managed');
        if (managed.length > 0 && !flags.force) {
          const lines = managed.map(({ address }) => `\n  - ${formatInstance(address)}`).join('');
          throw fault(
            'Workspace is not empty',
            `Nothing would keep track of these objects. Destroy them first, or use -force:${lines}`,
          );
        }
        await failingAs('Failed to delete the workspace', name, () => backend.deleteWorkspace!(name));
        return managed.length;
      });
      host.stdout.write(`Deleted workspace "${name}"!\n`);
      if (abandoned > 0)
        host.stdout.write(`WARNING: "${name}" was non-empty. Its objects may still exist, and nothing manages them.\n`);
    });
  },
);

async function withWorkspaces(
  host: CliHost,
  work: (names: readonly string[], backend: Backend) => void | Promise<void>,
): Promise<number> {
  const backend = await openBackend(contextOf(host));
  try {
    await work(await failingAs('Failed to list workspaces', 'The backend', () => backend.workspaces()), backend);
    return 0;
  } finally {
    await backend.close();
  }
}

function nameOf([name, ...others]: readonly string[]): string {
  if (name === undefined || others.length > 0) throw new UsageError("Give exactly one argument, the workspace's name.");
  return checkWorkspaceName(name);
}

function nameToSelect(positionals: readonly string[], { env }: CliHost): string {
  const name = nameOf(positionals);
  if (!env.TF_WORKSPACE || env.TF_WORKSPACE === name) return name;
  throw fault('The workspace is overridden', `TF_WORKSPACE selects "${env.TF_WORKSPACE}". Change it, or unset it.`);
}

function checkExists(name: string, names: readonly string[]): void {
  if (names.includes(name)) return;
  throw fault(`Workspace "${name}" doesn't exist`, `"planwright workspace new" creates one.${didYouMean(name, names)}`);
}

/** A local workspace is a directory. Any other exists once it has a state. */
async function create(name: string, backend: Backend, flags: StateFlags, host: CliHost): Promise<void> {
  const store = backend.store(name);
  const copied =
    flags.state === undefined ? undefined : parseState(readNamedFile(host, flags.state), flags.state).state;
  if (store.localPath !== undefined && !copied) await mkdir(dirname(store.localPath), { recursive: true });
  else {
    const handle = { ...contextOf(host), store };
    await withLockedState(host, flags, 'workspace-new', handle, (session) => {
      if (!session.state.isEmpty)
        throw fault(`Workspace "${name}" already exists`, 'Something else has just created it.');
      return session.save(copied ?? session.state);
    });
  }
  selectWorkspace(host.cwd, host.env, name);
  host.stdout.write(`Created and switched to workspace "${name}"!\n`);
}
