/** A check for drift as the runner shows it: log, job summary and outputs. */
import { writeFile } from 'node:fs/promises';
import * as core from '@actions/core';
import type { Report } from '../github/host';
import { isClean, type Drift } from '../review/drift/causes';
import { driftMarkdown, driftText } from '../review/drift/report';
import { PLAIN } from '../review/report/colors';
import { printable } from '../review/report/escape';
import type { Environment } from './environment';
import { writePlansFolder } from './plans-folder';

const MAX_SUMMARY_BYTES = 1024 * 1024;

export async function showDrift(drift: Drift, detail: Report['detail'], env: Environment): Promise<void> {
  core.info(printable(await driftText(drift, PLAIN, detail)));
  if (env.GITHUB_STEP_SUMMARY)
    await writeFile(env.GITHUB_STEP_SUMMARY, await driftMarkdown(drift, detail, MAX_SUMMARY_BYTES));
  core.setOutput('passed', isClean(drift));
  core.setOutput(
    'drifted',
    drift.projects.some(({ status }) => status === 'drifted'),
  );
  await writePlansFolder(
    drift.projects.map(({ result }) => result),
    env,
  );
}
