import { expect, it } from 'vitest';
import { findUnformatted } from '../../src/review/findings/format';
import { previewChange, revisionOf, SETTINGS } from '../support/review';

async function unformatted(files, edits, ignore: string[] = []) {
  return findUnformatted(await revisionOf(files), await revisionOf(files, edits), ignore);
}

it('offers the new text of the lines that the change wrote, and of no others', async () => {
  const base = 'locals {\n  a = 1\n\nold=1\n}\n';
  const head = 'locals {\n  a = 1\nlonger="${var.x}"\n b=2\n\nold=1\n\n c=3\n}\n';
  const edits = [
    { line: 3, endLine: 4, replacement: '  longer = var.x\n  b      = 2' },
    { line: 8, endLine: 8, replacement: '  c = 3' },
  ];
  expect(await unformatted({ 'main.tf': base }, { 'main.tf': head })).toEqual([{ path: 'main.tf', edits }]);
  const windows = { 'main.tf': `\ufeff${head.replaceAll('\n', '\r\n')}` };
  expect(await unformatted({ 'main.tf': base }, windows)).toEqual([{ path: 'main.tf', edits }]);
});

it('offers no half of a rewrite that spans lines', async () => {
  const found = await unformatted({}, { 'main.tf': 'locals {\n  a = "${f(\n    1\n  )}"\n}\n' });
  expect(found).toEqual([{ path: 'main.tf', edits: [] }]);
});

it('names files whose lines may hold secrets, and quotes none of those', async () => {
  const main =
    'variable "pin" {\n  sensitive = true\n\ndefault="hunter2"\n}\nlocals {\ndb_password="hunter2-x9!"\nb=sensitive("hunter2")\n}\n';
  expect(await unformatted({}, { 'main.tf': main, 'prod.tfvars': 'a="hunter2"\n' })).toEqual([
    { path: 'main.tf', edits: [] },
    { path: 'prod.tfvars', edits: [] },
  ]);
});

it('passes over what is unchanged, formatted, deleted, broken, hidden, ignored or in another language', async () => {
  const sloppy = 'locals {\na=1\n}\n';
  const edits = {
    'good.tf': 'locals {}\n',
    'gone.tf': null,
    'broken.tf': 'a={\n',
    '.terraform/a.tf': sloppy,
    'vendor/a.tf': sloppy,
    'a.tf.json': '{"a":1}',
  };
  expect(await unformatted({ 'old.tf': sloppy, 'gone.tf': sloppy }, edits, ['vendor'])).toEqual([]);
});

it.each([
  ['format', false],
  ['warning, destroy', true],
])('under gate.block: [%s], passing is %s', async (block, passed) => {
  const files = { [SETTINGS]: `gate:\n  block: [${block}]\n`, 'main.tf': 'locals {}\n' };
  const { review } = await previewChange(files, { 'main.tf': 'locals {\na=1\n}\n' });
  expect(review.unformatted).toMatchObject([{ path: 'main.tf' }]);
  expect(review.verdict.passed).toBe(passed);
});
