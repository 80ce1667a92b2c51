import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { deliver } from '../app/site';
import { SETTINGS, useHost } from '../github/behaviour/driver';
import { APP_LOGIN, Registration } from '../support/app/registration.js';
import { appVariables, startReplica } from '../support/app/replica.js';
import { scratchDir } from '../support/files';
import { builtEntry, describeWith } from '../support/programs';
import { clone } from './support/clone';
import { addLfs } from './support/lfs-server';
import { startMirror } from './support/releases';
import { approveAndApply, data, offlineVariables, outsideState } from './support/world';

describeWith('terraform', "the App's real plans", () => {
  const registration = new Registration();
  let lfs, replica;
  const world = useHost({
    name: 'the App',
    login: APP_LOGIN,
    routes: registration.routes,
    async start(github) {
      lfs = await addLfs(github);
      return {
        deliver: (event) => deliver(registration, replica, event),
        stop: () => replica?.stop().finally(lfs.close),
      };
    },
  });

  it('have submodules, LFS files, prepare, the wanted version and variables at apply, as the Action has', async () => {
    const { github } = world;
    const mirror = await startMirror();
    mirror.publish('terraform', '1.10.5');
    const own = { PLANWRIGHT_DATA: scratchDir(), PLANWRIGHT_RUN_CODE: 'acme/*' };
    replica = await startReplica(await builtEntry('cli'), {
      ...appVariables(github, registration),
      ...offlineVariables(),
      ...mirror.env,
      ...own,
    });

    const state = outsideState();
    const repo = github.createRepository({
      [SETTINGS]:
        'projects: [{ dir: app, engine: terraform, version: 1.10.5, var_files: [made.tfvars], prepare: [echo session = 1 > made.tfvars] }]',
      'app/main.tf': `${state.backend}variable "program" { default = "" }\nvariable "session" { ephemeral = true }\n`,
    });
    const work = await clone(repo);
    await work.git(
      'submodule',
      'add',
      '--quiet',
      github.createRepository({ rule: 'allow' }).json.clone_url,
      'policies',
    );
    await work.merge();
    const oid = createHash('sha256').update('real content').digest('hex');
    lfs.objects.set(oid, Buffer.from('real content'));

    const pull = await world.open(repo, {
      'app/code.zip': `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize 12\n`,
      'app/a.tf': data('a', '"${file("../policies/rule")}, ${file("code.zip")}, ${var.program}"'),
    });
    await approveAndApply(world, pull);
    expect(state.inputs()).toEqual({ a: 'allow, real content, terraform 1.10.5' });
  });
});
