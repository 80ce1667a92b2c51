import { mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../scripts/bundle.js';

/** Gives the run one scratch folder, removed at the end. A build placed in it finds the App's packages. */
export default function setup(project) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'planwright-test-')));
  symlinkSync(join(ROOT, 'node_modules'), join(scratch, 'node_modules'), 'junction');
  project.provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
