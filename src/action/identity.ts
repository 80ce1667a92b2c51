/** Who the Action is on GitHub: the bearer of a token, or an App for which it makes and renews tokens itself. */
import type { GitHubHost, Logger } from '../github/host';
import type { Environment } from './environment';

export interface AppKey {
  /** The App's id, or its client id. */
  readonly id: string;
  readonly privateKey: string;
}

export interface CredentialOptions {
  readonly env: Environment;
  /** `owner/name`. */
  readonly repository: string;
  readonly token: string;
  /** Takes the token's place. */
  readonly app?: AppKey;
  /** Told of each token that is made, so that it can be kept out of the log. */
  readonly onToken?: (token: string) => void;
  readonly logger: Logger;
  readonly now: () => number;
}

export interface Credentials extends Pick<GitHubHost, 'octokit' | 'login' | 'gitToken'> {
  readonly pushToken: () => Promise<string>;
}
