/**
 * Each case in faults/ is some files and then all of their diagnostics; a blank line ends it. Titles and lines were
 * compared with Terraform 1.11.4, which adds follow-on errors that are left out here, and lacks the newer constructs.
 */
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lines, load } from './support';

const folder = join(import.meta.dirname, 'faults');

function parseCase(text: string) {
  const sections = text.split(/^-- /m).slice(1);
  const { diagnostics = '', ...files } = Object.fromEntries(
    sections.map((section) => section.split(/ --(?:\n|$)/) as [string, string]),
  );
  const name = Object.values(files).join(' ').replace(/\s+/g, ' ');
  return [name, files, diagnostics.split('\n').filter(Boolean)] as const;
}

describe.each(readdirSync(folder))('%s', (topic) => {
  const cases = readFileSync(join(folder, topic), 'utf8').split('\n\n').map(parseCase);

  it.each(cases)('%s', async (_name, files, expected) => {
    expect(lines((await load(files)).diagnostics)).toEqual(expected);
  });
});
