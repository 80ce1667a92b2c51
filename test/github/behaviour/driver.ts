import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { scratchDir } from '../../support/files';
import { startGitHub } from '../../support/github/server.js';

export interface RunningHost {
  /** Resolves once the event has been handled, or has failed to be. */
  deliver(event: { name: string; payload: object }): Promise<unknown>;
  /** Resolves once the repository has been checked for drift. */
  checkDrift?(repo): Promise<unknown>;
  stop?(): Promise<void>;
}

/** A way to run the pull-request workflow. It must allow real engines, and handle several events at once. */
export interface HostDriver {
  name: string;
  /** The account that the host writes as. */
  login: string;
  /** Endpoints that the stand-in must serve for this host. */
  routes?: object;
  /** The host does one pull request's work in order, so that no run can overtake another. */
  isSerial?: boolean;
  start(github): Promise<RunningHost>;
}

export const SETTINGS = '.github/planwright.yml';

export function resource(name: string, input = name) {
  return `resource "terraform_data" "${name}" {\n  input = "${input}"\n}\n`;
}

/** A project's state, in a file outside the repository. */
export function localState() {
  const path = join(scratchDir(), 'terraform.tfstate');
  const text = () => (existsSync(path) ? readFileSync(path, 'utf8') : '');
  return {
    path,
    backend: `terraform {\n  backend "local" {\n    path = ${JSON.stringify(path)}\n  }\n}\n`,
    names: () =>
      JSON.parse(text() || '{"resources":[]}')
        .resources.filter(({ mode }) => mode === 'managed')
        .map(({ name }) => name),
  };
}

/** Starts the stand-in and the host for the enclosing suite. No test may send GitHub a request that it would reject. */
export function useHost(driver: HostDriver) {
  let host: RunningHost;
  const world = {
    github: undefined,
    login: driver.login,
    isSerial: driver.isSerial ?? false,
    deliver: (event) => host.deliver(event),
    checkDrift: (repo) => host.checkDrift(repo),
    ours: (pull) => pull.comments.filter(({ user }) => user.login === driver.login),
    reviewComment: (pull) => world.ours(pull).find(({ body }) => body.startsWith('<!-- planwright -->')),
    /** Opens a pull request, and has it reviewed. */
    async open(repo, files, options = {}) {
      const pull = repo.openPull(files, options);
      await host.deliver(pull.event());
      return pull;
    },
    /** Comments, and gives the answer, if there is one. */
    async say(pull, login: string, text: string) {
      const event = pull.comment(login, text);
      await host.deliver(event);
      return world
        .ours(pull)
        .find(({ id, body }) => id > event.payload.comment.id && body.startsWith('<!-- planwright-reply'))?.body;
    },
  };
  beforeAll(async () => {
    world.github = await startGitHub(scratchDir(), driver.routes);
    host = await driver.start(world.github);
  });
  afterEach(() => {
    world.github.intercept = undefined;
    expect(world.github.violations.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await host.stop?.();
    await world.github.close();
  });
  return world;
}

export type World = ReturnType<typeof useHost>;

/** Holds up the first request that `matches`, until it is released. */
export function holdRequest(github, matches: (request) => boolean) {
  let release, arrive;
  const released = new Promise((resolve) => (release = resolve));
  const arrived = new Promise((resolve) => (arrive = resolve));
  github.intercept = async (request) => {
    if (!matches(request)) return;
    github.intercept = undefined;
    arrive();
    await released;
  };
  return { arrived, release };
}
