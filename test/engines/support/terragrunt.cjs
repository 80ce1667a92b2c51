/**
 * A stand-in for Terragrunt, after its documentation, that runs the real `terraform`. It knows the JSON form of a unit,
 * with a local `source`, `remote_state`, `inputs`, `dependency` and `before_hook`, and rejects any flag that it lacks.
 */
const { spawnSync } = process.getBuiltinModule('node:child_process');
const fs = process.getBuiltinModule('node:fs');
const { join, resolve } = process.getBuiltinModule('node:path');

const { env } = process;
const args = process.argv.slice(2);

function fail(message) {
  console.error(message);
  process.exit(1);
}

let root;

function readUnit(dir) {
  root ??= spawnSync('git', ['rev-parse', '--show-toplevel'], { cwd: dir, encoding: 'utf8' });
  if (root.status !== 0) fail(`Error: Error in function call\n\n${root.stderr}`);
  const text = fs.readFileSync(join(dir, 'terragrunt.hcl.json'), 'utf8');
  return JSON.parse(
    text.replaceAll('${get_repo_root()}', root.stdout.trim()).replaceAll('${get_terragrunt_dir()}', dir),
  );
}

/** Copies the module into the cache, and generates the backend there. */
function workingDir(dir, { terraform, remote_state: state }) {
  const cache = join(dir, '.terragrunt-cache', 'hash', 'module');
  fs.cpSync(resolve(dir, terraform.source), cache, { recursive: true });
  if (state)
    fs.writeFileSync(
      join(cache, 'backend.tf.json'),
      JSON.stringify({ terraform: { backend: { [state.backend]: state.config } } }),
    );
  return cache;
}

function outputsOf(dir, block, command) {
  const target = resolve(dir, block.config_path);
  const state = readUnit(target).remote_state.config.path;
  const listed = fs.existsSync(state) ? JSON.parse(fs.readFileSync(state, 'utf8')).outputs : {};
  const real = Object.fromEntries(Object.entries(listed).map(([name, { value }]) => [name, value]));
  if (Object.keys(real).length > 0) {
    return block.mock_outputs_merge_strategy_with_state === 'shallow' ? { ...block.mock_outputs, ...real } : real;
  }
  const relation = `${target}/terragrunt.hcl.json is a dependency of ${dir}/terragrunt.hcl.json`;
  if (!block.mock_outputs && command !== 'render') fail(`${relation} but detected no outputs.`);
  console.error(`Config ${relation} that has no outputs, but mock outputs provided and returning those.`);
  return block.mock_outputs;
}

function run(dir, [command, ...rest]) {
  const unit = readUnit(dir);
  const dependencies = Object.entries(unit.dependency ?? {});
  const outputs = Object.fromEntries(dependencies.map(([name, block]) => [name, outputsOf(dir, block, command)]));
  const read = (_, other, name) => {
    const place = `  on ${dir}/terragrunt.hcl.json line 1:\n   1: {}`;
    const value = `with dependency.${other}.outputs as ${JSON.stringify(outputs[other])}.`;
    return (
      outputs[other][name] ?? fail(`Error: Unsupported attribute\n\n${place}\n\n${value}\n\nThere is no "${name}".`)
    );
  };
  const inputs = Object.entries(unit.inputs ?? {}).map(([name, value]) => [
    `TF_VAR_${name}`,
    value.replace(/\$\{dependency\.(\w+)\.outputs\.(\w+)\}/g, read),
  ]);
  const options = { cwd: workingDir(dir, unit), env: { ...Object.fromEntries(inputs), ...env }, stdio: 'inherit' };
  if (!fs.existsSync(join(options.cwd, '.terraform')))
    spawnSync('terraform', ['init'], { ...options, stdio: 'ignore' });
  for (const { commands, execute } of Object.values(unit.terraform.before_hook ?? {})) {
    if (commands.includes(command)) spawnSync(execute[0], execute.slice(1), options);
  }
  process.exit(spawnSync('terraform', [command, ...rest], options).status);
}

const dir = process.cwd();
const line = args.join(' ');
if (line === '--version') console.log('terragrunt version v0.93.0');
else if (env.TG_NON_INTERACTIVE !== 'true' || env.TG_TF_FORWARD_STDOUT !== 'true' || env.TG_ALL)
  fail('Not set up for one unit');
else if (/^run (--no-auto-retry )?-- /.test(line)) run(dir, args.slice(args.indexOf('--') + 1));
else if (line === 'render --format json') console.log(JSON.stringify(readUnit(dir)));
else if (line === 'info print') console.log(JSON.stringify({ working_dir: workingDir(dir, readUnit(dir)) }, null, 2));
else if (line === 'stack generate') {
  const units = fs.readFileSync('terragrunt.stack.hcl', 'utf8').matchAll(/source = "(.*)"\s+path = "(.*)"/g);
  for (const [, source, path] of units) fs.cpSync(source, join('.terragrunt-stack', path), { recursive: true });
} else fail(`flag provided but not defined: ${line}`);
