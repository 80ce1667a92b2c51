import { readdir, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { unlessMissing } from '../../files';
import { DEFAULT_WORKSPACE, type Backend, type BackendContext } from '../backend';
import type { BackendSettings } from '../settings';
import { FileStore } from './file-store';

export const STATE_FILE = 'terraform.tfstate';

export function localBackend(settings: BackendSettings, context: BackendContext): Backend {
  const workspaceDir = settings.string('workspace_dir') ?? `${STATE_FILE}.d`;
  return {
    async workspaces() {
      const entries = await unlessMissing(readdir(resolve(context.dir, workspaceDir), { withFileTypes: true }));
      const names = (entries ?? []).filter((entry) => entry.isDirectory()).map((entry) => entry.name);
      return [DEFAULT_WORKSPACE, ...names.sort()];
    },
    store(workspace) {
      const path =
        workspace === DEFAULT_WORKSPACE
          ? (settings.string('path') ?? STATE_FILE)
          : join(workspaceDir, workspace, STATE_FILE);
      return new FileStore({ path }, context);
    },
    deleteWorkspace: (workspace) => rm(resolve(context.dir, workspaceDir, workspace), { recursive: true, force: true }),
    close: () => Promise.resolve(),
  };
}
