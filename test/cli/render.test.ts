import { expect, test } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { created, destroyed, planOf, resourceChange } from '../support/plans';
import { describeWith, runProgram } from '../support/programs';

const render = (content, ...flags: string[]) =>
  runInProcess(['render', 'plan.json', ...flags], { cwd: scratchDir({ 'plan.json': content }) });

test('shows every kind of change, and an unknown action among the destroys', async () => {
  const doing = (address: string, change) => resourceChange(address, {}, {}, { change });
  const plan = planOf(
    [
      created('a.new'),
      doing('a.odd', { actions: ['hibernate'] }),
      doing('a.released', { actions: ['forget'] }),
      doing('a.adopted', { actions: ['no-op'], importing: { id: 'i-1' } }),
      destroyed('b.old', {}, { deposed: '00aa' }),
    ],
    { resource_drift: [destroyed('a.gone')] },
  );
  const { code, stdout } = await render(JSON.stringify(plan));
  expect(code).toBe(0);
  expect(stdout.split('\n').filter((line) => line.startsWith('- '))).toEqual([
    '- **Does something unrecognized to** `a.odd`. \\["hibernate"\\] counts as destructive.',
    '- **Destroys** `b.old`. Deposed object 00aa.',
    '- Forgets `a.released` (it stays, but is no longer managed)',
    '- Adds `a.new`',
    '- Imports `a.adopted` (imported from "i-1")',
    '- Finds drift in `a.gone` (deleted outside Terraform)',
  ]);
});

test('fails for a plan that errored, a file that is no plan, and wrong usage', async () => {
  const errored = await render(JSON.stringify(planOf([], { errored: true })), '--format=text');
  expect(errored).toMatchObject({ code: 1, stdout: expect.stringContaining('Error: Incomplete plan') });
  expect(await render('PK\x03\x04')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('Binary plan file'),
  });
  expect(await render('{}', '--format=html')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('markdown or text'),
  });
});

describeWith('terraform', 'a plan by Terraform', () => {
  test('gets its moves suggested, and keeps its secret', async () => {
    const source = (first: string, second: string) => `
      variable "x" {
        default   = "c0rrect-h0rse"
        sensitive = true
      }
      resource "terraform_data" "${first}" { input = var.x }
      resource "terraform_data" "${second}" { input = var.x }
      resource "terraform_data" "user" { input = terraform_data.${first}.id }`;
    const dir = scratchDir({ 'before/main.tf': source('a', 'b'), 'after/main.tf': source('z', 'y') });
    const terraform = (side: string, ...args: string[]) =>
      runProgram('terraform', args, { cwd: `${dir}/${side}`, env: { CHECKPOINT_DISABLE: '1' } });
    await terraform('before', 'apply', '-auto-approve', '-state=../after/terraform.tfstate');
    await terraform('after', 'plan', '-out=tfplan');
    const { stdout } = await render((await terraform('after', 'show', '-json', 'tfplan')).stdout);
    expect(stdout).toContain('from = terraform_data.a\n  to   = terraform_data.z');
    expect(stdout).toContain('from = terraform_data.b\n  to   = terraform_data.y');
    expect(stdout).not.toContain('h0rse');
  });
});
