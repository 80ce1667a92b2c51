import { defineCommand } from '../command';
import { UsageError } from '../flags';

export const serveCommand = defineCommand(
  {
    name: 'serve',
    usage: '',
    summary:
      'Run the GitHub App. It needs APP_ID, PRIVATE_KEY (or PRIVATE_KEY_PATH) and WEBHOOK_SECRET, and listens on HOST\n' +
      'and PORT. Its queue is in the folder PLANWRIGHT_DATA, or in PostgreSQL if DATABASE_URL is set.',
    flags: {},
    usageExitCode: 2,
  },
  async ({ positionals }, host) => {
    if (positionals.length > 0) throw new UsageError('serve takes no arguments. It reads environment variables.');
    await (await import('../../app/server')).serve(host);
    return 0;
  },
);
