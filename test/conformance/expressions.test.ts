/** Plans the expressions whose results were recorded from Terraform. `errors/` holds the error that each bad one gives. */
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { planFacts } from '../../bench/facts.js';
import { runInProcess } from '../support/cli';
import { CASES_DIR } from '../support/expressions';
import { scratchDir, writeFiles } from '../support/files';
import { runWithEvents } from '../support/scenario';

interface Case {
  expr: string;
  want: { error?: true; value?: unknown; type?: unknown; unknown?: string[]; sensitive?: string[] };
}

const PRELUDE = 'resource "terraform_data" "later" {\n  input = "x"\n}\n';

function readCases(file: string): Case[] {
  const lines = readFileSync(join(CASES_DIR, file), 'utf8').split('\n');
  return lines.filter((line) => line !== '').map((line) => JSON.parse(line));
}

function caseBlocks({ expr }: Case, index: number) {
  return `locals {\n  c${index} = ${expr}\n}
    resource "terraform_data" "c${index}" { input = local.c${index} }
    output "c${index}" {\n value = local.c${index}\n sensitive = true\n }\n`;
}

const cwd = scratchDir();
const options = { cwd, env: { HOME: cwd } };
cpSync(join(CASES_DIR, 'files'), join(cwd, 'files'), { recursive: true });

function plan(cases: Case[]) {
  writeFiles(cwd, { 'main.tf': PRELUDE + cases.map(caseBlocks).join('') });
  return runWithEvents(['plan', '-lock=false', '-out=plan.out'], options);
}

/** Terraform's JSON plan rounds numbers to 64 bits; cases check exact digits through `tostring`. */
function rounded(data: unknown) {
  return JSON.parse(JSON.stringify(data), (_, item) =>
    typeof item === 'number' ? Number(item.toPrecision(15)) : item,
  );
}

function resultOf(change, output): Case['want'] {
  const inInput = (paths: string[] = []) => {
    const found = paths.filter((path) => /^input(\/|$)/.test(path)).map((path) => path.slice('input/'.length));
    return found.length > 0 ? found : undefined;
  };
  return {
    value: change.after.input ?? null,
    type: output?.type,
    unknown: inInput(change.after_unknown),
    sensitive: inInput(change.after_sensitive),
  };
}

describe.each(readdirSync(CASES_DIR).filter((file) => file.endsWith('.jsonl')))('%s', (file) => {
  const cases = readCases(file);

  test("valid expressions have Terraform's values", async () => {
    const valid = cases.filter(({ want }) => !want.error);
    expect((await plan(valid)).diagnostics).toEqual([]);
    const shown = JSON.parse((await runInProcess(['show', '-json', 'plan.out'], options)).stdout);
    const { resources } = planFacts(shown);
    for (const [index, { expr, want }] of valid.entries()) {
      const got = resultOf(resources[`terraform_data.c${index}`], shown.planned_values.outputs[`c${index}`]);
      expect.soft(rounded(got), expr).toEqual(rounded(want));
    }
  });

  test.runIf(cases.some(({ want }) => want.error))('invalid ones give the right error', async () => {
    let report = '';
    for (const invalid of cases.filter(({ want }) => want.error)) {
      const { code, diagnostics } = await plan([invalid]);
      expect.soft(code, invalid.expr).toBe(1);
      report += `${invalid.expr}\n    ${diagnostics[0]?.summary}: ${diagnostics[0]?.detail.replaceAll('\n', ' ')}\n`;
    }
    await expect(report).toMatchFileSnapshot(join(CASES_DIR, 'errors', file.replace('.jsonl', '.txt')));
  });
});
