/** A review as the runner shows it: log, annotations, job summary, outputs and the step's result. */
import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as core from '@actions/core';
import { annotationsOf } from '../github/annotations';
import type { Report } from '../github/host';
import { PLAIN } from '../review/report/colors';
import { printable } from '../review/report/escape';
import { jsonReport } from '../review/report/json';
import { totalChanges } from '../review/report/summary';
import { terminalReport } from '../review/report/terminal';
import type { Environment } from './environment';
import { runnerTemp } from './host';

const MAX_SUMMARY_BYTES = 1024 * 1024;

/** The runner shows no more of each level for one step. */
const MAX_ANNOTATIONS = 10;

const COUNTS = ['add', 'change', 'destroy', 'replace', 'move', 'import', 'forget'] as const;

function annotate({ review }: Report): void {
  const annotations = annotationsOf(review);
  for (const level of ['error', 'warning'] as const) {
    for (const { title, message, place } of annotations
      .filter((item) => item.level === level)
      .slice(0, MAX_ANNOTATIONS)) {
      const { path: file, line: startLine, endLine, column: startColumn, endColumn } = place ?? {};
      core[level](message, { title, file, startLine, endLine, startColumn, endColumn });
    }
  }
}

async function setOutputs({ review }: Report, env: Environment): Promise<void> {
  const path = join(await mkdtemp(join(runnerTemp(env), 'planwright-report-')), 'report.json');
  await writeFile(path, jsonReport(review));
  const totals = totalChanges(review.projects);
  core.setOutput('passed', review.verdict.passed);
  for (const count of COUNTS) core.setOutput(count, totals[count]);
  core.setOutput('report-path', path);
}

export async function showReport(report: Report, env: Environment): Promise<void> {
  const { review, detail, state, statusSet, description } = report;
  core.info(printable(await terminalReport(review, PLAIN, detail)));
  annotate(report);
  if (env.GITHUB_STEP_SUMMARY) await writeFile(env.GITHUB_STEP_SUMMARY, await report.markdown(MAX_SUMMARY_BYTES));
  await setOutputs(report, env);
  // A pending status turns green later, while a failed job would stay red. With no status, the job is the gate.
  const fails = state === 'failure' || (state === 'pending' && !statusSet);
  core.info(printable(`Gate: ${state}. ${description}`));
  process.exitCode = fails ? 1 : 0;
}
