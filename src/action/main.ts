import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as core from '@actions/core';
import { classifyEvent, handleEvent } from '../github/handle-event';
import type { Report } from '../github/host';
import { describeFailure } from '../github/session';
import { printable } from '../review/report/escape';
import { readEvent } from './environment';
import { createActionHost, runnerTemp } from './host';
import type { AppKey } from './identity';
import { writePlansFolder } from './plans-folder';
import { showReport } from './show-report';

const { env } = process;
const token = core.getInput('github-token');
const tokens = new Set([token].filter(Boolean));

function forLog(message: string): string {
  return printable([...tokens].reduce((text, secret) => text.replaceAll(secret, '***'), message));
}

/** GitHub gives a fork's run no secrets, so an App whose key is empty leaves the run to the token. */
function appKey(): AppKey | undefined {
  const [id, privateKey] = [core.getInput('app-id'), core.getInput('private-key')];
  if (privateKey && !id) throw new Error('The input private-key needs the input app-id.');
  if (id && !privateKey) core.warning('The input private-key is empty, so github-token is used in place of the App.');
  return privateKey ? { id, privateKey } : undefined;
}

/** An outline has no values, and a tool that checks it would find nothing wrong. */
async function onReport(report: Report): Promise<void> {
  await showReport(report, env);
  await writePlansFolder(
    report.review.projects.filter(({ name }) => !report.outlined.includes(name)),
    env,
  );
}

const unsavedStates: string[] = [];

function onUnsavedStates(paths: readonly string[]): void {
  unsavedStates.push(...paths);
  core.setOutput('unsaved-state-path', unsavedStates.join('\n'));
}

function fail(message: string): void {
  core.setFailed(forLog(message));
  if (env.GITHUB_OUTPUT) core.setOutput('passed', false);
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
  const app = appKey();
  if (!token && !app) throw new Error('The input github-token is empty.');
  await mkdir(runnerTemp(env), { recursive: true });
  const scratch = await mkdtemp(join(runnerTemp(env), 'planwright-run-'));
  try {
    const host = await createActionHost({
      ...{ env, token, app, scratch, onReport, onUnsavedStates },
      onToken: (made) => tokens.add(made),
      repository: event.payload.repository.full_name,
      planPatterns: core.getMultilineInput('plan-json').filter(Boolean),
      now: Date.now,
      logger: { info: (message) => core.info(forLog(message)), warn: (message) => core.warning(forLog(message)) },
      onDrift: async (drift, detail) => (await import('./show-drift')).showDrift(drift, detail, env),
      idToken: env.ACTIONS_ID_TOKEN_REQUEST_URL ? core.getIDToken : undefined,
      signal: cancellation(),
    });
    const shortfall = await handleEvent(event, host);
    if (shortfall !== undefined) fail(shortfall);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => fail(describeFailure(error)));
