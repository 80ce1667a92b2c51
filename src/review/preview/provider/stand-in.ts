/** The one provider of a preview. It runs nothing: it takes arguments as they are, and gives terms for the rest. */
import { unmarkDeep } from '../../../language/values/marks';
import { valueAt } from '../../../language/values/paths';
import { fingerprint, makeTerm, type Origin } from '../../../language/values/term';
import { STRING } from '../../../language/values/types';
import {
  EPHEMERAL,
  NOT_NULL,
  NULL,
  UNREFINED,
  deepMarks,
  isMapping,
  objectValue,
  unknownValue,
  withMarks,
  type Value,
} from '../../../language/values/value';
import { formatInstance, type InstanceAddress } from '../../../runtime/addresses/addresses';
import { BUILTIN_PROVIDER, formatProviderConfig } from '../../../runtime/addresses/provider-address';
import { descend, lineage, type Configuration } from '../../../runtime/eval/configuration';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import { importData, planData } from '../../../runtime/providers/builtin/terraform-data';
import type { Answer, Provider } from '../../../runtime/providers/provider';
import type { Assumptions } from '../inputs/assumptions';
import { digestLocalInputs } from './local-inputs';
import { Layout, argumentsOf, exposeObject, memberTerm, originOf, storedObject } from './objects';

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

function isTerraformData({ address, resource }: DesiredInstance): boolean {
  return address.mode === 'managed' && resource.provider === BUILTIN_PROVIDER;
}

export class StandInProvider implements Provider {
  constructor(private readonly options: StandInOptions) {}

  /** What expressions see of a planned object. */
  expose(object: Value, desired: DesiredInstance): Value {
    if (object.kind !== 'object' || !object.rest) return object;
    if (isTerraformData(desired)) {
      // Terraform does not carry the input's marks over to the output.
      const shown = ['id', 'input', 'output', 'triggers_replace'].map(
        (name) => [name, valueAt(object, [name]) ?? NULL] as const,
      );
      return objectValue(shown.map(([name, value]) => [name, name === 'output' ? unmarkDeep(value) : value]));
    }
    const exposed = this.options.assumptions.applyTo(
      exposeObject(object, object.rest, Layout.of(desired)),
      desired.address,
    );
    return desired.address.mode === 'ephemeral' ? withMarks(exposed, EPHEMERAL) : exposed;
  }

  planChange({ address, desired, prior, config }: Request<'planChange'>): Reply<'planChange'> {
    if (!desired || config.kind === 'null') return Promise.resolve({ object: { value: NULL } });
    const origin = originOf(prior.value) ?? this.newOrigin(address, this.options.side === 'head');
    origin.address = this.nameOf(address);
    if (isTerraformData(desired)) return Promise.resolve(this.planTerraformData(prior.value, config, desired, origin));
    return Promise.resolve({ object: { value: storedObject(argumentsOf(config, desired), origin) } });
  }

  /** The built-in resource is planned by its real rules, replacement included. */
  private planTerraformData(
    prior: Value,
    config: Value,
    desired: DesiredInstance,
    origin: Origin,
  ): Awaited<Reply<'planChange'>> {
    const entries = argumentsOf(config, desired);
    // Here even a null counts, since it has a type.
    for (const name of ['input', 'triggers_replace']) entries.set(name, valueAt(config, [name]) ?? NULL);
    for (const name of ['id', 'output']) entries.set(name, valueAt(prior, [name]) ?? NULL);
    const { planned, requiresReplace } = planData(prior, objectValue(entries));
    const self = makeTerm({ kind: 'origin', origin });
    const input = valueAt(config, ['input']) ?? NULL;
    let output = valueAt(planned, ['output']) ?? NULL;
    if (output.kind === 'unknown' && !output.term) {
      const term = makeTerm({
        kind: 'origin',
        origin: { identity: `output of ${origin.address}`, address: `${origin.address}.output`, pending: true },
      });
      output = this.options.side === 'base' ? input : unknownValue(input.type, UNREFINED, term);
    }
    const id = valueAt(planned, ['id'])!;
    entries.set('id', id.kind === 'string' ? id : unknownValue(STRING, NOT_NULL, memberTerm(self, 'id').term));
    entries.set('output', withMarks(unmarkDeep(output), deepMarks(input)));
    return { object: { value: objectValue(entries, self) }, requiresReplace };
  }

  private nameOf(address: InstanceAddress): string {
    return this.options.prefix + formatInstance(address);
  }

  private newOrigin(address: InstanceAddress, pending: boolean): Origin {
    const text = this.nameOf(address);
    return { identity: `${this.options.side} ${text}`, address: text, pending };
  }

  /** An imported object is taken to match its configuration. */
  importResource({ address, desired, id }: Request<'importResource'>): Reply<'importResource'> {
    const origin = this.newOrigin(address, false);
    if (!isTerraformData(desired!))
      return Promise.resolve({ objects: [{ value: storedObject(argumentsOf(desired!.config, desired!), origin) }] });
    const { object } = this.planTerraformData(
      id === undefined ? NULL : importData(id, undefined),
      objectValue([]),
      desired!,
      origin,
    );
    return Promise.resolve({ objects: [object!] });
  }

  readData(request: Request<'readData'>): Reply<'readData'> {
    return Promise.resolve({ value: this.reading(request) });
  }

  openEphemeral(request: Request<'openEphemeral'>): Reply<'openEphemeral'> {
    return Promise.resolve({ value: this.reading(request) });
  }

  /** What is read hangs on the question alone, so renaming a data source changes nothing. */
  private reading({ address, desired, config, postponed }: Request<'readData'>): Value {
    const { side, prefix, configuration } = this.options;
    const entries = argumentsOf(config, desired!);
    const question = objectValue(entries);
    // `depends_on` says that the answer may change with something that the arguments do not show.
    const pending =
      side === 'head' &&
      postponed === true &&
      (desired!.resource.provider === BUILTIN_PROVIDER || this.hasDependsOn(desired!));
    const identity = [
      address.mode,
      address.type,
      prefix + formatProviderConfig(desired!.provider),
      fingerprint(question),
      digestLocalInputs(configuration.root.location, question),
      pending,
    ].join(' ');
    return storedObject(entries, { identity, address: this.nameOf(address), pending });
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
