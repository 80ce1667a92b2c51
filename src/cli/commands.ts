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
  'import-atlantis': {
    summary: 'Print the settings that match an atlantis.yaml',
    load: async () => (await import('./commands/import-atlantis')).importAtlantisCommand,
  },
  drift: {
    summary: 'Plan every project, and show what differs from the code',
    load: async () => (await import('./commands/drift')).driftCommand,
  },
  serve: { summary: 'Run the GitHub App', load: async () => (await import('./commands/serve')).serveCommand },
  init: { summary: 'Install modules and providers', load: async () => (await import('./commands/init')).initCommand },
  get: { summary: 'Install modules', load: async () => (await import('./commands/get')).getCommand },
  fmt: {
    summary: 'Rewrite files in the standard layout',
    load: async () => (await import('./commands/fmt')).fmtCommand,
  },
  validate: {
    summary: 'Check the configuration',
    load: async () => (await import('./commands/validate')).validateCommand,
  },
  plan: { summary: 'Show what would change', load: async () => (await import('./commands/plan')).planCommand },
  apply: { summary: 'Make the changes', load: async () => (await import('./commands/apply')).applyCommand },
  destroy: { summary: 'Destroy every object', load: async () => (await import('./commands/apply')).destroyCommand },
  refresh: {
    summary: 'Bring the state up to date with the real objects',
    load: async () => (await import('./commands/refresh')).refreshCommand,
  },
  import: {
    summary: 'Put an existing object into the state',
    load: async () => (await import('./commands/import')).importCommand,
  },
  graph: {
    summary: 'Show which resources depend on which',
    load: async () => (await import('./commands/graph')).graphCommand,
  },
  providers: {
    summary: 'Show the providers that are needed',
    load: async () => (await import('./commands/providers')).providersCommand,
  },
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
  'state pull': {
    summary: 'Print the state',
    load: async () => (await import('./commands/state-transfer')).statePullCommand,
  },
  'state push': {
    summary: 'Replace the state with a file',
    load: async () => (await import('./commands/state-transfer')).statePushCommand,
  },
  'workspace list': {
    summary: 'List the workspaces',
    load: async () => (await import('./commands/workspace')).workspaceListCommand,
  },
  'workspace show': {
    summary: 'Show the selected workspace',
    load: async () => (await import('./commands/workspace')).workspaceShowCommand,
  },
  'workspace new': {
    summary: 'Create a workspace and select it',
    load: async () => (await import('./commands/workspace')).workspaceNewCommand,
  },
  'workspace select': {
    summary: 'Select a workspace',
    load: async () => (await import('./commands/workspace')).workspaceSelectCommand,
  },
  'workspace delete': {
    summary: 'Delete a workspace',
    load: async () => (await import('./commands/workspace')).workspaceDeleteCommand,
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

const USE_TERRAFORM = 'Run it with terraform or tofu, in the same directory.';

/** Terraform's other commands, each with what to do instead. */
export const MISSING_COMMANDS: Readonly<Record<string, string>> = {
  login: 'Set TF_TOKEN_<host>, or put a credentials block in the CLI configuration.',
  logout: USE_TERRAFORM,
  metadata: USE_TERRAFORM,
  modules: USE_TERRAFORM,
  query: USE_TERRAFORM,
  test: USE_TERRAFORM,
  env: 'Use "planwright workspace".',
  stacks: 'Use "planwright stack".',
  'providers lock': USE_TERRAFORM,
  'providers mirror': USE_TERRAFORM,
  'providers schema': USE_TERRAFORM,
  'state identities': USE_TERRAFORM,
  'state replace-provider': USE_TERRAFORM,
};
