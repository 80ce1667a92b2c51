import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as core from '@actions/core';
import { classifyEvent, handleEvent } from '../github/handle-event';
import { describeFailure } from '../github/session';
import { printable } from '../review/report/escape';
import { readEvent } from './environment';
import { createActionHost, runnerTemp } from './host';
import { showReport } from './show-report';

const { env } = process;
const token = core.getInput('github-token');

function forLog(message: string): string {
  return printable(token ? message.replaceAll(token, '***') : message);
}

/** A cancelled job lets a running engine stop by itself, so that it can save its state. */
function cancellation(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  return controller.signal;
}

async function main(): Promise<void> {
  const event = await readEvent(env);
  if (!classifyEvent(event)) return core.info('This event asks nothing of Planwright.');
  if (!token) throw new Error('The input github-token is empty.');
  await mkdir(runnerTemp(env), { recursive: true });
  const scratch = await mkdtemp(join(runnerTemp(env), 'planwright-run-'));
  try {
    const host = await createActionHost({
      ...{ env, token, scratch },
      repository: event.payload.repository.full_name,
      planPatterns: core.getMultilineInput('plan-json').filter(Boolean),
      now: Date.now,
      logger: { info: (message) => core.info(forLog(message)), warn: (message) => core.warning(forLog(message)) },
      onReport: (report) => showReport(report, env),
      idToken: env.ACTIONS_ID_TOKEN_REQUEST_URL ? core.getIDToken : undefined,
      signal: cancellation(),
    });
    await handleEvent(event, host);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  core.setFailed(forLog(describeFailure(error)));
  if (env.GITHUB_OUTPUT) core.setOutput('passed', false);
});
