import { jobFor } from '../../src/app/github/webhooks';
import { behaviourSuite } from '../github/behaviour/suite';
import { APP_LOGIN, Registration } from '../support/app/registration.js';
import { appVariables, startReplica } from '../support/app/replica.js';
import { scratchDir } from '../support/files';
import { builtEntry } from '../support/programs';
import { until } from '../support/servers';
import { deliver } from './site';

const registration = new Registration();

behaviourSuite({
  name: 'the App',
  login: APP_LOGIN,
  routes: registration.routes,
  isSerial: true,
  async start(github) {
    const env = { ...appVariables(github, registration), PLANWRIGHT_DATA: scratchDir(), PLANWRIGHT_RUN_CODE: 'acme/*' };
    const replica = await startReplica(await builtEntry('cli'), env);
    // The requests of a start are not those of the first review.
    await until(() => github.requests.some(({ route }) => route === 'GET /app/hook/deliveries'));
    return {
      async deliver(event) {
        if (jobFor({ id: 'any', ...event })) await deliver(registration, replica, event);
        else await registration.send(event, { url: replica.url });
      },
      stop: () => replica.stop(),
    };
  },
});
