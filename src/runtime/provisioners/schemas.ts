/** The arguments of the provisioners and of `connection` blocks. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { valueAt } from '../../language/values/paths';
import { BOOL, NUMBER, STRING, listType, mapType, type Type } from '../../language/values/types';
import { NULL, type Value } from '../../language/values/value';
import type { BlockSchema } from '../providers/schema';

function block(required: readonly string[], optional: Readonly<Record<string, Type>>): BlockSchema {
  const attributes = [
    ...required.map((name) => [name, { type: STRING, required: true }] as const),
    ...Object.entries(optional).map(([name, type]) => [name, { type, optional: true }] as const),
  ];
  return { attributes: new Map<string, { type: Type }>(attributes), blocks: new Map() };
}

function strings(names: string): Record<string, Type> {
  return Object.fromEntries(names.split(' ').map((name) => [name, STRING]));
}

const SCHEMAS = new Map([
  [
    'local-exec',
    block(['command'], {
      interpreter: listType(STRING),
      working_dir: STRING,
      environment: mapType(STRING),
      quiet: BOOL,
    }),
  ],
  ['file', block(['destination'], { source: STRING, content: STRING })],
  ['remote-exec', block([], { inline: listType(STRING), script: STRING, scripts: listType(STRING) })],
]);

/** Nothing is required of one block, since a provisioner's is laid over its resource's. */
export const CONNECTION_SCHEMA = block([], {
  ...strings('type host user password timeout script_path target_platform'),
  ...strings('private_key certificate host_key agent_identity'),
  ...strings('bastion_host bastion_user bastion_password bastion_private_key bastion_certificate bastion_host_key'),
  ...strings('proxy_scheme proxy_host proxy_user_name proxy_user_password cacert'),
  port: NUMBER,
  bastion_port: NUMBER,
  proxy_port: NUMBER,
  agent: BOOL,
  https: BOOL,
  insecure: BOOL,
  use_ntlm: BOOL,
});

const ONE_OF = new Map([
  ['file', ['source', 'content']],
  ['remote-exec', ['inline', 'script', 'scripts']],
]);

export function provisionerSchema(type: string): BlockSchema | undefined {
  return SCHEMAS.get(type);
}

/** What the schema cannot say. `config` may hold unknowns. The diagnostics have no range. */
export function validateProvisioner(type: string, config: Value): Diagnostic[] {
  if (!SCHEMAS.has(type)) {
    const detail = `There is no provisioner ${JSON.stringify(type)}; there are "local-exec", "file" and "remote-exec".`;
    return [error('Unsupported provisioner', detail)];
  }
  const choices = ONE_OF.get(type);
  if (!choices || config.kind === 'unknown') return [];
  const kinds = choices.map((name) => (valueAt(config, [name]) ?? NULL).kind).filter((kind) => kind !== 'null');
  if (kinds.length > 0 && kinds.filter((kind) => kind !== 'unknown').length < 2) return [];
  const names = choices.map((name) => `"${name}"`).join(', ');
  return [error('Invalid provisioner configuration', `The "${type}" provisioner needs exactly one of ${names}.`)];
}
