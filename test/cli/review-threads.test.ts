import { expect, it } from 'vitest';
import { runInProcess } from '../support/cli';
import { GIT_ENV, gitRepository } from '../support/git';
import { runPlanwright } from '../support/programs';

const module = (name: string) => `
variable "size" {}
resource "terraform_data" "${name}" {
  input = 12345678901234567890123
}
resource "terraform_data" "many" {
  count = 60
  input = [var.size, count.index, terraform_data.${name}.id]
}
`;

/** Unbundled code starts no thread, and the bundle has work enough here to start one on a machine with two cores. */
it('gives the same report from several threads as from one', async () => {
  const environments = Array.from({ length: 60 }, (_, index) => [`envs/e${index}.tfvars`, `size = ${index}\n`]);
  const { dir, commit } = gitRepository({ 'main.tf': module('old'), ...Object.fromEntries(environments) });
  commit({ 'main.tf': module('new') });
  const args = ['review', '--base=HEAD^', '--head=HEAD', '--offline', '--format=json'];
  const bundled = await runPlanwright(args, { cwd: dir, env: GIT_ENV });
  const alone = await runInProcess(args, { cwd: dir, env: GIT_ENV });
  expect(bundled).toEqual(alone);
  const moves = JSON.parse(bundled.stdout).projects.map(({ suggested_moves }) => suggested_moves);
  expect(moves).toEqual(environments.map(() => [{ from: 'terraform_data.old', to: 'terraform_data.new' }]));
  expect(bundled.stdout).toContain('12345678901234567890123');
});
