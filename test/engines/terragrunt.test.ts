import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { applyProject } from '../../src/review/stages/operations';
import { commitRevision } from '../../src/runtime/sources/git/commit';
import { GitRepository } from '../../src/runtime/sources/git/repository';
import { SETTINGS } from '../github/behaviour/driver';
import { GIT_ENV, gitRepository } from '../support/git';
import { describeWith } from '../support/programs';
import { previewChange, reviewContext } from '../support/review';
import { pathWith } from './support/programs';
import {
  approveAndApply,
  commentOn,
  data,
  inputsIn,
  listenForTest,
  offlineVariables,
  outsideState,
  useBuiltAction,
} from './support/world';

const STAND_IN = `#!/bin/sh\nexec ${process.execPath} ${join(import.meta.dirname, 'support/terragrunt.cjs')} "$@"\n`;
const MODULE = `variable "text" {}\n${data('a', 'var.text')}output "id" { value = "id-\${var.text}" }\n`;

const local = (path: string) => ({ backend: 'local', config: { path } });
const stateWith = (name: string, value: string) =>
  JSON.stringify({ version: 4, serial: 1, lineage: 'l', outputs: { [name]: { value, type: 'string' } } });

function unit(state, text: string, rest = {}) {
  // The hook prints among the output of `show -json`.
  const hook = { commands: ['show', 'output'], execute: ['echo', '{"from": "a hook"}'] };
  const terraform = {
    source: '${get_repo_root()}/modules/one',
    ...(rest.terraform && { before_hook: { noisy: hook } }),
  };
  const generate = { path: 'backend.tf', if_exists: 'overwrite' };
  return JSON.stringify({ ...rest, terraform, remote_state: { ...state, generate }, inputs: { text } });
}

describeWith('terraform', 'the terragrunt engine, with a stand-in for Terragrunt', () => {
  const world = useBuiltAction();

  function repository(files = {}, settings = 'engine: terragrunt') {
    world.job({ env: { PATH: pathWith({ terragrunt: STAND_IN }), TG_ALL: 'true' } });
    return world.github.createRepository({ [SETTINGS]: settings, 'modules/one/main.tf': MODULE, ...files });
  }

  it('applies units in order, and never with mock outputs', async () => {
    const [vpc, app] = [outsideState(), outsideState()];
    const dependency = { vpc: { config_path: '../vpc', mock_outputs: { id: 'mock-id' } } };
    const pull = await world.open(repository(), {
      'live/vpc/terragrunt.hcl.json': unit(local(vpc.path), 'vpc'),
      'live/app/terragrunt.hcl.json': unit(local(app.path), '${dependency.vpc.outputs.id}', {
        dependency,
        terraform: {},
      }),
    });
    expect(commentOn(world, pull)).toContain('Terragrunt uses a mock for dependency.vpc.outputs.id');

    expect(await approveAndApply(world, pull)).toContain('`live/app` was planned again, and waits for review');
    expect([vpc.inputs(), app.inputs()]).toEqual([{ a: 'vpc' }, {}]);
    expect(await approveAndApply(world, pull)).toContain('`live/app` was applied');
    expect(app.inputs()).toEqual({ a: 'id-vpc' });
  });

  it('refuses a mock that Terragrunt merges in silently, and a state that would stay in the checkout', async () => {
    const [vpc, app] = [outsideState(), outsideState()];
    writeFileSync(vpc.path, stateWith('old', 'x'));
    const mocks = { mock_outputs: { id: 'mock-id' }, mock_outputs_merge_strategy_with_state: 'shallow' };
    const dependency = { vpc: { config_path: '../vpc', ...mocks } };
    const { dir } = gitRepository({
      'modules/one/main.tf': MODULE,
      'vpc/terragrunt.hcl.json': unit(local(vpc.path), 'vpc'),
      'app/terragrunt.hcl.json': unit(local(app.path), '${dependency.vpc.outputs.id}', { dependency }),
      'lost/terragrunt.hcl.json': unit(local('${get_terragrunt_dir()}/terraform.tfstate'), 'lost'),
    });
    const head = await commitRevision(await GitRepository.containing(dir, GIT_ENV), 'HEAD');
    const context = reviewContext({
      env: { ...GIT_ENV, ...offlineVariables(), PATH: pathWith({ terragrunt: STAND_IN }) },
    });
    const { request, previewed } = await previewChange({ [SETTINGS]: 'engine: terragrunt' }, {}, { head }, context);
    for (const [name, summary] of [
      ['app', 'The plan rests on mock outputs'],
      ['lost', 'The state would be lost'],
    ]) {
      expect(await applyProject(request, previewed, name, 'any digest', context, () => undefined)).toMatchObject({
        isRefused: true,
        result: { digest: null, diagnostics: [{ summary }] },
      });
    }
    expect(existsSync(app.path)).toBe(false);
  });

  it("generates a stack's unit, and keeps a state that its backend does not take", async () => {
    const server = createServer(({ method }, response) => response.writeHead(method === 'GET' ? 404 : 403).end());
    const backend = { backend: 'http', config: { address: `http://127.0.0.1:${await listenForTest(server)}/state` } };
    const pull = await world.open(repository(), {
      'units/one/terragrunt.hcl.json': unit(backend, 'in a stack'),
      'live/terragrunt.stack.hcl': 'unit "one" {\n  source = "../units/one"\n  path = "one"\n}\n',
    });
    const [kept] = /\/\S+\/errored\.tfstate/.exec(await approveAndApply(world, pull));
    expect(inputsIn(kept)).toEqual({ a: 'in a stack' });
  });

  it('defers a unit that reads an output which its dependency is about to get, and quotes no value', async () => {
    const vpc = outsideState();
    writeFileSync(vpc.path, stateWith('password', 'planted-secret'));
    const dependency = { vpc: { config_path: '../vpc' } };
    const pull = await world.open(repository(), {
      'vpc/terragrunt.hcl.json': unit(local(vpc.path), 'vpc'),
      'app/terragrunt.hcl.json': unit(local(outsideState().path), '${dependency.vpc.outputs.id}', { dependency }),
    });
    expect(commentOn(world, pull)).toContain('This project can be planned once vpc has been applied');
    expect(commentOn(world, pull)).not.toContain('planted');
  });

  it('is the only engine that runs a unit', async () => {
    const engines = ['terraform', 'tofu', 'native'];
    const repo = repository(
      {},
      JSON.stringify({ projects: engines.map((engine) => ({ dir: `by-${engine}`, engine })) }),
    );
    const files = engines.map((engine) => [`by-${engine}/terragrunt.hcl.json`, unit(local(outsideState().path), 'a')]);
    const pull = await world.open(repo, Object.fromEntries(files));
    expect(pull.status.state).toBe('failure');
    for (const engine of engines) expect(commentOn(world, pull)).toContain(`by-${engine} is a Terragrunt unit`);
  });
});
