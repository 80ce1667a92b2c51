import nock from 'nock';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createClient } from '../../src/action/client';
import { deliver } from '../../src/github/review/deliver';
import { Session } from '../../src/github/session';

const API = 'https://api.github.test';
const pull = { number: 1, head: { sha: 'a'.repeat(40) }, base: { sha: 'b'.repeat(40) } };
const [STATUS, COMMENTS, PULL] = [`statuses/${pull.head.sha}`, 'issues/1/comments', 'pulls/1'].map(
  (path) => `/repos/acme/infra/${path}`,
);

beforeAll(() => nock.disableNetConnect());
afterAll(() => nock.restore());

async function deliverReview() {
  const logger = { info: () => undefined, warn: () => undefined };
  const host = {
    octokit: await createClient('token', API, {}, logger),
    logger,
    serverUrl: 'https://github.test',
    run: { id: '1' },
  };
  return deliver(
    new Session(host, { full_name: 'acme/infra' }),
    pull,
    { state: 'success', description: 'Fine' },
    'Report',
  );
}

it('retries a server error, and waits out a secondary rate limit', async () => {
  const api = nock(API);
  api.post(STATUS).reply(502).post(STATUS).reply(201, {});
  api.get(COMMENTS).query(true).reply(200, []).get(PULL).reply(200, pull);
  api.post(COMMENTS).reply(403, { message: 'You have exceeded a secondary rate limit' }, { 'retry-after': '1' });
  api.post(COMMENTS).reply(201, { id: 1 });
  expect(await deliverReview()).toEqual({ statusSet: true, commented: true, problems: [] });
  api.done();
});

it('waits as long as a refusal asks, whatever its words', async () => {
  const api = nock(API).post(STATUS).reply(429, { message: 'Slow down' }, { 'retry-after': '0' });
  api.post(STATUS).reply(201, {}).get(COMMENTS).query(true).reply(200, []).get(PULL).reply(200, pull);
  api.post(COMMENTS).reply(404, { message: 'Not Found' });
  expect(await deliverReview()).toEqual({
    statusSet: true,
    commented: false,
    problems: [expect.stringContaining('There is no comment, because the token is read-only')],
  });
});

it('keeps the status, and adds no second comment, when the comments cannot be read for an hour', async () => {
  const api = nock(API).post(STATUS).reply(201, {});
  api
    .get(COMMENTS)
    .query(true)
    .reply(429, { message: 'You have exceeded a secondary rate limit' }, { 'retry-after': '3600' });
  expect(await deliverReview()).toEqual({
    statusSet: true,
    commented: false,
    problems: ['There is no comment, because GitHub answered 429: You have exceeded a secondary rate limit.'],
  });
});
