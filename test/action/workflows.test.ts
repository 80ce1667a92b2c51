import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/bundle.js';
import { scratchDir } from '../support/files';

const read = (name: string) => ({ name, content: readFileSync(join(ROOT, name), 'utf8') });
const filesIn = (dir: string) => readdirSync(join(ROOT, dir)).map((name) => `${dir}/${name}`);

const pages = ['README.md', ...filesIn('docs')].filter((name) => name.endsWith('.md') && existsSync(join(ROOT, name)));
const documented = pages
  .map(read)
  .flatMap(({ name, content }) =>
    [...content.matchAll(/^```ya?ml\n([^]*?)^```/gm)]
      .filter(([, block]) => /^jobs:/m.test(block))
      .map(([, block], index) => ({ name: `${name}, workflow ${index + 1}`, content: block })),
  );

let parser;
beforeAll(async () => {
  // The package is published for bundlers: Node cannot import it as it is.
  const outfile = join(scratchDir(), 'parser.cjs');
  const contents = `export * from '@actions/workflow-parser'; export * from '@actions/workflow-parser/actions/action-parser';`;
  await build({ stdin: { contents, resolveDir: ROOT }, outfile, bundle: true, platform: 'node' });
  parser = createRequire(import.meta.url)(outfile);
});

async function workflowFaults(file) {
  const { context, value } = parser.parseWorkflow(file, new parser.NoOperationTraceWriter());
  if (value) await parser.convertWorkflowTemplate(context, value);
  return context.errors.getErrors().map(({ message }) => message);
}

it('action.yml passes GitHub’s parser', () => {
  const { context } = parser.parseAction(read('action.yml'), new parser.NoOperationTraceWriter());
  expect(context.errors.getErrors()).toEqual([]);
});

it.each([...filesIn('.github/workflows').map(read), ...documented])('$name passes GitHub’s parser', async (file) => {
  expect(await workflowFaults(file)).toEqual([]);
  const steps = Object.values(parse(file.content).jobs).flatMap((job) => job.steps ?? []);
  const given = steps
    .filter(({ uses }) => /planwright|^\.\/$/.test(uses))
    .flatMap((step) => Object.keys(step.with ?? {}));
  expect(Object.keys(parse(read('action.yml').content).inputs)).toEqual(expect.arrayContaining(given));
});

it('finds the documented workflows, and would notice a fault in one', async () => {
  const [{ name, content }] = documented;
  expect(await workflowFaults({ name, content: content.replace('runs-on', 'run-on') })).not.toEqual([]);
});
