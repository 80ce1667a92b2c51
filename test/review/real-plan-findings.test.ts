import { describe, expect, test } from 'vitest';
import { POLICY_PATH } from '../../src/review/settings/settings';
import { planProjects } from '../../src/review/stages/real-plans';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { describeWith } from '../support/programs';
import { previewChange, resource, SETTINGS } from '../support/review';

async function planned(files, edits, options = {}) {
  const { request, previewed, context } = await previewChange(files, edits, options);
  return planProjects(request, previewed, context);
}

const RULES = `
rule "long" {
  condition     = length(change.after.input) > 10
  error_message = "\${upper(change.after.input)} is short."
}
rule "named" {
  condition     = change.after.id != "x"
  error_message = "No."
}`;

function checksPolicy(engine: string) {
  test('checks the policy on the real values, and shows none that is sensitive', async () => {
    const edits = { 'main.tf': `\n${resource('a', 'sensitive("Zq8xW3k")')}` };
    const { verdict, projects } = await planned({ [POLICY_PATH]: RULES }, edits, { engine });
    expect(verdict.blockers).toMatchObject([{ kind: 'policy' }]);
    expect(projects).toMatchObject([
      {
        engine,
        policy: [
          { status: 'broken', message: '(SENSITIVE VALUE) is short.', location: { path: 'main.tf', line: 2 } },
          { rule: 'named', status: 'undecided' },
        ],
      },
    ]);
  });
}

describeWith('terraform', 'a plan by Terraform', () => checksPolicy('terraform'));

describe('a plan by the native engine', () => {
  checksPolicy('native');

  test('gets commands where the preview found that a block would harm another environment', async () => {
    const state = JSON.stringify(scratchDir());
    const files = {
      [SETTINGS]: `projects:
        - { dir: ., name: dev, engine: native, var_files: [dev.tfvars] }
        - { dir: ., name: prod, workspace: prod, var_files: [prod.tfvars] }`,
      'main.tf': `terraform {\n backend "local" { path = ${state.replace(/"$/, '/dev.tfstate"')} }\n}
        variable "dbs" {}
        resource "terraform_data" "db" {\n for_each = var.dbs\n input = each.value\n}\n`,
      'dev.tfvars': 'dbs = { old = "orders" }',
      'prod.tfvars': 'dbs = { old = "orders" }',
    };
    const cwd = scratchDir(files);
    await runInProcess(['init'], { cwd });
    expect(await runInProcess(['apply', '-auto-approve', '-var-file=dev.tfvars'], { cwd })).toMatchObject({ code: 0 });
    const { projects } = await planned(files, { 'dev.tfvars': 'dbs = { new = "orders" }' });
    expect(projects).toMatchObject([
      { engine: 'native', suggestedMoves: [], hazards: [{ kind: 'rename-needs-state-mv' }] },
    ]);
  });
});
