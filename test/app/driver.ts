import { jobFor } from '../../src/app/github/webhooks';
import type { HostDriver } from '../github/behaviour/driver';
import { APP_LOGIN, Registration } from '../support/app/registration.js';
import { appVariables, startReplica } from '../support/app/replica.js';
import { scratchDir } from '../support/files';
import { builtEntry } from '../support/programs';
import { until } from '../support/servers';
import { deliver } from './site';

/** The built `planwright serve`. */
export function appDriver(): HostDriver {
  const registration = new Registration();
  return {
    name: 'the App',
    login: APP_LOGIN,
    routes: registration.routes,
    isSerial: true,
    async start(github) {
      const serve = async (env) =>
        startReplica(await builtEntry('cli'), {
          ...appVariables(github, registration),
          PLANWRIGHT_DATA: scratchDir(),
          ...env,
        });
      const replica = await serve({ PLANWRIGHT_RUN_CODE: 'acme/*' });
      // The requests of a start are not those of the first review.
      await until(() => github.requests.some(({ route }) => route === 'GET /app/hook/deliveries'));
      return {
        async deliver(event) {
          if (jobFor({ id: 'any', ...event })) await deliver(registration, replica, event);
          else await registration.send(event, { url: replica.url });
        },
        // A replica with an empty queue takes the present period for a new one.
        async checkDrift(repo) {
          const timed = await serve({ PLANWRIGHT_RUN_CODE: repo.fullName, PLANWRIGHT_DRIFT_HOURS: '168' });
          await timed.logged(({ kind, outcome }) => kind === 'drift' && outcome).finally(() => timed.stop());
        },
        stop: () => replica.stop(),
      };
    },
  };
}
