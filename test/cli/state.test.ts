import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { describeWith } from '../support/programs';
import { resourceJson, stateText, terraform } from '../support/states';

const STATE = stateText(
  [
    resourceJson('a', [{}, { deposed: '00000001' }]),
    resourceJson('b', [{ index_key: 'x', dependencies: ['terraform_data.a', 'terraform_data.c'] }]),
    resourceJson('in', [{ index_key: 2 }, { index_key: 10 }], { module: 'module.m[0]', later: true }),
    resourceJson('in', [{}], { module: 'module.m[0].module.n' }),
    resourceJson('in', [{}], { module: 'module.m[1]' }),
  ],
  {
    outputs: {
      secret: { value: 'hunter2', type: 'string', sensitive: true },
      list: { value: [1], type: ['list', 'number'] },
    },
  },
);

function project(files: Record<string, string> = { 'terraform.tfstate': STATE }) {
  const cwd = scratchDir(files);
  const run = (line: string) => runInProcess(line.split(' '), { cwd });
  return {
    run,
    files: () => readdirSync(cwd),
    read: (name = 'terraform.tfstate') => readFileSync(join(cwd, name), 'utf8'),
    list: async (line = '') =>
      (await run(`state list ${line}`.trim())).stdout.replaceAll('terraform_data.', '').trim().split('\n'),
  };
}

describe('state list', () => {
  it('lists in order, by address and by id', async () => {
    const { list } = project();
    expect(await list()).toEqual([
      'a',
      'b["x"]',
      'module.m[0].in[2]',
      'module.m[0].in[10]',
      'module.m[1].in',
      'module.m[0].module.n.in',
    ]);
    expect(await list('module.m[1] terraform_data.b terraform_data.b["x"]')).toEqual(['b["x"]', 'module.m[1].in']);
    expect(await list('-id=in-1 module.m')).toEqual(['module.m[0].in[10]']);
  });
});

describe('state mv', () => {
  it('takes deposed objects along, clears what depended on them, and keeps a backup for each move', async () => {
    const { run, read, files } = project();
    expect(await run('state mv terraform_data.a module.z.terraform_data.c[0]')).toEqual({
      code: 0,
      stdout: 'Move "terraform_data.a" to "module.z.terraform_data.c[0]"\nSuccessfully moved 1 object(s).\n',
      stderr: '',
    });
    const { resources, serial } = JSON.parse(read());
    expect(resources.find(({ name }) => name === 'c').instances).toMatchObject([
      { index_key: 0 },
      { deposed: '00000001' },
    ]);
    expect([resources[0].instances[0].dependencies, serial]).toEqual([undefined, 4]);
    await run('state mv terraform_data.b terraform_data.d');
    const backups = files().filter((name) => /^terraform\.tfstate\.\d+\.backup$/.test(name));
    expect([backups.length, read(backups[0])]).toEqual([2, STATE]);
  });

  it('moves a module with those inside it, even into itself', async () => {
    const { run, list, read } = project();
    await run('state mv module.m[0] module.m[0].module.z');
    expect(await list('module.m[0]')).toEqual([
      'module.m[0].module.z.in[2]',
      'module.m[0].module.z.in[10]',
      'module.m[0].module.z.module.n.in',
    ]);
    expect(read()).toContain('"later": true');
  });

  it.each([
    ['module.plain', [undefined, ['module.keyed.a.b']]],
    ['module.keyed[0]', [['module.plain.module.gone.a.b'], ['module.keyed.a.b']]],
  ])('clears the dependencies that Terraform would, for %s', async (from, left) => {
    const dependents = ['module.plain.module.gone.a.b', 'module.keyed.a.b'].map((on, index_key) => ({
      index_key,
      dependencies: [on],
    }));
    const inside = [from, `${from}.module.n`].map((module) => resourceJson('in', [{}], { module }));
    const { run, read } = project({ 'terraform.tfstate': stateText([resourceJson('a', dependents), ...inside]) });
    expect((await run(`state mv ${from} module.z`)).stdout).toContain(
      '"module.z.module.n"\nSuccessfully moved 2 object(s).',
    );
    expect(JSON.parse(read()).resources[0].instances.map(({ dependencies }) => dependencies)).toEqual(left);
  });

  it('moves to another file, which gets a lineage of its own, or within one file under two names', async () => {
    const { run, list, read } = project();
    await run('state mv -state-out=other.tfstate -backup=before terraform_data.b terraform_data.b');
    expect([await list('-state=other.tfstate'), read('before')]).toEqual([['b["x"]'], STATE]);
    expect(JSON.parse(read('other.tfstate')).lineage).toMatch(/^\w{8}-/);
    await run('state mv -state=other.tfstate -state-out=./other.tfstate terraform_data.b terraform_data.c');
    expect(await list('-state=other.tfstate')).toEqual(['c["x"]']);
  });
});

