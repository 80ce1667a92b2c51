/** Terraform's CLI configuration, as far as it says where providers and modules come from. */
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { error, type Diagnostic } from '../../../language/diagnostics';
import { evaluateConstant } from '../../../language/expressions/evaluate';
import type { Expression } from '../../../language/syntax/ast';
import { readBody, splitBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock, type Content } from '../../../language/syntax/body-schema';
import { decodeSource } from '../../../language/syntax/encoding';
import { membersOf } from '../../../language/values/paths';
import { parseProviderSource, type ProviderSource } from '../../addresses/provider-address';
import { argument, constantBool, constantString } from '../../config/constants';
import { parseSource } from '../../config/files';
import { tokensFromEnvironment } from '../../net/hosts';
import type { BackendContext, Environment } from '../../state/backends/backend';
import { readIfPresent } from '../../state/files';
import { constantStrings, throwFirstError } from './settings';

export interface InstallationMethod {
  readonly kind: 'direct' | 'filesystem_mirror' | 'network_mirror';
  /** A mirror's path or URL. */
  readonly location: string;
  /** Addresses in which any part may be `*`. With none included, all are. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
}

export interface CliConfig {
  /** Absent without a `provider_installation` block. */
  methods?: InstallationMethod[];
  /** Directories whose programs are run in place of any installed ones, unchecked. */
  readonly overrides: Map<ProviderSource, string>;
  cacheDir?: string;
  /** Whether the cache may serve a provider that the lock file has no checksum for. */
  trustsCache?: boolean;
  /** By host. */
  readonly tokens: Map<string, string>;
  /** The `providers.v1` URL of the hosts that are not to be asked for it. */
  readonly registries: Map<string, string>;
}

const FILE = bodySchema({
  optional: ['plugin_cache_dir', 'plugin_cache_may_break_dependency_lock_file'],
  blocks: { provider_installation: [], credentials: ['host'], host: ['host'] },
});
const INSTALLATION = bodySchema({
  optional: ['dev_overrides'],
  blocks: { direct: [], filesystem_mirror: [], network_mirror: [] },
});
const METHODS = {
  direct: bodySchema({ optional: ['include', 'exclude'] }),
  filesystem_mirror: bodySchema({ required: ['path'], optional: ['include', 'exclude'] }),
  network_mirror: bodySchema({ required: ['url'], optional: ['include', 'exclude'] }),
};
const HOST_SETTINGS = bodySchema({ optional: ['token', 'services'] });

/** Throws `DiagnosticError` if a file is malformed. */
export async function readCliConfig({ dir, env }: Pick<BackendContext, 'dir' | 'env'>): Promise<CliConfig> {
  const config: CliConfig = { overrides: new Map(), tokens: new Map(), registries: new Map() };
  const diagnostics: Diagnostic[] = [];
  for (const path of await configPaths(dir, env)) {
    const content = await readContent(path, diagnostics);
    if (content) takeSettings(content, config, diagnostics);
    throwFirstError(diagnostics);
  }
  for (const [host, token] of tokensFromEnvironment(env)) config.tokens.set(host, token);
  const cacheDir =
    env.TF_PLUGIN_CACHE_DIR || config.cacheDir?.replace(/\$\{?(\w+)\}?/g, (_, name: string) => env[name] ?? '');
  const trustsCache =
    config.trustsCache || !['', '0'].includes(env.TF_PLUGIN_CACHE_MAY_BREAK_DEPENDENCY_LOCK_FILE ?? '');
  return { ...config, cacheDir: cacheDir ? resolve(dir, cacheDir) : undefined, trustsCache };
}

/** `~/.terraform.d`, or what Windows has for it. */
export function userDirectory(env: Environment): string | undefined {
  if (process.platform === 'win32') return env.APPDATA && join(env.APPDATA, 'terraform.d');
  return env.HOME && join(env.HOME, '.terraform.d');
}

async function configPaths(dir: string, env: Environment): Promise<string[]> {
  const named = env.TF_CLI_CONFIG_FILE || env.TERRAFORM_CONFIG;
  if (named) return [resolve(dir, named)];
  const folder = userDirectory(env);
  if (!folder) return [];
  const others = (await readdir(folder).catch(() => [])).filter((name) => /\.tfrc(?:\.json)?$/.test(name));
  const main = process.platform === 'win32' ? '../terraform.rc' : '../.terraformrc';
  return [main, ...others.sort()].map((name) => join(folder, name));
}

async function readContent(path: string, diagnostics: Diagnostic[]): Promise<Content | undefined> {
  const bytes = await readIfPresent(path);
  if (!bytes?.length) return undefined;
  // These files are in the older HCL, which has no templates and lets a block have quoted names.
  const modern = bytes
    .toString()
    .replace(/([$%])\{/g, '$1$1{')
    .replace(/^(\s*(?:dev_overrides|services))\s*\{/gm, '$1 = {');
  const { body, diagnostics: faults } = parseSource(decodeSource(path, Buffer.from(modern), true).file);
  diagnostics.push(...faults);
  return body && splitBody(body, FILE, diagnostics);
}

function takeSettings(content: Content, config: CliConfig, diagnostics: Diagnostic[]): void {
  config.cacheDir ??= constantString(argument(content, 'plugin_cache_dir'), diagnostics);
  config.trustsCache ||= constantBool(argument(content, 'plugin_cache_may_break_dependency_lock_file'), diagnostics);
  for (const block of content.blocks) {
    if (block.type === 'provider_installation') {
      takeInstallation(block, config, diagnostics);
      continue;
    }
    const host = block.labels[0]!.text.toLowerCase();
    const settings = splitBody(block.body, HOST_SETTINGS, diagnostics);
    const token = constantString(argument(settings, 'token'), diagnostics);
    const registry = stringEntries(argument(settings, 'services'), diagnostics).get('providers.v1');
    if (token) config.tokens.set(host, token);
    if (registry) config.registries.set(host, registry);
  }
}

function takeInstallation({ body, header }: AnyBlock, config: CliConfig, diagnostics: Diagnostic[]): void {
  if (config.methods)
    diagnostics.push(error('Invalid provider_installation block', 'There may be only one, in all files.', header));
  const content = readBody(body, INSTALLATION, diagnostics);
  for (const [name, path] of stringEntries(argument(content, 'dev_overrides'), diagnostics)) {
    const source = parseProviderSource(name);
    if (typeof source === 'string') config.overrides.set(source, path);
    else diagnostics.push({ ...source, range: header });
  }
  config.methods = content.blocks.map((block) => {
    const kind = block.type as InstallationMethod['kind'];
    const method = readBody(block.body, METHODS[kind], diagnostics);
    const patterns = (name: string): string[] => constantStrings(argument(method, name), diagnostics);
    const location = constantString(argument(method, 'path') ?? argument(method, 'url'), diagnostics) ?? '';
    return { kind, location, include: patterns('include'), exclude: patterns('exclude') };
  });
}

function stringEntries(expression: Expression | undefined, diagnostics: Diagnostic[]): Map<string, string> {
  const members = expression ? [...membersOf(evaluateConstant(expression, diagnostics))] : [];
  return new Map(
    members.flatMap(([key, value]) => (value.kind === 'string' ? [[String(key), value.value] as const] : [])),
  );
}
