import { format } from 'prettier';
import { describe, expect, it } from 'vitest';
import { loadSettings } from '../../../src/review/settings/load';
import { settingsJsonSchema } from '../../../src/review/settings/schema';
import { DEFAULT_SETTINGS } from '../../../src/review/settings/settings';
import { openConfinedDirectory } from '../../../src/runtime/sources/directory-tree';
import { scratchDir } from '../../support/files';

const load = (text: string | Buffer) =>
  loadSettings(openConfinedDirectory(scratchDir({ '.github/planwright.yml': text })));

describe('settings', () => {
  it.each(['', '# nothing\n', 'gate:\n  # require: apply\nprojects:\n'])('has defaults for %j', async (text) => {
    expect(await load(text)).toEqual({ settings: DEFAULT_SETTINGS, diagnostics: [] });
  });

  it('reads anchors, a byte-order mark and CRLF', async () => {
    const { settings } = await load(
      '\ufeffprojects:\r\n  - &first { dir: ./a/, engine: tofu, workspace: dev }\r\n  - <<: *first\r\n    workspace: prod\r\ngate: { block: [destroy] }',
    );
    expect(settings.projects).toEqual([
      { dir: 'a', engine: 'tofu', workspace: 'dev' },
      { dir: 'a', engine: 'tofu', workspace: 'prod' },
    ]);
    expect(settings.gate).toEqual({ require: 'plan', block: ['destroy'] });
  });

  it.each([
    ['engine: preview\ngates: {}', 2, 'gates is not a setting. Did you mean "gate"?'],
    ['projects:\n  - dir: a\n    var_file: [a]', 3, 'projects[0].var_file is not a setting. Did you mean "var_files"?'],
    ['apply:\n  reviewers: 2', 2, 'apply.reviewers is not a setting. The keys here are approvals, branches, on_merge.'],
    [
      '\nengine: terrafrom',
      2,
      'engine must be one of preview, native, terraform, tofu, terragrunt. Did you mean "terraform"?',
    ],
    ['gate:\n  block:\n    - warning\n    - destroys', 4, 'Did you mean "destroy"?'],
    ['ignore: test', 1, 'ignore must be a list.'],
    ['projects:\n  - name: a', 2, 'projects[0].dir is required.'],
    ['projects:\n  - dir: ../a', 2, 'projects[0].dir must be a path inside the repository.'],
    ['projects:\n  - dir: a\n    var_files: [../../b]', 3, 'projects[0].var_files[0] must be a path inside'],
    ['projects:\n  - dir: a\n    workspace: -x; y', 3, 'projects[0].workspace may hold only'],
    ['projects:\n  - dir: a\n  - dir: a', 3, 'An earlier project is also called "a".'],
    ['modules:\n  hosts: ["https://example.com"]', 2, 'not a URL'],
    ['engine: tofu\nengine: tofu', 2, 'Map keys must be unique'],
    ['- a', 1, 'The file must be a mapping.'],
    ['a: &a [*a]', 1, 'circular'],
  ])('locates the fault in %j', async (text, line, detail) => {
    const { diagnostics, settings } = await load(text);
    expect(diagnostics).toMatchObject([
      {
        severity: 'error',
        detail: expect.stringContaining(detail),
        range: { filename: '.github/planwright.yml', start: { line } },
      },
    ]);
    expect(settings).toMatchObject({ engine: 'preview', comment: { detail: 'addresses' } });
  });

  const TEXT = 'engine: tofu\r\nprojects:\r\n  - { dir: a, name: café du nord }\r\n';
  it.each([
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), []],
    ['UTF-16LE', Buffer.from(TEXT, 'utf16le'), []],
    ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16(), []],
    ['lines that end in CR', TEXT.replaceAll('\n', ''), []],
    ['a combining accent', TEXT.normalize('NFD'), []],
    ['Windows-1252', Buffer.from(TEXT, 'latin1'), [{ severity: 'warning', range: { start: { line: 3 } } }]],
  ])('reads %s', async (_, content, diagnostics) => {
    expect(await load(content)).toMatchObject({
      settings: { engine: 'tofu', projects: [{ dir: 'a', name: 'café du nord' }] },
      diagnostics,
    });
  });

  it('reads other spellings whose meaning is plain, and leaves the values under assume alone', async () => {
    const { settings } = await load(`
      Engine: Preview
      gate: { require: APPLY, block: [Destroy, unmoved_rename] }
      apply: { approvals: "2", on_merge: Yes }
      projects: [{ dir: envs\\Prod, version: v1.9.8, assume: { var.A: "Yes" } }]`);
    expect(settings).toMatchObject({
      engine: 'preview',
      gate: { require: 'apply', block: ['destroy', 'unmoved-rename'] },
      apply: { approvals: 2, on_merge: true },
      projects: [{ dir: 'envs/Prod', version: '1.9.8', assume: { 'var.A': 'Yes' } }],
    });
  });

  it('has its JSON Schema published (vitest --update writes it)', async () => {
    const text = await format(JSON.stringify(settingsJsonSchema(), null, 2), { parser: 'json', printWidth: 120 });
    await expect(text).toMatchFileSnapshot('../../../schema/planwright.schema.json');
  });
});
