import { describe, expect, it } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';

describe('validate', () => {
  const faulty = { 'main.tf': 'variable "size" {}\nresource "terraform_data" "a" {\n  input = var.szie\n}\n' };

  it('accepts a valid configuration whose variables are not set', async () => {
    const cwd = scratchDir({ 'main.tf': 'variable "size" {}\noutput "o" { value = var.size + 1 }' });
    expect(await runInProcess(['validate'], { cwd })).toEqual({
      code: 0,
      stdout: 'Success! The configuration is valid.\n',
      stderr: '',
    });
  });

  it('shows the line and the nearest name', async () => {
    const { code, stderr } = await runInProcess(['validate'], { cwd: scratchDir(faulty) });
    expect(code).toBe(1);
    expect(stderr).toContain('input = var.szie');
    expect(stderr).toContain('Did you mean "size"?');
  });

  it("prints Terraform's JSON", async () => {
    const { code, stdout } = await runInProcess(['validate', '-json'], { cwd: scratchDir(faulty) });
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      format_version: '1.0',
      valid: false,
      error_count: 1,
      warning_count: 0,
      diagnostics: [
        {
          summary: 'Reference to undeclared input variable',
          range: { filename: 'main.tf', start: { line: 3, column: 11 } },
        },
      ],
    });
  });
});

describe('console', () => {
  const files = {
    'main.tf': `variable "name" { default = "web" }
      variable "unset" {}
      locals { secret = sensitive("hunter2") }
      resource "terraform_data" "a" { input = var.name }`,
  };
  const ask = (input: string, cwd = scratchDir(files), ...flags: string[]) =>
    runInProcess(['console', ...flags], { cwd, input });

  it.each([
    ['1\nupper(var.name)\n', '"WEB"\n'],
    ['[\n  1,\n  2,\n][1]', '2\n'],
    ['<<EOT\na\nEOT\n', '<<EOT\na\n\nEOT\n'],
    ['local.secret', '(sensitive value)\n'],
    ['terraform_data.a.id', '(known after apply)\n'],
    ['var.unset', '(known after apply)\n'],
    ['length(uuid())', '36\n'],
    [
      'type({ a = [1], b = tolist(["x"]) })',
      'object({\n    a: tuple([\n        number,\n    ]),\n    b: list(string),\n})\n',
    ],
    ['1\nexit\n2', '1\n'],
  ])('answers %j', async (input, stdout) => {
    expect(await ask(input)).toEqual({ code: 0, stdout, stderr: '' });
  });

  it('reads the state and its flags', async () => {
    const cwd = scratchDir(files);
    expect((await runInProcess(['apply', '-auto-approve', '-var', 'unset=1'], { cwd })).code).toBe(0);
    expect((await ask('"${terraform_data.a.output} ${var.name}"', cwd, '-var', 'name=api')).stdout).toBe('"web api"\n');
  });

  it('stops at the first error of piped input', async () => {
    const { code, stdout, stderr } = await ask('1\nlocal.nope\n2');
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toContain('Reference to undeclared local value');
  });
});
