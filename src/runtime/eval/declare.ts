/** Makes the nodes of one module, not yet linked, and reports the faults that need no reference followed. */
import { error, hasErrors, locate, warning, type Diagnostic } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import { UNKNOWN } from '../../language/values/value';
import { formatResourceName, type ResourceMode } from '../addresses/addresses';
import type { OpenBlock, ProviderConfig, Provisioner, Resource } from '../config/module';
import { providerSourceOf } from '../config/provider-names';
import type { BlockSchema, ProviderSchema } from '../providers/schema';
import { CONNECTION_SCHEMA, provisionerSchema, validateProvisioner } from '../provisioners/schemas';
import { blockPathsOf, planBody, type BodyPlan } from './body-plan';
import { checkAttribute } from './check-references';
import { addressPrefix, type ModuleNode } from './configuration';
import type { Environment } from './environment';
import type { DeclaredResource } from './glue';
import type { Node, ProvisionerPlan, ResourceNode } from './nodes';
import { isEmptyProviderBlock, linkProvider } from './provider-links';

const NO_PATHS: ReadonlySet<string> = new Set();

const RESOURCE_NOUNS: Readonly<Record<ResourceMode, string>> = {
  managed: 'resource type',
  data: 'data source',
  ephemeral: 'ephemeral resource type',
};

export class Declarer {
  /** By the declaration that each stands for. A module as a whole is found by its `ModuleNode`. */
  readonly nodes = new Map<object, Node>();
  private readonly prefix: string;
  /** Those of the node that is being made. */
  private readonly faults: Diagnostic[] = [];

  constructor(
    private readonly place: ModuleNode,
    private readonly environment: Pick<Environment, 'schemaOf'>,
    private readonly diagnostics: Diagnostic[],
    private readonly awaitedBy: (node: ResourceNode) => readonly DeclaredResource[],
  ) {
    this.prefix = addressPrefix(place);
  }

  declareAll(): this {
    const { place } = this;
    const { module, call } = place;
    for (const variable of module.variables.values()) {
      this.add(variable, { ...this.common(`var.${variable.name}`, variable.range), kind: 'variable', variable });
    }
    for (const local of module.locals.values()) {
      this.add(local, { ...this.common(`local.${local.name}`, local), kind: 'local', local });
    }
    for (const block of module.providers.values()) this.add(block, this.provider(block));
    for (const resource of module.resources.values()) this.add(resource, this.resource(resource));
    for (const child of place.children.values()) this.add(child.call!, this.call(child));
    for (const output of module.outputs.values()) {
      this.add(output, { ...this.common(`output.${output.name}`, output.range), kind: 'output', output });
    }
    for (const check of module.checks.values()) {
      this.add(check, { ...this.common(`check.${check.name}`, check.range), kind: 'check', check });
    }
    for (const [index, block] of module.imports.entries()) {
      const detail = 'Only the root module can have import blocks. They can import into any module.';
      if (call) this.diagnostics.push(error('Invalid import configuration', detail, block.range));
      else this.add(block, { ...this.common(`import[${index}]`, block.range), kind: 'import', block });
    }
    if (call) {
      const faulty = place.hollow && !place.opaque;
      const address = `${this.prefix.slice(0, -1)} (whole)`;
      this.add(place, { ...this.common('', call.range), address, faulty, kind: 'module' });
    }
    return this;
  }

  private common(local: string, range: SourceRange): Pick<Node, 'address' | 'place' | 'range' | 'requires' | 'faulty'> {
    return { address: this.prefix + local, place: this.place, range, requires: [], faulty: false };
  }

  private add(declaration: object, node: Node): void {
    this.nodes.set(declaration, node);
    if (this.faults.length === 0) return;
    node.faulty ||= hasErrors(this.faults);
    this.diagnostics.push(...this.faults.splice(0));
  }

  private plan({ body, range }: OpenBlock, schema: BlockSchema | undefined): BodyPlan {
    return planBody(body, range, schema, this.faults);
  }

  private provider(block: ProviderConfig): Node {
    const { name, alias } = block;
    const source = providerSourceOf(this.place.module, name);
    const body = isEmptyProviderBlock(block)
      ? undefined
      : this.plan(block, this.environment.schemaOf(source)?.provider);
    const local = `provider.${name}${alias ? `.${alias}` : ''}`;
    const provider = { module: this.place.path, source, alias };
    return { ...this.common(local, block.range), kind: 'provider', block, provider, body };
  }

