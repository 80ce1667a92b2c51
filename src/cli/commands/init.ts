import { DiagnosticError, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { fileNames } from '../../runtime/config/files';
import type { Module } from '../../runtime/config/module';
import { readInputs } from '../../runtime/eval/inputs';
import { copyModule, initProject, type InitOptions } from '../../runtime/operations/init-project';
import { isComponentFile } from '../../runtime/stacks/files';
import { fault } from '../../runtime/state/fault';
import { initBackend } from '../../runtime/state/init-backend';
import { openRootBackend, type RootBackend } from '../../runtime/state/open-backend';
import { defineCommand } from '../command';
import { UsageError, refuseArguments, type ParsedArguments } from '../flags';
import type { CliHost } from '../host';
import { OPERATION_FLAGS } from '../operations/flags';
import { siteOf } from '../operations/operation';
import { openView, type View } from '../operations/view';
import { LOCK_FLAGS, NO_COLOR_FLAG, REMOTE_VERSION_FLAG, contextOf, lockTimeoutOf } from '../state-flags';

const FLAGS = {
  upgrade: { type: 'boolean', help: 'Choose the newest modules and providers that the constraints allow' },
  'plugin-dir': { type: 'list', value: 'DIR', help: 'Take providers from this mirror, and from nowhere else' },
  lockfile: { type: 'string', value: 'MODE', help: 'With "readonly", never change the lock file' },
  get: { type: 'boolean', help: 'With -get=false, fetch no module' },
  'from-module': { type: 'string', value: 'SOURCE', help: 'First copy this module into the empty directory' },
  backend: { type: 'boolean', help: 'With -backend=false, leave the backend alone' },
  'backend-config': { type: 'list', value: 'PATH', help: "More of the backend's settings: a file, or KEY=VALUE" },
  reconfigure: { type: 'boolean', help: 'Forget the last backend, and leave its state where it is' },
  'migrate-state': { type: 'boolean', help: 'Copy the state from the last backend' },
  'force-copy': { type: 'boolean', help: 'Copy it even over another state' },
  var: { ...OPERATION_FLAGS.var, help: "Set a variable that a module's source or version uses" },
  'var-file': OPERATION_FLAGS['var-file'],
  json: OPERATION_FLAGS.json,
  input: { type: 'boolean', help: 'Accepted for compatibility; this command never asks' },
  'test-directory': { type: 'string', value: 'PATH', help: 'Accepted for compatibility; test files are never read' },
  ...NO_COLOR_FLAG,
  ...LOCK_FLAGS,
  ...REMOTE_VERSION_FLAG,
} as const;

type InitArguments = ParsedArguments<typeof FLAGS>;

/** Each with the code that Terraform's JSON gives it. */
const HEADINGS = {
  modules: ['Initializing modules...', 'initializing_modules_message'],
  backend: ['Initializing the backend...', 'initializing_backend_message'],
  providers: ['Initializing provider plugins...', 'initializing_provider_plugin_message'],
  done: ['Planwright has been successfully initialized!', 'output_init_success_message'],
} as const;

export const initCommand = defineCommand(
  {
    name: 'init',
    usage: '[options]',
    summary: 'Installs the modules and providers that the configuration needs, and sets up its backend.',
    flags: FLAGS,
  },
  async (args, host) => {
    checkUsage(args);
    const view = await openView(host, args.flags);
    const diagnostics = await initialize(args, host, view).catch((failure: unknown) => {
      if (failure instanceof DiagnosticError) return [failure.diagnostic];
      throw failure;
    });
    view.diagnostics(diagnostics);
    if (!hasErrors(diagnostics)) view.initializing(...HEADINGS.done);
    view.flush();
    return hasErrors(diagnostics) ? 1 : 0;
  },
);

function checkUsage({ flags, positionals }: InitArguments): void {
  refuseArguments(positionals);
  if (flags.lockfile && flags.lockfile !== 'readonly')
    throw new UsageError('The flag "lockfile" takes only "readonly".');
  if (flags.lockfile && flags.upgrade)
    throw new UsageError('-upgrade changes the lock file, which -lockfile=readonly forbids.');
  if (flags.reconfigure && (flags['migrate-state'] || flags['force-copy']))
    throw new UsageError('Choose either -reconfigure or -migrate-state.');
  lockTimeoutOf(flags);
}

async function initialize({ flags, ordered }: InitArguments, host: CliHost, view: View): Promise<Diagnostic[]> {
  if (flags['from-module']) await copyModule(contextOf(host), flags['from-module']);
  const site = siteOf(host);
  const given = readInputs(site.tree, site.rootDir, { env: host.env, options: ordered });
  // As for `validate`, a fault in a variable file counts only if values were asked for.
  if (flags.var.length + flags['var-file'].length > 0 && hasErrors(given.diagnostics)) return [...given.diagnostics];
  const options: InitOptions = {
    inputs: given.inputs,
    upgrade: flags.upgrade,
    pluginDirs: flags['plugin-dir'],
    keepLockFile: flags.lockfile === 'readonly',
    keepModules: flags.get === false,
    openState: (module) => setUpBackend(flags, module, host, view),
    onStage: (stage) => view.initializing(HEADINGS[stage][0], HEADINGS[stage][1]),
    log: (line) => view.initializing(`- ${line}`),
  };
  if (!fileNames(site.tree, site.rootDir).some(isComponentFile)) return initProject(site, options);
  return (await import('../../runtime/stacks/init')).initStack(site, options);
}

async function setUpBackend(
  flags: InitArguments['flags'],
  module: Module,
  host: CliHost,
  view: View,
): Promise<RootBackend | undefined> {
  const context = { ...contextOf(host), module };
  if (flags.backend === false) return module.backend ? undefined : openRootBackend({ ...context, backendConfig: [] });
  view.initializing(...HEADINGS.backend);
  const interrupt = new AbortController();
  // An interrupt must not end the process while a migration holds its locks.
  const stopListening = host.onInterrupt(() => interrupt.abort());
  const lines = await initBackend({
    ...context,
    backendConfig: flags['backend-config'],
    reconfigure: flags.reconfigure,
    migrate: flags['migrate-state'],
    forceCopy: flags['force-copy'],
    lock: flags.lock,
    lockTimeout: lockTimeoutOf(flags),
    signal: interrupt.signal,
  }).finally(stopListening);
  for (const line of lines) view.initializing(`- ${line}`);
  if (interrupt.signal.aborted) throw fault('Interrupted', 'No provider was installed.');
  return openRootBackend(context);
}
