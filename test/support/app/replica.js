/** A running `planwright serve`, on loopback and pointed at the stand-in for GitHub. */
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';

export function appVariables(github, registration) {
  return {
    PATH: process.env.PATH,
    CHECKPOINT_DISABLE: '1',
    TF_CLI_CONFIG_FILE: '/dev/null',
    HOST: '127.0.0.1',
    PORT: '0',
    GHE_HOST: new URL(github.url).host,
    GHE_PROTOCOL: 'http',
    APP_ID: String(registration.id),
    PRIVATE_KEY: registration.keys.privateKey,
    WEBHOOK_SECRET: registration.secret,
  };
}

/** Resolves once the built command `cli` listens. */
export async function startReplica(cli, env) {
  const replica = new Replica(spawn(process.execPath, [cli, 'serve'], { env, stdio: ['ignore', 'pipe', 'inherit'] }));
  const { port } = await replica.logged(({ port }) => port);
  return Object.assign(replica, { url: `http://127.0.0.1:${port}` });
}

class Replica {
  /** Each line of the log, parsed. */
  log = [];
  #events = new EventEmitter().setMaxListeners(0);
  #child;

  constructor(child) {
    this.#child = child;
    this.exited = once(child, 'exit').then(([code]) => code);
    createInterface({ input: child.stdout }).on('line', (line) => {
      this.log.push(JSON.parse(line));
      this.#events.emit('line');
    });
  }

  /** Waits for a line that `matches`, unless there has been one. */
  async logged(matches) {
    while (!this.log.some(matches)) {
      const hasExited = await Promise.race([
        once(this.#events, 'line').then(() => false),
        this.exited.then(() => true),
      ]);
      if (hasExited) throw new Error(`The App has exited:\n${JSON.stringify(this.log.slice(-10), null, 1)}`);
    }
    return this.log.find(matches);
  }

  /** Waits for the end of a delivery's job, and gives its outcome. */
  async outcomeOf(guid) {
    return (await this.logged(({ delivery, outcome }) => delivery === guid && outcome && outcome !== 'retried'))
      .outcome;
  }

  /** Gives the exit code. */
  stop(signal = 'SIGTERM') {
    this.#child.kill(signal);
    return this.exited;
  }
}
