import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDir } from '../../support/files';
import { localState, resource, SETTINGS, type World } from './driver';

/** A repository with one project, `prod`, by default on the native engine, which needs no program. */
export function realRepository({ github }: World, settings = '', files = {}, engine = 'native') {
  const state = localState();
  const repo = github.createRepository({
    [SETTINGS]: `engine: ${engine}\n${settings}`,
    'prod/backend.tf': state.backend,
    ...files,
  });
  return { repo, state };
}

/** A planned and approved pull request that adds a resource to `prod`. */
export async function approvedPull(world: World, repo, name = 'web') {
  const pull = await world.open(repo, { [`prod/${name}.tf`]: resource(name) });
  pull.review('reviewer');
  return pull;
}

/** A resource whose plan depends on a file outside the repository, as others depend on the cloud. */
export function driftingResource() {
  const path = join(scratchDir({ value: 'reviewed' }), 'value');
  return {
    code: resource('web', `\${file(${JSON.stringify(path)})}`),
    drift: (value = 'drifted') => writeFileSync(path, value),
  };
}
