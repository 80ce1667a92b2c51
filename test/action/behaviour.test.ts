import { join } from 'node:path';
import { createActionHost } from '../../src/action/host';
import { handleEvent } from '../../src/github/handle-event';
import { behaviourSuite } from '../github/behaviour/suite';
import { scratchDir } from '../support/files';
import { runnerVariables } from './runner';

// A token that is not the workflow's own, so that the Action has to find out whose it is.
const login = 'deployer[bot]';

behaviourSuite({
  name: 'the Action',
  login,
  async start(github) {
    const token = github.issueToken({ login });
    const ignore = async () => undefined;
    const scratch = scratchDir();
    return {
      async deliver(event) {
        const repo = github.repositories.get(event.payload.repository.full_name);
        // Git reads the repository from disk, at half the cost. The tests of the bundle fetch over HTTP.
        const fromDisk = {
          GIT_CONFIG_COUNT: '1',
          GIT_CONFIG_KEY_0: `url.${repo.dir}.insteadOf`,
          GIT_CONFIG_VALUE_0: repo.json.html_url,
        };
        const host = await createActionHost({
          env: { ...process.env, ...fromDisk, ...runnerVariables(github, scratch) },
          repository: repo.fullName,
          token,
          planPatterns: [],
          // Shared by a repository's runs, which saves fetching it every time.
          scratch: join(scratch, repo.name),
          now: Date.now,
          logger: { info: ignore, warn: ignore },
          onReport: ignore,
        });
        await handleEvent(event, host);
      },
    };
  },
});
