/** The operator's settings. Probot reads its own variables. */
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import picomatch from 'picomatch';
import type { Environment } from '../runtime/sources/git/run-git';
import { fault } from '../runtime/state/fault';
import { REMEMBERED_SECONDS } from './queue/store';

export interface AppConfig {
  readonly dataDir: string;
  readonly databaseUrl?: string;
  /** How many jobs this replica runs at once. */
  readonly concurrency: number;
  readonly previews: { readonly workers: number; readonly seconds: number; readonly megabytes: number };
  readonly cacheBytes: number;
  readonly drainSeconds: number;
  /** The time between checks for drift; 0 for none. */
  readonly driftHours: number;
  /** Whether engines that run the code of `owner/name` are allowed. */
  readonly mayRunCode: (repository: string) => boolean;
  readonly moduleHosts: readonly string[];
  readonly digestKey?: string;
  /** For the workers, and so for git and the repositories' code. */
  readonly childEnv: Environment;
}

/** `NODE_OPTIONS` is among them because it can make a worker read the others from a file. */
const OWN_VARIABLES =
  /^(APP_ID|PRIVATE_KEY.*|WEBHOOK_.*|GITHUB_CLIENT_.*|(DATABASE|REDIS)_URL|SENTRY_DSN|PLANWRIGHT_.*|NODE_OPTIONS)$/;

/** A worker reads these when it installs a project's version. The key is a public one. */
const RELEASE_VARIABLES = /^PLANWRIGHT_(TERRAFORM|TOFU)_(MIRROR|KEY)$/;

/** What the PostgreSQL client adds to an address. The `pg` backend's own variables start with `PG_`. */
const DATABASE_VARIABLES = /^PG[A-Z]/;

/** A shorter secret could be part of `PATH` by chance. */
const SHORTEST_DISTINCT_SECRET = 12;

function childEnvironment(env: Environment): Environment {
  const secrets = [env.PRIVATE_KEY, env.WEBHOOK_SECRET, env.DATABASE_URL].flatMap((secret) => secret || []);
  const holds = (value: string, secret: string): boolean =>
    secret.length < SHORTEST_DISTINCT_SECRET ? value === secret : value.includes(secret);
  const isOurs = ([name, value = '']: [string, string | undefined]): boolean =>
    (OWN_VARIABLES.test(name) && !RELEASE_VARIABLES.test(name)) ||
    (Boolean(env.DATABASE_URL) && DATABASE_VARIABLES.test(name)) ||
    secrets.some((secret) => holds(value, secret));
  return Object.fromEntries(Object.entries(env).filter((variable) => !isOurs(variable)));
}

export function wholeNumber(env: Environment, name: string, fallback: number, least = 1, most = 1_000_000): number {
  const text = env[name];
  if (!text) return fallback;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw fault(`Invalid ${name}`, `It must be a whole number from ${least} to ${most}, not ${JSON.stringify(text)}.`);
}

function list(text = ''): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

function repositoryMatcher(patterns: readonly string[]): (repository: string) => boolean {
  const odd = patterns.find((pattern) => !/^[\w.*-]+\/[\w.*-]+$/.test(pattern));
  if (odd !== undefined) {
    const detail = `Each entry is OWNER/NAME, in which * stands for any text. ${JSON.stringify(odd)} is not.`;
    throw fault('Invalid PLANWRIGHT_RUN_CODE', detail);
  }
  return picomatch([...patterns], { nocase: true, dot: true });
}

export function readConfig(env: Environment, cwd: string): AppConfig {
  return {
    dataDir: resolve(cwd, env.PLANWRIGHT_DATA || '.planwright'),
    databaseUrl: env.DATABASE_URL || undefined,
    concurrency: wholeNumber(env, 'PLANWRIGHT_CONCURRENCY', 8),
    previews: {
      workers: wholeNumber(env, 'PLANWRIGHT_WORKERS', Math.min(4, Math.max(2, availableParallelism()))),
      seconds: wholeNumber(env, 'PLANWRIGHT_PREVIEW_SECONDS', 180),
      megabytes: wholeNumber(env, 'PLANWRIGHT_PREVIEW_MB', 1024, 64),
    },
    cacheBytes: wholeNumber(env, 'PLANWRIGHT_CACHE_MB', 5120, 0) * 2 ** 20,
    drainSeconds: wholeNumber(env, 'PLANWRIGHT_DRAIN_SECONDS', 600, 0),
    driftHours: wholeNumber(env, 'PLANWRIGHT_DRIFT_HOURS', 0, 0, REMEMBERED_SECONDS / 3600),
    mayRunCode: repositoryMatcher(list(env.PLANWRIGHT_RUN_CODE)),
    moduleHosts: list(env.PLANWRIGHT_MODULE_HOSTS),
    digestKey: env.PLANWRIGHT_DIGEST_KEY || undefined,
    childEnv: childEnvironment(env),
  };
}
