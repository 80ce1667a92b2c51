import { error, locate, type Diagnostic } from '../../language/diagnostics';
import { markPaths, markedPaths, unmarkDeep } from '../../language/values/marks';
import type { Path } from '../../language/values/paths';
import { DYNAMIC, type Type } from '../../language/values/types';
import { SENSITIVE, nullValue, type Value } from '../../language/values/value';
import { formatInstance, type InstanceAddress } from '../addresses/addresses';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { Resource } from '../config/module';
import type { DesiredInstance } from '../eval/glue';
import type { Eventually } from '../eventually';
import { rangeAt } from '../providers/argument-range';
import type { Started } from '../providers/pool';
import type { Answer, InstanceRequest, Provider, ProviderDiagnostic } from '../providers/provider';
import { blockType, type ResourceSchema } from '../providers/schema';
import { markSensitive } from '../providers/schema-values';
import type { Progress, ProgressListener } from './events';

/** Ends the work on one object. Its cause is among the subject's diagnostics, or was reported before. */
class Abandoned extends Error {}

function unlessAbandoned(failure: unknown): undefined {
  if (!(failure instanceof Abandoned)) throw failure;
}

export interface SubjectOptions {
  readonly address: InstanceAddress;
  readonly deposed?: string;
  readonly providerAddress: ProviderConfigAddress;
  readonly desired?: DesiredInstance;
  /** The block that declares the resource, if one still does. */
  readonly declaration: Resource | undefined;
  readonly deferralAllowed?: boolean;
  readonly onProgress?: ProgressListener;
}

/** One object that is being planned or applied: its provider, its schema, and what has gone wrong so far. */
export class Subject {
  readonly diagnostics: Diagnostic[];
  readonly address: InstanceAddress;
  readonly schema: ResourceSchema | undefined;
  /** The fields that every call about this object begins with. */
  readonly request: InstanceRequest;

  constructor(
    readonly options: SubjectOptions,
    private readonly started: Started,
  ) {
    const { address, desired, deferralAllowed } = options;
    this.address = address;
    this.diagnostics = [...started.diagnostics];
    this.schema = started.schema?.resources[address.mode].get(address.type);
    this.request = {
      address,
      desired,
      meta: desired?.providerMeta && unmarkDeep(desired.providerMeta),
      deferralAllowed,
    };
  }

  get provider(): Provider {
    return this.started.provider!;
  }

  get name(): string {
    return formatInstance(this.address);
  }

  get type(): Type {
    return this.schema ? blockType(this.schema.block) : DYNAMIC;
  }

  /** Stands where there is no object. */
  get absent(): Value {
    return nullValue(this.type);
  }

  /** Gives `undefined` if the provider is not to be had, or the work met an error. */
  attempt<T>(work: () => Eventually<T>): Eventually<T | undefined> {
    if (!this.started.provider) return undefined;
    try {
      if (this.started.schema && !this.schema) {
        this.fail('Unsupported resource type', `The provider of ${this.name} has no type "${this.address.type}".`);
      }
      const outcome = work();
      return outcome instanceof Promise ? outcome.catch(unlessAbandoned) : outcome;
    } catch (failure) {
      return unlessAbandoned(failure);
    }
  }

  /** Keeps diagnostics, placed at the argument or the block that they are about. Tells whether there was no error. */
  note(diagnostics?: readonly ProviderDiagnostic[]): boolean {
    if (!diagnostics) return true;
    for (const { path, ...diagnostic } of diagnostics) {
      this.diagnostics.push(locate(diagnostic, rangeAt(this.options.declaration, path), this.name));
    }
    return diagnostics.every(({ severity }) => severity !== 'error');
  }

  /** Abandons the work if the answer has an error. */
  accept<A extends Answer>(answer: A): A {
    if (!this.note(answer.diagnostics)) this.abandon();
    return answer;
  }

  abandon(): never {
    throw new Abandoned();
  }

  fail(title: string, detail: string): never {
    this.note([error(title, detail)]);
    this.abandon();
  }

  /** For a provider that broke the protocol's rules. `fault` is a phrase. */
  blame(title: string, fault: string): never {
    const { source } = this.options.providerAddress;
    this.fail(
      title,
      `For ${this.name}, ${fault}. This is a fault in the provider ${source}, not in the configuration.`,
    );
  }

  report(progress: Progress): void {
    const { address, deposed, providerAddress, onProgress } = this.options;
    onProgress?.({ ...progress, address, deposed, provider: providerAddress });
  }

  /** A value as the provider takes it. One that has no schema is trusted with marks. */
  bare(value: Value): Value {
    return this.schema ? unmarkDeep(value) : value;
  }

  /** Marks a provider's answer where the schema says so, and where `model` is sensitive. */
  marked(value: Value, model: Value): Value {
    return this.schema ? this.markedAt(value, markedPaths(model, SENSITIVE)) : value;
  }

  markedAt(value: Value, paths: readonly Path[]): Value {
    const marked = markPaths(value, paths, SENSITIVE);
    return this.schema ? markSensitive(marked, this.schema.block) : marked;
  }
}
