import { DiagnosticError, error, hasErrors, type Diagnostic } from '../../../language/diagnostics';
import { nullValue, type Value } from '../../../language/values/value';
import type { ResourceMode } from '../../addresses/addresses';
import { reasonOf } from '../../state/fault';
import { TERRAFORM_VERSION } from '../../versions';
import type { Answer, DeferralReason, InstanceRequest, Provider } from '../provider';
import { blockType, type ResourceSchema } from '../schema';
import type { CallName, RequestOf, ResponseOf } from './calls';
import { UnsupportedCall, type Connection } from './connection';
import type { Description } from './description';
import { DEFERRAL_REASONS, type WireDiagnostic, type WireValue } from './messages';
import {
  diagnosticFromWire,
  fromWire,
  identityToWire,
  leaseFromWire,
  notesToWire,
  objectFromWire,
  pathFromWire,
  privateToWire,
  storedToWire,
  toWire,
  withoutDroppedAttributes,
} from './translate';

type RequestTo<Method extends keyof Provider> = Parameters<Provider[Method]>[0];
type AnswerOf<Method extends keyof Provider> = ReturnType<Provider[Method]>;

const VALIDATIONS = { managed: 'validateManaged', data: 'validateData', ephemeral: 'validateEphemeral' } as const;

/** A provider that runs as a plugin, in a process of its own. */
export class PluginProvider implements Provider {
  constructor(
    private readonly connection: Connection,
    private readonly description: Description,
  ) {}

  getSchema(): AnswerOf<'getSchema'> {
    return Promise.resolve({ schema: this.description.schema });
  }

  validateConfig(config: Value): Promise<Answer> {
    return this.ask('validateConfig', { config: toWire(config, blockType(this.description.schema.provider)) });
  }

  async validateResource(mode: ResourceMode, type: string, config: Value): Promise<Answer> {
    const schema = this.description.schema.resources[mode].get(type);
    if (!schema) return {}; // The evaluator reports the type.
    return this.ask(VALIDATIONS[mode], {
      type,
      config: toWire(config, blockType(schema.block)),
      capabilities: { writeOnly: true },
    });
  }

  callFunction(name: string, args: readonly Value[]): AnswerOf<'callFunction'> {
    const { parameters, variadic, returns } = this.description.schema.functions!.get(name)!;
    const request = { name, args: args.map((value, index) => toWire(value, (parameters[index] ?? variadic!).type)) };
    return this.ask('callFunction', request, ({ value, error: refusal }): Awaited<AnswerOf<'callFunction'>> =>
      refusal
        ? { faultyArgument: refusal.argument, diagnostics: [error('Error in function call', refusal.text ?? '')] }
        : { value: fromWire(value, returns) },
    );
  }

  configure(config: Value, deferral: boolean): Promise<Answer> {
    return this.ask('configure', {
      terraformVersion: TERRAFORM_VERSION,
      config: toWire(config, blockType(this.description.schema.provider)),
      capabilities: { deferral, writeOnly: true },
    });
  }

  async upgradeState(request: RequestTo<'upgradeState'>): AnswerOf<'upgradeState'> {
    const { schema, common } = this.about(request);
    const { stored } = request;
    const { schemaVersion: version, identity } = stored;
    const isCurrent = version === schema.version && !stored.flat;
    const json = isCurrent ? withoutDroppedAttributes(stored.json, blockType(schema.block)) : stored.json;
    const upgraded =
      identity && schema.identity && identity.schemaVersion !== schema.identity.version
        ? await this.ask(
            'upgradeIdentity',
            { ...common, version: identity.schemaVersion, stored: storedToWire(identity) },
            (answer) => ({ identity: answer.identity }),
          )
        : {};
    if (hasErrors(upgraded.diagnostics ?? [])) return upgraded;
    return this.ask('upgradeState', { ...common, version, stored: storedToWire({ ...stored, json }) }, ({ value }) => ({
      object: objectFromWire({ value, identity: upgraded.identity }, schema),
    }));
  }

  async moveState(request: RequestTo<'moveState'>): AnswerOf<'moveState'> {
    const { schema, common } = this.about(request);
    const { sourceProvider, sourceType, stored } = request;
    if (!this.description.capabilities.move) {
      const detail = `The provider ${this.connection.source} cannot make a ${common.type} out of a ${sourceType}.`;
      return { diagnostics: [error('Unsupported `moved` across resource types', detail)] };
    }
    const source = {
      sourceProvider,
      sourceType,
      version: stored.schemaVersion,
      stored: storedToWire(stored),
      private: privateToWire(stored.private),
      identity: stored.identity && storedToWire(stored.identity),
      identityVersion: stored.identity?.schemaVersion,
    };
    return this.ask('moveState', { ...common, ...source }, (answer) => ({ object: objectFromWire(answer, schema) }));
  }

  read(request: RequestTo<'read'>): AnswerOf<'read'> {
    const { schema, common, pack } = this.about(request);
    const { prior } = request;
    return this.ask('read', { ...common, ...notesToWire(prior, schema), prior: pack(prior.value) }, (answer) => ({
      object: objectFromWire(answer, schema),
    }));
  }