describe('the state commands', () => {
  it.each([
    ['state mv -dry-run -state-out=new terraform_data.a terraform_data.z', 0, 'Would move'],
    ['state rm -dry-run module.m[1]', 0, 'Would remove module.m[1].terraform_data.in\n'],
    ['taint -allow-missing terraform_data.z', 0, 'Warning: No such resource instance'],
    ['state mv module.m module.z', 1, 'move its instances one by one'],
    ['state mv module.m[0] module.m[1]', 1, 'has that module already'],
    ['state mv terraform_data.a module.z', 1, 'must also be a resource'],
    ['state mv terraform_data.a other.a', 1, "types don't match"],
    ['state mv terraform_data.b terraform_data.a', 1, 'already a resource there'],
    ['state mv terraform_data.b terraform_data.z[0]', 1, 'only be moved to a whole resource'],
    ['state mv terraform_data.b[x] terraform_data.z', 1, 'needs quotes'],
    ['state mv -lock-timeout=5 terraform_data.a terraform_data.z', 1, 'takes a duration'],
    ['state rm module.m.terraform_data.in', 1, 'Nothing in the state matches'],
    ['state list terraform_data.b["y"]', 1, 'Unknown resource instance'],
    ['state list -state=absent', 1, 'No state file was found'],
    ['state list -state=.', 1, 'Failed to load state'],
    ['state show terraform_data.b', 1, 'No instance found'],
    ['taint data.terraform_data.a', 1, 'Only a managed resource'],
    ['untaint terraform_data.a', 1, 'is not tainted'],
    ['force-unlock -force id', 1, 'not locked'],
    ['output -raw list', 1, 'is a list of number'],
    ['output lsit', 1, 'Did you mean "list"?'],
  ])('change nothing for: %s', async (line, code, message) => {
    const { run, read, files } = project();
    const result = await run(line);
    expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringContaining(message)]);
    expect([read(), files()]).toEqual([STATE, ['terraform.tfstate']]);
  });

  it('forget, taint and untaint', async () => {
    const { run, list, read } = project();
    expect((await run('state rm module.m terraform_data.a terraform_data.z')).stdout).toContain('removed 5 resource');
    expect(await list()).toEqual(['b["x"]']);
    await run('taint terraform_data.b["x"]');
    expect((await run('state show terraform_data.b["x"]')).stdout).toContain('# terraform_data.b["x"]: (tainted)\n');
    await run('untaint terraform_data.b["x"]');
    expect(read()).not.toContain('tainted');
  });
});

describe('output', () => {
  it('shows a sensitive value only when asked for it', async () => {
    const { run } = project();
    expect((await run('output')).stdout).toBe('list = tolist([\n  1,\n])\nsecret = <sensitive>\n');
    expect((await run('output -raw secret')).stdout).toBe('hunter2');
  });

  it('succeeds where there is no state', async () => {
    const { run } = project({});
    expect(await run('output')).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('No outputs') });
    expect(await run('output -json')).toMatchObject({ code: 0, stdout: '{}\n' });
  });
});

describeWith('terraform', 'what the commands print', () => {
  it("is Terraform's text", async () => {
    const cwd = scratchDir({
      'main.tf': `
        locals {
          all = {
            map = tomap({ k = "x", j = "\\"$\${y}\\"" }), set = toset(["a"]), lines = "a\\nEOT\\n", empty = [], none = null,
            big = 12345678901234567890.5, json = jsonencode({ a = [1] }), "a b" = true, objects = [{ a = {} }],
          }
        }
        resource "terraform_data" "a" { triggers_replace = merge(local.all, { secret = [1, sensitive(2)] }) }
        output "all" { value = local.all }
        output "nulls" { value = [tostring(null), true ? null : tolist([1]), true ? null : { a = 1 }, true ? null : [1]] }
        output "lines" { value = "é\\nb" }`,
    });
    expect(await terraform(cwd, 'apply -auto-approve')).toMatchObject({ code: 0 });
    const lines = [
      'output',
      'output -json',
      'output -json all',
      'output lines',
      'state show -no-color terraform_data.a',
    ];
    const theirs = await Promise.all(lines.map((line) => terraform(cwd, line)));
    expect(await Promise.all(lines.map((line) => runInProcess(line.split(' '), { cwd })))).toEqual(theirs);
  });
});
