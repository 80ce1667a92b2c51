import { localState, resource, SETTINGS, type World } from './driver';

/** A repository with one project, `prod`, on the native engine, which needs no program. */
export function realRepository({ github }: World, settings = '', files = {}) {
  const state = localState();
  const repo = github.createRepository({
    [SETTINGS]: `engine: native\n${settings}`,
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
