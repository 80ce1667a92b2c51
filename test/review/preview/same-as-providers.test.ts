/**
 * Holds the preview against Terraform with the real `random` and `local` providers, for an edit of each argument.
 * PLANWRIGHT_TEST_PLUGIN_DIR names a directory with both, laid out for `terraform init -plugin-dir`.
 */
import { expect, test } from 'vitest';
import { scratchDir, writeFiles } from '../../support/files';
import { hasProgram, runProgram } from '../../support/programs';
import { preview } from './support';

type Arguments = Record<string, string>;

const KEEPERS = { keepers: '{ v = "2" }' };
const TEXT = {
  ...{ length: '20', special: 'false', upper: 'false', lower: 'false', number: 'false', override_special: '"#"' },
  ...{ min_lower: '1', min_upper: '1', min_numeric: '1', min_special: '1', ...KEEPERS },
};
const TEXT_DEFAULTS = { special: 'true', upper: 'true', lower: 'true', min_lower: '0', length: '"12"' };

/** For each type: its arguments at first, another value for each argument, and other spellings of the first values. */
const TYPES: Record<string, [base: Arguments, edits: Arguments, respellings?: Arguments]> = {
  random_id: [{ byte_length: '4' }, { byte_length: '8', prefix: '"a-"', ...KEEPERS }],
  random_integer: [
    { min: '1', max: '9' },
    { min: '0', max: '10', seed: '"s"', ...KEEPERS },
  ],
  random_password: [{ length: '12', number: 'true' }, TEXT, TEXT_DEFAULTS],
  random_pet: [{}, { length: '3', prefix: '"a"', separator: '"_"', ...KEEPERS }, { length: '2', separator: '"-"' }],
  random_shuffle: [{ input: '["a", "b"]' }, { input: '["b", "a"]', result_count: '1', seed: '"s"', ...KEEPERS }],
  random_string: [{ length: '12', number: 'true' }, TEXT, TEXT_DEFAULTS],
  random_uuid: [{ keepers: '{ v = 1 }' }, KEEPERS, { keepers: '{ v = "1" }' }],
  local_file: [
    { filename: '"out/NAME"', content: '"a"' },
    { filename: '"out/NAME-2"', content: '"b"', file_permission: '"0600"', directory_permission: '"0700"' },
    { file_permission: '"0777"' },
  ],
};
const OTHER_CONTENTS = {
  content_base64: ['"YQ=="', '"Yg=="'],
  sensitive_content: ['"a"', '"b"'],
  source: ['"a.txt"', '"b.txt"'],
};

const cases: [type: string, name: string, before: Arguments, after: Arguments][] = [
  ...Object.entries(TYPES).flatMap(([type, [base, edits, respellings = {}]]) =>
    [...Object.entries(edits), ...Object.entries(respellings)].map(
      ([name, value], index) => [type, `${name}_${index}`, base, { ...base, [name]: value }] as (typeof cases)[number],
    ),
  ),
  ...Object.entries(OTHER_CONTENTS).map(([name, values]) => {
    const [before, after] = values.map((value) => ({ filename: '"out/NAME"', [name]: value }));
    return ['local_file', name, before, after] as (typeof cases)[number];
  }),
];

/** Each resource has a reader, to which a replacement spreads. */
function configuration(side: 2 | 3) {
  return cases
    .map((each) => {
      const [type, name] = each;
      const body = Object.entries(each[side]).map(
        ([argument, value]) => `${argument} = ${value.replace('NAME', name)}\n`,
      );
      return (
        `resource "${type}" "${name}" {\n${body.join('')}}\n` +
        `resource "terraform_data" "${type}_${name}" {\ntriggers_replace = ${type}.${name}.id\n}\n`
      );
    })
    .join('');
}

const plugins = process.env.PLANWRIGHT_TEST_PLUGIN_DIR;
const canRun = plugins !== undefined && hasProgram('terraform');
const skipped = canRun ? '' : ' (skipped: it needs terraform on PATH and PLANWRIGHT_TEST_PLUGIN_DIR)';

test.runIf(canRun)(
  `the preview's actions are Terraform's for ${cases.length} edits${skipped}`,
  async () => {
    const [base, head] = [configuration(2), configuration(3)];
    const cwd = scratchDir({ 'main.tf': base, 'a.txt': 'a', 'b.txt': 'b' });
    const terraform = async (...args: string[]) => {
      const { code, stdout, stderr } = await runProgram('terraform', args, { cwd, env: { CHECKPOINT_DISABLE: '1' } });
      expect(code, stderr).toBe(0);
      return stdout;
    };
    await terraform('init', `-plugin-dir=${plugins}`);
    await terraform('apply', '-auto-approve');
    writeFiles(cwd, { 'main.tf': head });
    await terraform('plan', '-out=plan');
    const real = JSON.parse(await terraform('show', '-json', 'plan'));

    const { plan, doubted } = await preview(base, head, { 'a.txt': 'a', 'b.txt': 'b' });
    const summary = ({ resource_changes }) =>
      Object.fromEntries(
        resource_changes.map(({ address, change }) => [address, [change.actions, change.replace_paths]]),
      );
    expect(summary(plan)).toEqual(summary(real));
    expect(doubted).toEqual([]);
  },
  300_000,
);
