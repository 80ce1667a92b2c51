import type { ApplicationFunctionOptions, Probot } from 'probot';
import { readConfig } from './config';
import { EVENTS, type Webhook } from './github/webhooks';
import { answerOperator } from './routes';
import { startService } from './service';

/** The Probot app function, for a Probot server of your own. It is the default export because Probot loads that. */
export default async function planwright(probot: Probot, options?: Partial<ApplicationFunctionOptions>): Promise<void> {
  const service = await startService(probot, readConfig(process.env, options?.cwd ?? process.cwd()), Date.now);
  probot.on([...EVENTS], (webhook) => service.receive(webhook as Webhook));
  try {
    options?.addHandler?.((request, response) => answerOperator(service, request, response));
  } catch {
    probot.log.info('This Probot has no server, so there are no health or metrics routes.');
  }
  process.once('SIGTERM', () => {
    // A listener keeps the signal from ending the process, so it is raised again if there is no other.
    const raiseAgain = (): boolean => process.listenerCount('SIGTERM') === 0 && process.kill(process.pid, 'SIGTERM');
    void service
      .drain()
      .then(() => service.close())
      .finally(raiseAgain);
  });
}
