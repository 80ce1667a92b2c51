/** PostgreSQL's connection strings and variables, as settings for the `pg` package. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ClientConfig } from 'pg';
import type { BackendContext } from './backend';
import { rejectSetting } from './settings';

const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)*))\s*/gy;
const URL_FORM =
  /^postgres(?:ql)?:\/\/(?:([^:@/]*)(?::([^/]*))?@)?(\[[^\]]*\]|[^:/?]*)(?::(\d*))?(?:\/([^?]*))?(?:\?(.*))?$/;

const VARIABLES: Readonly<Record<string, string>> = { dbname: 'PGDATABASE' };

type Keyword = (name: string) => string | undefined;

export function connectionConfig(connection: string, { dir, env }: BackendContext): ClientConfig {
  const given = parseConnection(connection);
  const keyword: Keyword = (name) => given.get(name) || env[VARIABLES[name] ?? `PG${name.toUpperCase()}`] || undefined;
  const host = keyword('host') ?? 'localhost';
  const user = keyword('user') ?? env.USER ?? 'postgres';
  return {
    host,
    port: Number(keyword('port') ?? 5432),
    user,
    // As a function, so that the package never looks for one in this process's own environment.
    password: () => keyword('password') ?? '',
    database: keyword('dbname') ?? user,
    options: keyword('options'),
    application_name: given.get('application_name') ?? 'planwright',
    connectionTimeoutMillis: Number(keyword('connect_timeout') ?? 60) * 1000,
    keepAlive: true,
    ssl: !host.startsWith('/') && tlsConfig(keyword, dir),
  };
}

function parseConnection(text: string): Map<string, string> {
  const keywords = /^postgres(ql)?:/.test(text) ? parseUrl(text) : parsePairs(text);
  return keywords ?? rejectSetting('conn_str', 'must be a postgres:// URL or a list of keyword=value pairs');
}

function parseUrl(text: string): Map<string, string> | undefined {
  const match = URL_FORM.exec(text);
  if (!match) return undefined;
  const [, user, password, host, port, dbname, query] = match;
  try {
    const parts = Object.entries({ user, password, host: host?.replace(/^\[|\]$/g, ''), port, dbname });
    const decoded = parts.map(([name, part = '']) => [name, decodeURIComponent(part)] as const);
    return new Map([...decoded, ...new URLSearchParams(query)]);
  } catch {
    return undefined;
  }
}

function parsePairs(text: string): Map<string, string> | undefined {
  const pairs = [...text.matchAll(PAIR)];
  if (pairs.map(([pair]) => pair).join('') !== text) return undefined;
  return new Map(pairs.map(([, name, quoted, bare]) => [name!, (quoted ?? bare!).replace(/\\(.)/g, '$1')]));
}

/** As for Terraform, the default is to require TLS without checking the certificate. */
function tlsConfig(keyword: Keyword, dir: string): ClientConfig['ssl'] {
  const mode = keyword('sslmode') ?? 'require';
  if (mode === 'disable') return false;
  if (!['require', 'verify-ca', 'verify-full'].includes(mode)) {
    rejectSetting('conn_str', 'needs an sslmode of "require", "verify-ca", "verify-full" or "disable"');
  }
  const [ca, cert, key] = ['sslrootcert', 'sslcert', 'sslkey'].map((name) => {
    const path = keyword(name);
    return path === undefined ? undefined : readFileSync(resolve(dir, path));
  });
  return {
    ca,
    cert,
    key,
    rejectUnauthorized: mode !== 'require' || ca !== undefined,
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}
