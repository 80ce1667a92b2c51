/** How git is told to reach a remote. */
import type { Environment } from './run-git';

export interface GitRemote {
  readonly url: string;
  /** Sent to the URL's own origin and nowhere else, through git's environment. */
  readonly token?: string;
}

export function basicAuthorization(token: string): string {
  return `Basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`;
}

/** The variables for a command that talks to `remote`. Redirects could lead to any host, so are off. */
export function transportSettings({ url, token }: GitRemote, env: Environment): Environment {
  const settings = [['http.followRedirects', 'false']];
  if (token !== undefined && /^https?:/.test(url)) {
    const key = `http.${new URL(url).origin}/.extraHeader`;
    settings.push([key, ''], [key, `Authorization: ${basicAuthorization(token)}`], ['credential.helper', '']);
  }
  const first = Number(env.GIT_CONFIG_COUNT ?? 0);
  const variables: Record<string, string | undefined> = { GIT_CONFIG_COUNT: String(first + settings.length) };
  settings.forEach(([key, value], index) => {
    variables[`GIT_CONFIG_KEY_${first + index}`] = key;
    variables[`GIT_CONFIG_VALUE_${first + index}`] = value;
  });
  return variables;
}
