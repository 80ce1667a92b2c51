import type { ReviewContext, ReviewRequest } from '../../src/review/context';
import { previewRevisions } from '../../src/review/review';
import { loadSettings } from '../../src/review/settings/load';
import { directoryRevision } from '../../src/runtime/sources/working-revision';
import { scratchDir } from './files';
import { editFiles, GIT_ENV, type Edits } from './git';

export const SETTINGS = '.github/planwright.yml';

export const resource = (name: string, input = '1') => `resource "terraform_data" "${name}" {\n  input = ${input}\n}\n`;
export const call = (name: string, source: string, rest = '') =>
  `module "${name}" {\n  source = "${source}"\n${rest}\n}\n`;
export const backend = (key: string) => `terraform {\n  backend "s3" {\n    bucket = "b"\n    key = "${key}"\n  }\n}\n`;

export const revisionOf = (...layers: Edits[]) => directoryRevision(layers.reduce(editFiles, scratchDir()), GIT_ENV);

export function reviewContext(overrides: Partial<ReviewContext> = {}): ReviewContext {
  return {
    env: { ...GIT_ENV, TF_CLI_CONFIG_FILE: '/dev/null' },
    now: Date.now,
    workDir: scratchDir(),
    secrets: [],
    modules: { offline: true, cacheDir: scratchDir(), hosts: [], tokens: new Map() },
    ...overrides,
  };
}

/** Previews `edits` laid over `files`. */
export async function previewChange(
  files: Edits,
  edits: Edits,
  options: Partial<ReviewRequest> = {},
  context = reviewContext(),
) {
  const [base, head] = await Promise.all([revisionOf(files), revisionOf(files, edits)]);
  const request = { base, head, settings: await loadSettings(base.tree), ...options };
  const previewed = await previewRevisions(request, context);
  return { request, context, previewed, review: previewed.review };
}
