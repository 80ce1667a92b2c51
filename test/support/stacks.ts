import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInProcess } from './cli';
import { scratchDir } from './files';
import { editFiles, type Edits } from './git';

export const MAIN = 'main.tfcomponent.hcl';
export const DEPLOY = 'main.tfdeploy.hcl';

/** One resource that holds its input. `id` is known only after an apply. */
export const UNIT = `
variable "value" { default = "none" }
resource "terraform_data" "main" { input = var.value }
output "id" { value = terraform_data.main.id }
output "value" { value = var.value }
`;

export const component = (name: string, value?: string, rest = '', source = './unit') =>
  `component "${name}" {\n  source = "${source}"\n${value ? `  inputs = { value = ${value} }\n` : ''}${rest}\n}\n`;
export const removed = (from: string, rest = '', source = './unit') =>
  `removed {\n  from = ${from}\n  source = "${source}"\n${rest}\n}\n`;
export const embed = (name: string, rest = '', source = './child') =>
  `stack "${name}" {\n  source = "${source}"\n${rest}\n}\n`;
export const variable = (name: string, type = 'string', rest = '') =>
  `variable "${name}" {\n  type = ${type}\n${rest}\n}\n`;
export const output = (name: string, value: string, type = 'string', rest = '') =>
  `output "${name}" {\n  type = ${type}\n  value = ${value}\n${rest}\n}\n`;
export const deployment = (inputs = '', rest = '', name = 'dev') =>
  `deployment "${name}" {\n  inputs = { ${inputs} }\n${rest}\n}\n`;

export const stackFiles = (main: string, files: Edits = {}) => ({
  [MAIN]: main,
  [DEPLOY]: deployment(),
  'unit/main.tf': UNIT,
  ...files,
});

/** The files of `examples/stack`, under `prefix`. */
export function exampleFiles(prefix = '') {
  const root = join(import.meta.dirname, '../../examples/stack');
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((path) => /\.(hcl|tf)$/.test(path));
  return Object.fromEntries(paths.map((path) => [prefix + path, readFileSync(join(root, path), 'utf8')]));
}

/** Gathers the streamed events of a command into plain results. */
function gather({ code, stdout }: { code: number; stdout: string }) {
  const events = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const of = (type: string) => events.filter((event) => event.type === type);
  const actions = (type: string) =>
    Object.fromEntries(of(type).map(({ change }) => [change.resource.addr, change.action]));
  const diagnostics = of('diagnostic').map(({ diagnostic }) => diagnostic);
  const plan = of('stack_plan')[0];
  return {
    code,
    stdout,
    events,
    of,
    diagnostics,
    plan,
    titles: diagnostics.map(({ summary }) => summary),
    changes: actions('planned_change'),
    deferred: actions('deferred_change'),
    components: Object.fromEntries(plan?.components.map((entry) => [entry.address, entry]) ?? []),
    /** Each component's last status. */
    statuses: Object.fromEntries(of('component_status').map((event) => [event.component, event.status])),
    /** `ADDRESS applying` and `ADDRESS applied`, as they happened. */
    order: of('component_status')
      .filter(({ status }) => status.startsWith('appl'))
      .map((event) => `${event.component} ${event.status}`),
    outputs: Object.fromEntries(
      Object.entries(of('outputs').at(-1)?.outputs ?? {}).map(([name, { value }]) => [name, value]),
    ),
  };
}

export const inTurn = (...names: string[]) => names.flatMap((name) => [`${name} applying`, `${name} applied`]);

/** A stack on disk, with the module `./unit` and the deployment `dev` unless `files` replace them. */
export function stackDir(main: string, files: Edits = {}, env: Record<string, string> = {}) {
  const cwd = editFiles(scratchDir(), stackFiles(main, files));
  const run = (...args: string[]) => runInProcess(args, { cwd, env: { TF_CLI_CONFIG_FILE: '/dev/null', ...env } });
  const statePath = (name: string) =>
    join(cwd, `terraform.tfstate.d/deployment.dev${name && `.${name}`}/terraform.tfstate`);
  const state = (name = '') =>
    existsSync(statePath(name)) ? JSON.parse(readFileSync(statePath(name), 'utf8')) : undefined;
  return {
    cwd,
    run,
    state,
    statePath,
    write: (edits: Edits) => editFiles(cwd, edits),
    recorded: () => Object.keys(state().planwright_stack.components),
    plan: async (...args: string[]) => gather(await run('stack', 'plan', '-json', ...args)),
    apply: async (...args: string[]) => gather(await run('stack', 'apply', '-json', '-auto-approve', ...args)),
    validate: async () => JSON.parse((await run('stack', 'validate', '-json')).stdout).diagnostics,
    async graph() {
      const { components } = JSON.parse((await run('stack', 'graph', '-json')).stdout);
      return Object.fromEntries(components.map(({ name, requires }) => [name, requires]));
    },
  };
}