  importResource(request: RequestTo<'importResource'>): AnswerOf<'importResource'> {
    const { schema, common } = this.about(request);
    const target = { id: request.id, identity: identityToWire(request.identity, schema) };
    // Some providers also offer related objects of other types, which have no place in the configuration.
    return this.ask('importResource', { ...common, ...target }, ({ objects = [] }) => ({
      objects: objects.filter(({ type }) => type === common.type).map((object) => objectFromWire(object, schema)),
    }));
  }

  async planChange(request: RequestTo<'planChange'>): Promise<Awaited<AnswerOf<'planChange'>>> {
    const { schema, common, pack } = this.about(request);
    const { prior, proposed, config } = request;
    if (proposed.kind === 'null' && !this.description.capabilities.planDestroy)
      return { object: { ...prior, value: proposed } };
    const values = { prior: pack(prior.value), proposed: pack(proposed), config: pack(config) };
    return this.ask('planChange', { ...common, ...notesToWire(prior, schema), ...values }, (answer) => ({
      object: objectFromWire(answer, schema),
      requiresReplace: answer.requiresReplace?.map(pathFromWire),
      legacyTypeSystem: answer.legacyTypeSystem,
    }));
  }

  applyChange(request: RequestTo<'applyChange'>): AnswerOf<'applyChange'> {
    const { schema, common, pack } = this.about(request);
    const { prior, planned, config } = request;
    const values = { prior: pack(prior), planned: pack(planned.value), config: pack(config) };
    return this.ask('applyChange', { ...common, ...notesToWire(planned, schema), ...values }, (answer) => ({
      object: objectFromWire(answer, schema),
      legacyTypeSystem: answer.legacyTypeSystem,
    }));
  }

  readData(request: RequestTo<'readData'>): AnswerOf<'readData'> {
    const { schema, common, pack } = this.about(request);
    return this.ask('readData', { ...common, config: pack(request.config) }, ({ value }) => ({
      value: fromWire(value, blockType(schema.block)),
    }));
  }

  openEphemeral(request: RequestTo<'openEphemeral'>): AnswerOf<'openEphemeral'> {
    const { schema, common, pack } = this.about(request);
    return this.ask('openEphemeral', { ...common, config: pack(request.config) }, (answer) => ({
      value: fromWire(answer.value, blockType(schema.block)),
      ...leaseFromWire(answer),
    }));
  }

  renewEphemeral(type: string, privateData: string | undefined): AnswerOf<'renewEphemeral'> {
    return this.ask('renewEphemeral', { type, private: privateToWire(privateData) }, leaseFromWire);
  }

  closeEphemeral(type: string, privateData: string | undefined): Promise<Answer> {
    return this.ask('closeEphemeral', { type, private: privateToWire(privateData) });
  }

  async stop(): Promise<void> {
    await this.ask('stop', {});
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  /** `common` has the fields that many requests share. Each message takes those that it has. */
  private about({ address: { mode, type }, meta, deferralAllowed }: InstanceRequest): {
    schema: ResourceSchema;
    common: Pick<RequestOf<'read'>, 'type' | 'meta' | 'capabilities'>;
    pack: (value: Value) => WireValue;
  } {
    const { resources, providerMeta } = this.description.schema;
    const schema = resources[mode].get(type)!;
    const metaType = providerMeta && blockType(providerMeta);
    const capabilities = { deferral: deferralAllowed, writeOnly: true };
    const common = { type, meta: metaType && toWire(meta ?? nullValue(metaType), metaType), capabilities };
    return { schema, common, pack: (value) => toWire(value, blockType(schema.block)) };
  }

  /** Makes one call. Its diagnostics, its deferral and any failure of the plugin are read here, the rest by `read`. */
  private async ask<Name extends CallName, Fields>(
    name: Name,
    request: RequestOf<Name>,
    read?: (response: ResponseOf<Name>) => Answer<Fields>,
  ): Promise<Answer<Fields>> {
    const diagnostics: Diagnostic[] = [];
    try {
      const response = await this.connection.call(name, request);
      const shared = response as { diagnostics?: WireDiagnostic[]; deferred?: { reason?: number } };
      diagnostics.push(...(shared.diagnostics ?? []).map(diagnosticFromWire));
      const deferred: DeferralReason | undefined =
        shared.deferred && (DEFERRAL_REASONS[shared.deferred.reason ?? 0] ?? 'absent_prereq');
      if (deferred && !(request as RequestOf<'read'>).capabilities?.deferral) diagnostics.push(this.unwantedDeferral());
      return { diagnostics, deferred, ...(read?.(response) as Answer<Fields>) };
    } catch (cause) {
      return { ...({} as Partial<Fields>), diagnostics: [...diagnostics, this.failure(cause)] };
    }
  }

  private unwantedDeferral(): Diagnostic {
    const detail = `The provider ${this.connection.source} put this off to a later round, which needs -allow-deferral.`;
    return error('Provider deferred changes when Terraform did not allow deferrals', detail);
  }

  private failure(cause: unknown): Diagnostic {
    if (cause instanceof DiagnosticError) return cause.diagnostic;
    if (cause instanceof UnsupportedCall) return error('Unsupported plugin method', cause.message);
    return error(
      'Provider produced invalid object',
      `The answer of the provider ${this.connection.source} cannot be read: ${reasonOf(cause)}`,
    );
  }
}
