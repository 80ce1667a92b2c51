/** Sends webhooks from a thread of its own, so that the stand-in's work is not counted as the App's time to answer. */
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { postWebhook } from '../test/support/app/registration.js';

if (!isMainThread) {
  parentPort.on('message', async ({ id, request }) => {
    const sent = performance.now();
    const status = await postWebhook(request);
    parentPort.postMessage({ id, status, milliseconds: performance.now() - sent });
  });
}

/** `post` gives the status of the answer and how long it took. */
export function startSender() {
  const worker = new Worker(new URL(import.meta.url));
  const waiting = [];
  worker.on('message', ({ id, ...answer }) => waiting[id](answer));
  const post = (request) => new Promise((resolve) => worker.postMessage({ id: waiting.push(resolve) - 1, request }));
  return { post, stop: () => worker.terminate() };
}
