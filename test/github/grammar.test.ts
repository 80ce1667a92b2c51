import { expect, it } from 'vitest';
import { parseComment } from '../../src/github/commands/grammar';

it.each([
  ['/plan', { name: 'plan', operands: [] }],
  ['  /APPLY prod test \r\n', { name: 'apply', operands: ['prod', 'test'] }],
  [
    'Looks `good`.\n\n/apply -p a --project=b -d envs/a -W blue',
    { names: ['a', 'b'], dirs: ['envs/a'], workspaces: ['blue'] },
  ],
  ['Atlantis   Plan -d "my dir"', { name: 'plan', dirs: ['my dir'] }],
  ['> quoted\n\n/plan', { name: 'plan' }],
  ['```\n/apply\n```\n/plan', { name: 'plan' }],
  ['/apply prod <!-- as agreed --> <!-- on\ntwo lines -->', { name: 'apply', operands: ['prod'] }],
  ['/plan<!-- again -->', { name: 'plan', operands: [] }],
  ['/apply <!-- prod', { operands: ['<>'] }],
  ['/unlock -force', { name: 'unlock', force: true }],
  [
    '/state  MV --dry-run a.b["x y"] \'c.d["z"]\'',
    { name: 'state mv', dryRun: true, operands: ['a.b["x y"]', 'c.d["z"]'] },
  ],
  ['/state mv `a.b` `c.d`', { dryRun: false, operands: ['a.b', 'c.d'] }],
])('reads %j', (body, command) => expect(parseComment(body)).toMatchObject(command));

it.each([
  ['/paln', 'Did you mean `/plan`?'],
  ['atlantis aply', 'Did you mean `/apply`?'],
  ['terraform apply -auto-approve', 'Did you mean `/apply`?'],
  ['/state move a.b c.d', 'Did you mean `/state mv`?'],
  ['/state list', 'has only `/state mv`'],
  ['/state rm a.b', 'Add a `removed` block'],
  ['atlantis state rm a.b', 'Add a `removed` block'],
  ['atlantis import -d prod a.b i-123', 'Add an `import` block'],
  ['/import a.b["x"] i-123', 'Add an `import` block'],
  ['atlantis approve_policies', 'comment `/accept`'],
  ['/apply -dry-run', 'does not take `-dry-run`'],
  ['/apply -target=a.b', 'does not take `-target=a.b`'],
  ['/apply -p', '`-p` needs a value'],
  ['/apply "prod', 'is not closed'],
  ['/plan\n/apply', 'one command in each comment'],
])('hints at %j', (body, hint) => expect(parseComment(body)).toEqual({ hint: expect.stringContaining(hint) }));

it.each([
  'Please /apply this',
  '`/apply`',
  '`code that runs\n/apply\non`',
  '> /apply',
  '> A quote that runs on\n/apply',
  '    /apply',
  '\t/apply',
  '```sh\n/apply\n```',
  '~~~\n/apply',
  '````\n```\n/apply\n```\n````',
  '- ```\n  /apply\n  ```',
  '<!--\n/apply\n-->',
  '<pre>\n/apply\n</pre>',
  '<blockquote>\n\n/apply\n\n</blockquote>',
  '<!-- planwright-reply -->\n/apply',
  '/apply/to/this/path',
  '<!-- hidden --> /apply',
  '/import the issues',
  '/cancel',
  'terraform import a.b i-123',
  'terraform state rm a.b',
  '/approve',
  '/hold',
  'terraform plan fails for me',
  '/statement',
])('ignores %j', (body) => expect(parseComment(body)).toBeUndefined());
