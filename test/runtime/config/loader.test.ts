import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assembleModule } from '../../../src/runtime/config/assemble';
import { parseBytes } from '../../../src/runtime/config/files';
import { ModuleLoader } from '../../../src/runtime/config/loader';
import { autoVariableFiles, parseVariableFile, readVariableFile } from '../../../src/runtime/config/variable-files';
import { openDirectory } from '../../../src/runtime/sources/directory-tree';
import { recordingTree } from '../../../src/runtime/sources/recording-tree';
import { scratchDir } from '../../support/files';
import { lines, load } from './support';

describe('the files of a module', () => {
  it("leave out editors' files, and a .tf file that a .tofu file replaces", async () => {
    const ignored = ['.#a.tf', '#a.tf#', 'a.tf~', 'a.tf.bak', 'sub.tf/a.tf', 'a.tf', 'b.tf.json'];
    const module = await load({
      ...Object.fromEntries(ignored.map((name) => [name, 'not valid {'])),
      'a.tofu': '',
      'a.tf.json': '{}',
      'b.tofu.json': '{}',
    });
    expect(module.files.map(({ name }) => name)).toEqual(['a.tf.json', 'a.tofu', 'b.tofu.json']);
    expect(module).toMatchObject({ diagnostics: [], incomplete: false });
  });

  it('are named when they cannot be read', async () => {
    const dir = scratchDir();
    symlinkSync('missing', join(dir, 'link.tf'));
    const module = await new ModuleLoader().load(openDirectory(dir), '.', 'app');
    expect(lines(module.diagnostics)).toEqual(['error Failed to read file: There is no file app/link.tf.']);
    expect(module.incomplete).toBe(true);
  });

  it('give their independent faults, and none that follows from a syntax error', async () => {
    const module = await load({
      'a.tf': 'variable "count" {}\noutput "a" {\n  value = = 1\n}\n',
      'b.tf': 'output "b" {}\n',
      'override.tf': 'locals { lost = 1 }\n',
    });
    expect(module.incomplete).toBe(true);
    expect(lines(module.diagnostics).map((line) => line.split(': ')[0])).toEqual([
      'error a.tf:1:10 Invalid variable name',
      'error a.tf:3:11 Invalid expression',
      'error b.tf:1:12 Missing required argument',
    ]);
  });

  it('never make the loader throw, and explain any gap in the module', () => {
    const valid = JSON.stringify({
      variable: { a: { type: 'list(string)', default: ['x'] } },
      terraform: { required_providers: { a: { source: 'a/b', configuration_aliases: ['a.c'] } } },
      resource: { a_b: { c: { provider: 'a.c', lifecycle: [{ ignore_changes: ['x[0]'] }], x: '${var.a[0]}\n' } } },
      import: [{ to: 'a_b.c[1]', id: '1' }],
    });
    const edit = fc.tuple(fc.nat(valid.length), fc.nat(8), fc.constantFrom('', 'null', ...'{}[]",:\\$.1'));
    fc.assert(
      fc.property(edit, ([at, length, inserted]) => {
        const text = valid.slice(0, at) + inserted + valid.slice(at + length);
        const module = assembleModule([parseBytes('main.tf.json', Buffer.from(text))]);
        expect(!module.incomplete || module.diagnostics.length > 0).toBe(true);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('the loader', () => {
  it('shares what two revisions have in common, and still reads each', async () => {
    const files = { 'same/main.tf': 'variable "a" {}', 'edited/a.tf': 'variable "a" {}', 'edited/b.tf': '' };
    const reads = { files: new Set<string>(), listings: new Set<string>() };
    const base = openDirectory(scratchDir(files));
    const head = recordingTree(openDirectory(scratchDir({ ...files, 'edited/b.tf': 'variable "b" {}' })), reads);
    const loader = new ModuleLoader();

    expect(await loader.load(base, 'same')).toBe(await loader.load(head, 'same'));
    expect([...reads.files]).toEqual(['same/main.tf']);
    const [before, after] = [await loader.load(base, 'edited'), await loader.load(head, 'edited')];
    expect([[...before.variables.keys()], [...after.variables.keys()]]).toEqual([['a'], ['a', 'b']]);
    expect(after.files[0]).toBe(before.files[0]);
  });
});

describe('variable files', () => {
  it('are listed from the lowest precedence to the highest', () => {
    const names = ['terraform.tfvars', 'terraform.tfvars.json', 'a.auto.tfvars.json', 'b.auto.tfvars'];
    const dir = scratchDir(Object.fromEntries([...names, 'prod.tfvars'].map((name) => [name, ''])));
    expect(autoVariableFiles(openDirectory(dir), '.')).toEqual(names);
  });

  it('are confidential, and hold no templates in JSON', () => {
    const { values } = parseVariableFile('a.tfvars.json', Buffer.from('{"//": "note", "__proto__": "${x}"}'));
    expect([...values]).toMatchObject([
      ['__proto__', { file: { confidential: true }, expression: { value: { value: '${x}' } } }],
    ]);
  });

  it('cannot declare a variable, or be missing', () => {
    const tree = openDirectory(scratchDir({ 'a.tfvars': 'variable "a" {}' }));
    expect(lines(['a.tfvars', 'b.tfvars'].flatMap((name) => readVariableFile(tree, name).diagnostics))).toEqual([
      'error a.tfvars:1:1 Variable declaration in .tfvars file: A variable file only gives values, as NAME = VALUE. Declare variables in a .tf file.',
      'error Failed to read variables file: There is no file b.tfvars.',
    ]);
  });
});
