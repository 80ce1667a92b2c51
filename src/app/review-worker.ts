/** A process that makes previews, or real plans and applies, one call at a time. Its environment has no App secret. */
import { createLocalReviewer } from '../github/local-reviewer';
import { describeFailure } from '../github/session';
import { pack, unpack, type Parcel } from '../language/values/parcel';
import type { Call, Operations, WorkerAnswer, WorkerRequest } from './workers/protocol';

let interruption = new AbortController();

/** An apply goes on to save its state even if the App has died, so a closed channel is no error. */
function answer(message: WorkerAnswer): void {
  process.send!(pack(message), () => undefined);
}

async function perform({ setup, operation, args }: Call): Promise<void> {
  const { signal } = (interruption = new AbortController());
  const { runner, ...reviewer } = createLocalReviewer({
    ...setup,
    env: process.env,
    now: Date.now,
    secrets: [],
    signal,
  });
  const operations: Operations = {
    ...reviewer,
    plan: (...given) => runner.plan(...given),
    moveState: (...given) => runner.moveState(...given),
    apply: (...given) => runner.apply(...given, (progress) => answer({ progress })),
  };
  answer({ value: await (operations[operation] as (...given: unknown[]) => Promise<unknown>)(...args) });
}

process.on('message', (parcel: Parcel<WorkerRequest>) => {
  const request = unpack(parcel);
  if (request === 'interrupt') interruption.abort();
  else perform(request).catch((error: unknown) => answer({ failure: describeFailure(error) }));
});
process.on('disconnect', () => interruption.abort());
