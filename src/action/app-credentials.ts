/** An installation's token ends after an hour, which an apply can outlast. With the App's key there is always a new one. */
import { createPrivateKey, sign, type KeyObject } from 'node:crypto';
import { GitHubAccess } from '../github/app-access';
import { statusOf } from '../github/session';
import { fetchFor } from './client';
import type { AppKey, CredentialOptions, Credentials } from './identity';

/** GitHub takes a signature that ends within ten minutes, by a clock that may differ from the runner's. */
const CLOCK_SKEW_SECONDS = 60;
const SIGNATURE_LIFE_SECONDS = 9 * 60;

/** Secrets hold a key as PEM, as PEM with its line ends escaped, or as that in Base64. */
function parseKey(text: string): KeyObject {
  const pem = text.includes('-----BEGIN') ? text : Buffer.from(text, 'base64').toString();
  try {
    return createPrivateKey(pem.replaceAll('\\n', '\n'));
  } catch {
    throw new Error(
      'The input private-key is not a private key. Give the content of the .pem file that GitHub made for the App.',
    );
  }
}

function webToken(id: string, key: KeyObject, now: number): string {
  const iat = Math.floor(now / 1000) - CLOCK_SKEW_SECONDS;
  const parts = [
    { alg: 'RS256', typ: 'JWT' },
    { iat, exp: iat + SIGNATURE_LIFE_SECONDS, iss: /^\d+$/.test(id) ? Number(id) : id },
  ];
  const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`;
}

/** Every token is for the one repository, and the one that git fetches with can only read it. */
export async function openAppCredentials(
  apiUrl: string,
  { id, privateKey }: AppKey,
  options: CredentialOptions,
): Promise<Credentials> {
  const { env, repository, logger, now, onToken } = options;
  const key = parseKey(privateKey);
  const signIn = (): Promise<string> => Promise.resolve(webToken(id, key, now()));
  const access = new GitHubAccess(apiUrl, signIn, { logger, now, onToken, fetch: await fetchFor(env) });
  const [owner = '', repo = ''] = repository.split('/');
  const { data } = await access.app
    .request('GET /repos/{owner}/{repo}/installation', { owner, repo })
    .catch((cause: unknown) => {
      if (statusOf(cause) === 401)
        throw new Error(`GitHub does not take private-key as a key of the App ${id}.`, { cause });
      throw statusOf(cause) === 404 ? new Error(`The App ${id} is not installed on ${repository}.`, { cause }) : cause;
    });
  return {
    octokit: access.installation(data.id, repository),
    login: data.app_slug ? `${data.app_slug}[bot]` : await access.login(),
    gitToken: () => access.gitToken(data.id, repository),
    pushToken: () => access.gitToken(data.id, repository, 'write'),
  };
}
