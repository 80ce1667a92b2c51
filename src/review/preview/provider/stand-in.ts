/**
 * The one provider of a preview. It runs nothing: it takes arguments as they are, gives terms for the rest, and answers
 * from a table of facts which edits replace an object. It offers the evaluator no schema, so a configuration for a
 * version that the table does not fit is still read and compared.
 */
import { fingerprint } from '../../../language/values/term';
import { EPHEMERAL, NULL, isMapping, objectValue, withMarks, type Value } from '../../../language/values/value';
import { formatInstance, type InstanceAddress } from '../../../runtime/addresses/addresses';
import {
  BUILTIN_PROVIDER,
  formatProviderConfig,
  type ProviderConfigAddress,
} from '../../../runtime/addresses/provider-address';
import { descend, lineage, type Configuration } from '../../../runtime/eval/configuration';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import { importData } from '../../../runtime/providers/builtin/terraform-data';
import type { TypeFacts } from '../../../runtime/providers/facts/model';
import type { Answer, Provider } from '../../../runtime/providers/provider';
import type { Assumptions } from '../inputs/assumptions';
import { canonicalArguments } from './canonical';
import { digestLocalInputs } from './local-inputs';
import { Layout, argumentsOf, exposeObject, originOf, storedObject, type ObjectOrigin } from './objects';
import type { Placement } from './placement';
import { policyDocument } from './policy-document';
import { withoutAccessSettings } from './remote-state';
import type { ReplacingEdit } from './replacement';
import {
  TERRAFORM_DATA_FACTS,
  changeOfType,
  exposeTerraformData,
  isTerraformData,
  keepNulls,
  planTerraformData,
} from './terraform-data';
import { editsOf, keepSpellings } from './updates';
import type { ProviderVersions } from './versions';

type Request<Call extends keyof Provider> = Parameters<Provider[Call]>[0];
type Reply<Call extends keyof Provider> = ReturnType<Provider[Call]>;

const NOTHING_TO_SAY: Promise<Answer> = Promise.resolve({});

export interface StandInOptions {
  /** The base is taken as applied; what the head creates is yet to come. */
  readonly side: 'base' | 'head';
  /** What tells this module's objects from those of a stack's other components: `component.db.`, or nothing. */
  readonly prefix: string;
  readonly assumptions: Assumptions;
  readonly configuration: Configuration;
}

/** What a data source was asked. */
export interface Question {
  readonly desired: DesiredInstance;
  readonly arguments: Value;
  /** Equal for arguments that mean the same. */
  readonly meaning: string;
}

export class StandInProvider implements Provider {
  /** The managed instances that were planned, by address. */
  readonly desired = new Map<string, DesiredInstance>();
  /** Why an object that is not planned to be replaced may be, by address. */
  readonly doubts = new Map<string, string>();
  /** By address. Without those whose answer is worked out. */
  readonly questions = new Map<string, Question>();

  /** Both sides are given the same `versions`, so that a new table does not make their arguments differ. */
  constructor(
    private readonly options: StandInOptions,
    private readonly versions: ProviderVersions,
    private readonly placementOf: (provider: ProviderConfigAddress) => Placement | undefined,
  ) {}

  factsOf(desired: DesiredInstance): TypeFacts | undefined {
    return isTerraformData(desired)
      ? TERRAFORM_DATA_FACTS
      : this.versions.factsOf(desired.resource.provider, desired.address);
  }

  /** What expressions see of a planned object. */
  expose(object: Value, desired: DesiredInstance): Value {
    if (object.kind !== 'object' || !object.rest) return object;
    if (isTerraformData(desired)) return exposeTerraformData(object);
    const exposed = this.options.assumptions.applyTo(
      exposeObject(object, object.rest, Layout.of(desired)),
      desired.address,
    );
    return desired.address.mode === 'ephemeral' ? withMarks(exposed, EPHEMERAL) : exposed;
  }

  planChange({ address, desired, prior, replaces, config }: Request<'planChange'>): Reply<'planChange'> {
    if (!desired || config.kind === 'null') return Promise.resolve({ object: { value: NULL } });
    this.desired.set(formatInstance(address), desired);
    const facts = this.factsOf(desired);
    const entries = argumentsOf(config, desired, facts);
    if (isTerraformData(desired)) keepNulls(entries, config);
    else if (facts) keepSpellings(entries, (replaces ?? prior).value, facts);
    const edits = prior.value.kind === 'null' ? [] : this.replacingEdits(prior.value, objectValue(entries), desired);
    const certain = edits.filter(({ doubt }) => doubt === undefined);
    const doubt = certain.length === 0 ? edits[0]?.doubt : undefined;

    const isNew = this.options.side === 'head';
    let origin =
      originOf(prior.value) ?? this.newOrigin(desired, { pending: isNew, unknownInPlan: isNew, applied: !isNew });
    origin.address = this.nameOf(address);
    if (doubt) {
      this.doubts.set(formatInstance(address), doubt);
      origin = this.newOrigin(desired, { doubted: true });
    }
    const value = isTerraformData(desired)
      ? planTerraformData(prior.value, objectValue(entries), origin, this.options.side)
      : storedObject(entries, origin);
    const requiresReplace = [...new Map(certain.map(({ path }) => [JSON.stringify(path), path])).values()];
    return Promise.resolve({ object: { value }, requiresReplace });
  }

