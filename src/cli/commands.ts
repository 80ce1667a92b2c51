import type { Command } from './host';

export interface CommandEntry {
  readonly summary: string;
  /** A command's code loads only when it runs. */
  readonly load: () => Promise<Command>;
}

/** By the words that are typed, in the order of the help. */
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  review: {
    summary: 'Show what a change does, and whether it passes the gate',
    load: async () => (await import('./commands/review')).reviewCommand,
  },
  render: {
    summary: 'Print the report for a plan made elsewhere',
    load: async () => (await import('./commands/render')).renderCommand,
  },
  serve: { summary: 'Run the GitHub App', load: async () => (await import('./commands/serve')).serveCommand },
  init: { summary: 'Install modules and providers', load: async () => (await import('./commands/init')).initCommand },
  validate: {
    summary: 'Check the configuration',
    load: async () => (await import('./commands/validate')).validateCommand,
  },
  plan: { summary: 'Show what would change', load: async () => (await import('./commands/plan')).planCommand },
  apply: { summary: 'Make the changes', load: async () => (await import('./commands/apply')).applyCommand },
  destroy: { summary: 'Destroy every object', load: async () => (await import('./commands/apply')).destroyCommand },
  show: { summary: 'Show a saved plan or the state', load: async () => (await import('./commands/show')).showCommand },
  console: { summary: 'Evaluate expressions', load: async () => (await import('./commands/console')).consoleCommand },
  output: {
    summary: 'Show the outputs in the state',
    load: async () => (await import('./commands/output')).outputCommand,
  },
  'state list': {
    summary: 'List the resources in the state',
    load: async () => (await import('./commands/state-list')).stateListCommand,
  },
  'state show': {
    summary: 'Show a resource in the state',
    load: async () => (await import('./commands/state-show')).stateShowCommand,
  },
  'state mv': {
    summary: 'Give something in the state a new address',
    load: async () => (await import('./commands/state-mv')).stateMvCommand,
  },
  'state rm': {
    summary: 'Forget resources without destroying them',
    load: async () => (await import('./commands/state-rm')).stateRmCommand,
  },
  taint: {
    summary: 'Mark a resource for replacement',
    load: async () => (await import('./commands/taint')).taintCommand,
  },
  untaint: { summary: 'Take that mark away', load: async () => (await import('./commands/taint')).untaintCommand },
  'force-unlock': {
    summary: 'Release a state lock that was left behind',
    load: async () => (await import('./commands/force-unlock')).forceUnlockCommand,
  },
  'stack validate': {
    summary: 'Check a stack',
    load: async () => (await import('./commands/stack')).stackValidateCommand,
  },
  'stack plan': {
    summary: "Show what would change in a stack's deployment",
    load: async () => (await import('./commands/stack')).stackPlanCommand,
  },
  'stack apply': {
    summary: 'Make one round of those changes',
    load: async () => (await import('./commands/stack')).stackApplyCommand,
  },
  'stack graph': {
    summary: "Show the order of a stack's components",
    load: async () => (await import('./commands/stack')).stackGraphCommand,
  },
  version: { summary: 'Show the version', load: async () => (await import('./commands/version')).versionCommand },
};
