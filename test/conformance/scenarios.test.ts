import { describe, expect, test } from 'vitest';
import { playScenario, recordingOf, scenarioNames } from '../support/scenario';

/** The scenarios in which Planwright's errors have other titles than Terraform's. They are still on the same lines. */
const OWN_TITLES: Record<string, string[]> = {
  'diagnostics/argument-is-read-only': ['Value for unconfigurable attribute'],
  'diagnostics/cycle-between-locals': ['Cycle: local.a, local.b, local.c'],
  'diagnostics/cycle-between-resources': ['Cycle: terraform_data.a, terraform_data.b'],
  'diagnostics/cycle-through-module': ['Cycle: module.echo.var.in, module.echo.output.out'],
  'diagnostics/function-argument-on-later-line': ['Invalid function argument'],
  'diagnostics/json-trailing-comma': ['Trailing comma in object'],
  'diagnostics/syntax-unterminated-string': ['Invalid multi-line string'],
  'diagnostics/template-syntax-error': ['Error in function call', 'Unexpected end of template'],
  'diagnostics/template-variable-missing': ['Error in function call', 'Unknown template variable'],
  'instances/provisioner-reads-sibling-by-index': ['Cycle: terraform_data.node[0], terraform_data.node[1]'],
  'instances/provisioner-reads-two-siblings': ['Cycle: terraform_data.node[0], terraform_data.node[1]'],
  'instances/provisioner-reads-unchanged-siblings': [
    'Cycle: terraform_data.node[0], terraform_data.node[1], terraform_data.node[2]',
  ],
};

function isAt({ range }, recorded) {
  if (recorded.file === '') return true;
  return range?.filename === recorded.file && range.start.line <= recorded.end_line && recorded.line <= range.end.line;
}

const titlesOfErrors = (diagnostics) =>
  new Set(diagnostics.filter(({ severity }) => severity === 'error').map(({ summary }) => summary));

describe.concurrent('scenarios recorded from Terraform', () => {
  test.for(scenarioNames())('%s', async (name) => {
    const [played, recording] = [await playScenario(name), recordingOf(name)];
    for (const command of Object.keys(recording)) {
      const { diagnostics: recorded = [], ...wanted } = recording[command];
      const { diagnostics: given = [], ...got } = played[command];
      const ownTitles = wanted.ok ? undefined : OWN_TITLES[name];
      expect([...titlesOfErrors(given)].sort(), command).toEqual([...(ownTitles ?? titlesOfErrors(recorded))].sort());
      for (const diagnostic of recorded) {
        const there = given.filter((other) => other.severity === diagnostic.severity && isAt(other, diagnostic));
        if (ownTitles) expect(there, command).not.toEqual([]);
        else
          expect(
            there.map(({ summary }) => summary),
            command,
          ).toContain(diagnostic.summary);
      }
      expect(got, command).toEqual(wanted);
    }
  });
});