  /** The edits that would replace `prior` if it were given the arguments `object`. */
  replacingEdits(prior: Value, object: Value, desired: DesiredInstance): ReplacingEdit[] {
    const facts = this.factsOf(desired);
    const edits = facts
      ? editsOf(prior, { object, desired, placement: this.placementOf(desired.provider) }, facts)
      : [];
    return isTerraformData(desired) && edits.length === 0 ? changeOfType(prior, object) : edits;
  }

  private nameOf(address: InstanceAddress): string {
    return this.options.prefix + formatInstance(address);
  }

  private newOrigin(desired: DesiredInstance, traits: Partial<ObjectOrigin>): ObjectOrigin {
    const address = this.nameOf(desired.address);
    const placement = this.placementOf(desired.provider);
    return { identity: `${this.options.side} ${address}`, address, desired, placement, ...traits };
  }

  /** An imported object is taken to match its configuration. */
  importResource(request: Request<'importResource'>): Reply<'importResource'> {
    const desired = request.desired!;
    const origin = this.newOrigin(desired, {});
    const imported = request.id === undefined ? NULL : importData(request.id, undefined);
    const value = isTerraformData(desired)
      ? planTerraformData(imported, objectValue([]), origin, this.options.side)
      : storedObject(argumentsOf(desired.config, desired, this.factsOf(desired)), origin);
    return Promise.resolve({ objects: [{ value }] });
  }

  readData(request: Request<'readData'>): Reply<'readData'> {
    return Promise.resolve({ value: this.reading(request) });
  }

  openEphemeral(request: Request<'openEphemeral'>): Reply<'openEphemeral'> {
    return Promise.resolve({ value: this.reading(request) });
  }

  /** A data source's result depends only on its arguments, so renaming it changes nothing. */
  private reading({ address, config, postponed, ...request }: Request<'readData'>): Value {
    const { side, prefix, configuration } = this.options;
    const desired = request.desired!;
    const facts = this.factsOf(desired);
    const entries = argumentsOf(config, desired, facts);
    const isBuiltin = desired.resource.provider === BUILTIN_PROVIDER;
    const asked = isBuiltin ? withoutAccessSettings(objectValue(entries)) : objectValue(entries);
    const meaning = fingerprint(facts ? canonicalArguments(asked, facts) : asked);
    // `depends_on` says that the answer may change with something that the arguments do not show.
    const pending = side === 'head' && postponed === true && (isBuiltin || this.hasDependsOn(desired));
    const identity = [
      address.mode,
      address.type,
      prefix + formatProviderConfig(desired.provider),
      meaning,
      digestLocalInputs(configuration.root.location, asked),
      pending,
    ].join(' ');
    const computed = address.type === 'aws_iam_policy_document' ? policyDocument(asked) : undefined;
    if (!computed && address.mode === 'data')
      this.questions.set(formatInstance(address), { desired, arguments: asked, meaning });
    const origin = { identity, address: this.nameOf(address), pending, unknownInPlan: pending };
    return storedObject([...entries, ...(computed ?? [])], origin);
  }

  private hasDependsOn({ address, resource }: DesiredInstance): boolean {
    const calls = lineage(descend(this.options.configuration.root, address.module)!).map(({ call }) => call);
    return [resource.config, ...calls].some((declaration) => declaration && declaration.dependsOn.length > 0);
  }

  read({ prior }: Request<'read'>): Reply<'read'> {
    return Promise.resolve({ object: prior });
  }

  moveState({ value }: Request<'moveState'>): Reply<'moveState'> {
    return Promise.resolve({ object: value && isMapping(value) ? { value } : undefined });
  }

  // There is nothing to check, store, apply or end.
  getSchema = (): Promise<Answer> => NOTHING_TO_SAY;
  validateConfig = this.getSchema;
  validateResource = this.getSchema;
  callFunction = this.getSchema;
  configure = this.getSchema;
  upgradeState = this.getSchema;
  applyChange = this.getSchema;
  renewEphemeral = this.getSchema;
  closeEphemeral = this.getSchema;
  stop = (): Promise<void> => Promise.resolve();
  close = this.stop;
}
