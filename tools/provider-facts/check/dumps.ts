/** Reads the schemas that others have dumped from running providers. They serve only to check the tables. */
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

export interface DumpedMember {
  readonly required: boolean;
  readonly forceNew: boolean;
}

export interface Dump {
  /** By resource type, then by path with dots. */
  readonly types: ReadonlyMap<string, ReadonlyMap<string, DumpedMember>>;
  readonly hasForceNew: boolean;
}

/** What the three formats have between them. */
interface Schema {
  readonly name?: string;
  readonly type_name?: string;
  readonly required?: boolean;
  readonly computed?: boolean;
  readonly optional?: boolean;
  readonly forceNew?: boolean;
  readonly force_new?: boolean;
  readonly elem?: Schema;
  readonly block?: Schema;
  readonly nested_type?: Schema;
  readonly schema?: Schemas;
  readonly attributes?: Schemas;
  readonly block_types?: Schemas;
}

type Schemas = Readonly<Record<string, Schema>> | readonly Schema[];

/**
 * `path` is azurerm's `.release/provider-schema.json`, a `provider_gen.go` of magodo/tfadd, or the folder `generated`
 * of one of the repositories lonegunmanb/terraform-*-schema.
 */
export function readDump(path: string): Dump {
  const hasForceNew = !statSync(path).isDirectory();
  const types = Object.entries(hasForceNew ? resourcesInFile(path) : resourcesInFolder(path));
  return { types: new Map(types.map(([name, schema]) => [name, new Map(membersOf(schema, ''))])), hasForceNew };
}

function embeddedJson(go: string): unknown {
  return JSON.parse(go.slice(go.indexOf('`') + 1, go.lastIndexOf('`')).replaceAll('` + "`" + `', '`'));
}

function resourcesInFile(file: string): Record<string, Schema> {
  const text = readFileSync(file, 'utf8');
  if (file.endsWith('.go'))
    return (embeddedJson(text) as { resource_schemas: Record<string, Schema> }).resource_schemas;
  return (JSON.parse(text) as { providerSchema: { resources: Record<string, Schema> } }).providerSchema.resources;
}

function resourcesInFolder(dir: string): Record<string, Schema> {
  const resources: Record<string, Schema> = {};
  const register = readFileSync(join(dir, 'register.go'), 'utf8');
  for (const [, name, initial, rest] of register.matchAll(/resources\["(\w+)"\] = resource\.(\w)(\w+)Schema\(/g)) {
    const file = join(dir, 'resource', `${initial!.toLowerCase()}${rest}.go`);
    if (statSync(file, { throwIfNoEntry: false }))
      resources[name!] = embeddedJson(readFileSync(file, 'utf8')) as Schema;
  }
  return resources;
}

/** Those that a configuration can set. */
function* membersOf(schema: Schema, prefix: string): Generator<[string, DumpedMember]> {
  const holder = schema.elem ?? schema.block ?? schema.nested_type ?? schema;
  for (const members of [holder.schema, holder.attributes, holder.block_types]) {
    for (const [key, member] of Object.entries<Schema>((members ?? {}) as Record<string, Schema>)) {
      if (member.computed && !member.optional) continue;
      const path = prefix + (member.name ?? member.type_name ?? key);
      yield [path, { required: member.required === true, forceNew: (member.forceNew ?? member.force_new) === true }];
      yield* membersOf(member, `${path}.`);
    }
  }
}
