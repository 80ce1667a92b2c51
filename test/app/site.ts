import { randomUUID } from 'node:crypto';
import { afterAll, expect, onTestFinished } from 'vitest';
import { Registration } from '../support/app/registration.js';
import { appVariables, startReplica } from '../support/app/replica.js';
import { scratchDir } from '../support/files';
import { startGitHub } from '../support/github/server.js';
import { builtEntry } from '../support/programs';
import { resource } from '../github/behaviour/driver';

/** Sends a webhook, and gives the outcome of its job. */
export async function deliver(registration, replica, event) {
  const guid = randomUUID();
  expect(await registration.send(event, { guid, url: replica.url })).toBe(200);
  return replica.outcomeOf(guid);
}

/** The stand-in for GitHub with the App registered, for the tests of one file. */
export async function useSite() {
  const registration = new Registration();
  const github = await startGitHub(scratchDir(), registration.routes);
  afterAll(async () => {
    await github.close();
    expect(github.violations).toEqual([]);
  });

  async function start(env = {}) {
    const variables = { ...appVariables(github, registration), PLANWRIGHT_DATA: scratchDir(), ...env };
    const replica = await startReplica(await builtEntry('cli'), variables);
    registration.url = replica.url;
    return Object.assign(replica, { deliver: (event) => deliver(registration, replica, event) });
  }

  return {
    github,
    registration,
    start,
    /** A replica that is killed, and whose deliveries GitHub forgets, when the test ends. */
    async startForTest(env = {}) {
      const replica = await start(env);
      onTestFinished(async () => {
        await replica.stop('SIGKILL');
        registration.deliveries = [];
        github.intercept = undefined;
      });
      return replica;
    },
    openPull: (files = { 'b.tf': resource('b') }) =>
      github.createRepository({ 'main.tf': resource('a') }).openPull(files),
  };
}
