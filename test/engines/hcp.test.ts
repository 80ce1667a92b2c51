import { expect, it } from 'vitest';
import { SETTINGS } from '../github/behaviour/driver';
import { describeWith } from '../support/programs';
import { startHcp } from './support/hcp';
import { approveAndApply, commentOn, data, useBuiltAction } from './support/world';

const MAIN = `variable "size" {}\n${data('a', 'var.size')}`;

describeWith('terraform', 'HCP Terraform', () => {
  const world = useBuiltAction();

  /** Each project is a directory with its backend and its workspace. */
  async function open(hcp, projects: Record<string, [string, string?]>, main = MAIN) {
    world.job({ env: hcp.env });
    const entries = Object.entries(projects);
    const listed = entries.map(([dir, [, workspace]]) => ({ dir, workspace, var_files: ['../shared.tfvars'] }));
    const repo = world.github.createRepository({
      [SETTINGS]: JSON.stringify({ engine: 'terraform', projects: listed }),
      'shared.tfvars': 'size = "large"',
    });
    return world.open(repo, Object.fromEntries(entries.map(([dir, [backend]]) => [`${dir}/main.tf`, backend + main])));
  }

  it('applies in workspaces that go by tags or a prefix, here or by a saved remote run', async () => {
    const hcp = await startHcp({
      'app-far': { mode: 'remote' },
      'app-near': { mode: 'local' },
      'app-other': { mode: 'local' },
    });
    const pull = await open(hcp, {
      far: [hcp.cloud('tags = ["app"]'), 'app-far'],
      near: [hcp.remote('prefix = "app-"'), 'near'],
    });
    const reply = await approveAndApply(world, pull);
    expect(reply.match(/Apply complete! Resources: 1 added/g), reply).toHaveLength(2);
    expect(['app-far', 'app-near', 'app-other'].map(hcp.inputs)).toEqual([{ a: 'large' }, { a: 'large' }, {}]);
  });

  it('shows the plan of a workspace that saves none, and says why it is not applied', async () => {
    const hcp = await startHcp({ vcs: { mode: 'remote', vcs: true }, old: { mode: 'remote' } });
    const pull = await open(hcp, { vcs: [hcp.cloud('name = "vcs"')], old: [hcp.remote('name = "old"')] });
    expect(pull.status.description, commentOn(world, pull)).toMatch(/2 to add in 2 projects/);
    expect(commentOn(world, pull)).toContain('"large"');
    const reply = await approveAndApply(world, pull);
    expect(reply).toContain('Its workspace is connected to version control');
    expect(reply).toContain('where this backend or version cannot save a plan');
    expect([hcp.inputs('vcs'), hcp.inputs('old'), pull.status.state]).toEqual([{}, {}, 'success']);
    expect(JSON.stringify(pull.comments)).not.toContain('planted');
  });

  it('reports the errors of a remote run, and a workspace that was not chosen', async () => {
    const hcp = await startHcp({ one: { mode: 'remote' }, two: { mode: 'remote' } });
    const projects = { fails: [hcp.cloud('name = "one"')], unchosen: [hcp.cloud('tags = ["app"]')] };
    const pull = await open(hcp, projects, `variable "size" {}\n${data('a', 'tonumber(var.size)')}`);
    expect(pull.status.state).toBe('failure');
    expect(commentOn(world, pull)).toContain('Invalid function argument');
    expect(commentOn(world, pull)).toContain('No workspace is chosen');
  });
});
