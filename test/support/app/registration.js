/** The App as the stand-in for GitHub knows it: its key, its tokens, and the log of its webhooks. */
import { createHmac, createVerify, generateKeyPairSync, randomUUID } from 'node:crypto';
import { found, Refusal } from '../github/http.js';

export const APP_LOGIN = 'planwright[bot]';

/** Gives the status of the answer: 0 if there was none. */
export function postWebhook({ url, headers, body }) {
  return fetch(`${url}/api/github/webhooks`, { method: 'POST', headers, body })
    .then((response) => response.text().then(() => response.status))
    .catch(() => 0);
}

export class Registration {
  id = 7;
  secret = `secret-${randomUUID()}`;
  keys = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
  });
  /** Every attempt, newest first. */
  deliveries = [];
  /** Where webhooks go. */
  url = undefined;
  tokens = [];
  tokenLifeMs = 3_600_000;

  /** For `startGitHub`. */
  routes = {
    'GET /app': this.#asApp(() => ({ id: this.id, slug: 'planwright' })),
    'GET /app/installations': this.#asApp(() => [{ id: 1, suspended_at: null }]),
    'GET /installation/repositories': ({ github }) => {
      const repositories = [...github.repositories.values()].map(({ json }) => json);
      return { total_count: repositories.length, repositories };
    },
    'GET /repos/{owner}/{repo}/installation': this.#asApp(({ repo }) => ({
      id: repo.installationId,
      app_slug: 'planwright',
    })),
    'POST /app/installations/{installation_id}/access_tokens': this.#asApp(({ github, body }) => {
      const token = github.issueToken({ login: APP_LOGIN, readOnly: body?.permissions?.contents === 'read' });
      this.tokens.push(token);
      setTimeout(() => github.revokeToken(token), this.tokenLifeMs).unref();
      return { token, expires_at: new Date(Date.now() + this.tokenLifeMs).toISOString() };
    }),
    'GET /app/hook/deliveries': this.#asApp(() => this.deliveries.slice(0, 100).map(({ listed }) => listed)),
    'POST /app/hook/deliveries/{delivery_id}/attempts': this.#asApp(({ params }) => {
      const { event, listed } = found(this.deliveries.find(({ listed }) => listed.id === Number(params.delivery_id)));
      void this.send(event, { guid: listed.guid });
      return {};
    }),
    'GET /repos/{owner}/{repo}/commits/{ref}/check-runs': ({ repo, params }) => ({
      check_runs: repo.checkRuns.filter(({ head_sha }) => head_sha === params.ref).slice(-1),
    }),
  };

  /** Delivers a webhook, and gives the status of the answer: 0 if there was none. */
  async send(event, { guid = randomUUID(), secret = this.secret, url = this.url, post = postWebhook } = {}) {
    const body = JSON.stringify(event.payload);
    const headers = {
      'content-type': 'application/json',
      'x-github-event': event.name,
      'x-github-delivery': guid,
      'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
    };
    const delivered_at = new Date().toISOString();
    const status_code = await post({ url, headers, body });
    const listed = { id: this.deliveries.length + 1, guid, event: event.name, status_code, delivered_at };
    this.deliveries.unshift({ event, listed });
    return status_code;
  }

  #asApp(handler) {
    return (request) => {
      const [header, claims, signature = ''] = request.headers.authorization.split(' ')[1].split('.');
      const verifier = createVerify('RSA-SHA256').update(`${header}.${claims}`);
      if (!verifier.verify(this.keys.publicKey, signature, 'base64url')) throw new Refusal(401, 'Bad JSON web token');
      return handler(request);
    };
  }
}
