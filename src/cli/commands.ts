import type { Command } from './host';

export interface CommandEntry {
  readonly summary: string;
  /** A command's code loads only when it runs. */
  readonly load: () => Promise<Command>;
}

/** By the words that are typed, in the order of the help. */
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  render: {
    summary: 'Print the report for a plan made elsewhere',
    load: async () => (await import('./commands/render')).renderCommand,
  },
  version: { summary: 'Show the version', load: async () => (await import('./commands/version')).versionCommand },
};