  private resource(config: Resource): Node {
    const provider = linkProvider(this.place, config.provider, this.faults);
    const { source } = provider.address;
    const providerSchema = this.environment.schemaOf(source);
    const schema = providerSchema?.resources[config.mode].get(config.type);
    if (providerSchema && !schema) this.faults.push(unknownType(config, source, providerSchema));
    const { ignoreChanges } = config.lifecycle;
    for (const ignored of ignoreChanges === 'all' ? [] : ignoreChanges) {
      const fault = checkAttribute(ignored.root, schema?.block, ignored);
      if (fault?.severity === 'error') this.faults.push(fault);
      const attribute = schema?.block.attributes.get(ignored.root);
      if (attribute?.computed && !attribute.optional) {
        const detail = `Only the provider sets "${ignored.root}", so there is no change in the configuration to ignore.`;
        this.faults.push(warning('Redundant ignore_changes element', detail, config.range));
      }
    }
    const body = this.plan(config, schema?.block);
    const meta = providerSchema?.providerMeta && this.place.module.providerMeta.get(config.provider.name);
    const { awaitedBy } = this;
    const inCheck = config.check !== undefined;
    // The two refer to each other, so `node` is filled in last.
    const resource = {
      node: undefined as never as Node,
      config,
      provider: source,
      providerConfig: provider.selector ? undefined : provider.address,
      schema,
      inCheck,
      awaited: () => awaitedBy(node),
    };
    const node: ResourceNode = {
      ...this.common(formatResourceName(config), config.range),
      kind: 'resource',
      resource,
      body,
      blockPaths: schema || body.blocks.size === 0 ? NO_PATHS : new Set(blockPathsOf(body)),
      provider,
      providerMeta: meta && this.plan(meta, providerSchema.providerMeta),
      provisioners: planProvisioners(config, this.faults),
    };
    return (resource.node = node);
  }

  private call(child: ModuleNode): Node {
    const call = child.call!;
    if (!child.hollow) this.faults.push(...checkArguments(child));
    return { ...this.common(`module.${call.name}`, call.range), kind: 'call', child };
  }
}

export function planProvisioners(
  { provisioners, connection }: { readonly provisioners: readonly Provisioner[]; readonly connection?: OpenBlock },
  diagnostics: Diagnostic[],
): ProvisionerPlan[] {
  return provisioners.map((provisioner) => {
    const { type, body, range } = provisioner;
    const schema = provisionerSchema(type);
    if (!schema) diagnostics.push(...validateProvisioner(type, UNKNOWN).map((fault) => locate(fault, range)));
    const connections = [connection, provisioner.connection].flatMap((block) =>
      block ? planBody(block.body, block.range, CONNECTION_SCHEMA, diagnostics) : [],
    );
    if (connections.length > 0 && !connections.some(({ attributes }) => attributes.has('host'))) {
      diagnostics.push(error('Missing required argument', 'A connection needs a "host".', connections.at(-1)!.range));
    }
    return { provisioner, body: planBody(body, range, schema, diagnostics), connections };
  });
}

function unknownType({ mode, type, typeRange }: Resource, source: string, { resources }: ProviderSchema): Diagnostic {
  const otherMode = (['managed', 'data', 'ephemeral'] as const).find((other) => resources[other].has(type));
  const hint = otherMode
    ? ` It has that name as a ${RESOURCE_NOUNS[otherMode]}.`
    : didYouMean(type, resources[mode].keys());
  const title = mode === 'ephemeral' ? 'Invalid ephemeral resource' : `Invalid ${RESOURCE_NOUNS[mode]}`;
  return error(title, `The provider ${source} has no ${RESOURCE_NOUNS[mode]} "${type}".${hint}`, typeRange);
}

function checkArguments({ module: { variables }, call }: ModuleNode): Diagnostic[] {
  const { inputs, range } = call!;
  const diagnostics: Diagnostic[] = [];
  for (const [name, argument] of inputs) {
    if (variables.has(name)) continue;
    const detail = `The module has no variable named "${name}".${didYouMean(name, variables.keys())}`;
    const { file, start, end } = argument;
    diagnostics.push(error('Unsupported argument', detail, { file, start, end: Math.min(end, start + name.length) }));
  }
  for (const variable of variables.values()) {
    if (variable.default || inputs.has(variable.name)) continue;
    diagnostics.push(error('Missing required argument', `The module needs a value for "${variable.name}".`, range));
  }
  return diagnostics;
}
