/** The place where an expression is evaluated: what it can see, and where its faults go. */
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { evaluate } from '../../language/expressions/evaluate';
import { referencesIn } from '../../language/expressions/references';
import type { Binding, Scope } from '../../language/expressions/scope';
import type { Functions } from '../../language/functions/function';
import { isLimitDiagnostic, type TimeBudget } from '../../language/limits';
import { sourceText } from '../../language/source';
import type { Expression, Reference } from '../../language/syntax/ast';
import { explainUnknowns } from '../../language/values/refinements';
import { DYNAMIC, withoutOptional, type Type } from '../../language/values/types';
import {
  EPHEMERAL,
  NULL,
  UNKNOWN,
  isSymbolic,
  stringValue,
  unknownValue,
  withMarks,
  type Value,
} from '../../language/values/value';
import { inModule } from '../addresses/addresses';
import type { Resource, Variable } from '../config/module';
import type { Context } from './context';
import type { Member, ModuleInstance } from './instances';
import { resolveModule, unknownModule } from './module-values';
import { literalKey, referentOf, type Referent } from './referents';
import { derivedTerm, freeTerm } from './symbols';
import { unknownVariable } from './variable-values';

/** What a frame sees beside its module's declarations. */
export interface Bindings {
  readonly member?: Member;
  readonly self?: Value;
  /** The resource that `self` is an instance of. */
  readonly resource?: Resource;
  /** The variable whose validations are evaluated: they see its value even while validating. */
  readonly validated?: Variable;
  /** Of the enclosing dynamic blocks. */
  readonly iterators?: ReadonlyMap<string, Value>;
  /** It is in a preview's placeholder, which may turn out to have no instance. */
  readonly tentative?: boolean;
  /** Which of `count` and `each` an object lacks that is destroyed under a block with another repetition. */
  readonly unavailable?: readonly string[];
  /** Takes the place of the module's names, in a stack's own files. */
  readonly resolve?: Scope['resolve'];
}

export class Frame implements Scope {
  readonly functions: Functions;
  readonly budget: TimeBudget;
  private readonly tentative: boolean;

  constructor(
    private readonly context: Context,
    readonly module: ModuleInstance,
    private readonly bindings: Bindings = {},
    readonly diagnostics: Diagnostic[] = [],
  ) {
    this.functions = context.functionsOf(module.place.module);
    this.budget = context.budget;
    this.tentative = bindings.tentative === true || module.repetitions.some(isSymbolic);
  }

  get symbolic(): boolean {
    return this.context.symbolic;
  }

  /** Whether a value that fails becomes a term, which is equal wherever the same thing fails in the same way. */
  private get failsToTerms(): boolean {
    return this.tentative || this.context.survivesErrors;
  }

  get iteratorDepth(): number {
    return this.bindings.iterators?.size ?? 0;
  }

  withIterator(name: string, value: Value): Frame {
    const iterators = new Map(this.bindings.iterators).set(name, value);
    return new Frame(this.context, this.module, { ...this.bindings, iterators }, this.diagnostics);
  }

  /** The same place, but tentative and with diagnostics of its own. */
  speculative(): Frame {
    return new Frame(this.context, this.module, { ...this.bindings, tentative: true });
  }

  /** May throw `Suspension`. */
  evaluate(expression: Expression): Value {
    if (!this.failsToTerms) return evaluate(expression, this, this.diagnostics);
    const found: Diagnostic[] = [];
    const value = evaluate(expression, this, found);
    for (const diagnostic of found) this.report(diagnostic);
    if (!hasErrors(found)) return value;
    const operands = referencesIn(expression).map((reference) => this.operandOf(reference));
    const text = sourceText(expression);
    // A string in the text may be a secret.
    const shown = /^[^"\n]{1,80}$/.test(text) ? text : '(invalid)';
    const failed = derivedTerm(shown, [stringValue(text), ...operands]);
    // What did evaluate, such as an object's other attributes, is still compared.
    return this.tentative || value.kind === 'unknown'
      ? failed
      : withMarks(explainUnknowns(value, failed.term!), failed.marks);
  }

  /** The reference's value, or if that fails, the value that it begins with. */
  private operandOf(reference: Reference): Value {
    const faults: Diagnostic[] = [];
    const value = evaluate(reference, this, faults);
    if (faults.length === 0) return value;
    const binding = this.resolve(reference);
    return 'value' in binding ? binding.value : NULL;
  }

  /** In a tentative frame an error is only a warning, since Terraform may never meet it. */
  report(diagnostic: Diagnostic): void {
    if (!this.tentative || diagnostic.severity === 'warning' || isLimitDiagnostic(diagnostic)) {
      this.diagnostics.push(diagnostic);
    } else {
      const detail = `${diagnostic.detail}\n\nThis is an error only if the block has an instance, which a preview cannot tell.`;
      this.diagnostics.push({ ...diagnostic, severity: 'warning', detail });
    }
  }

  /** Reports that `given` will not do, and gives what stands in for it. */
  fail(diagnostic: Diagnostic, given: Value, type: Type = DYNAMIC): Value {
    this.report(diagnostic);
    const plain = withoutOptional(type);
    return this.failsToTerms ? derivedTerm('(invalid)', [given], plain) : unknownValue(plain);
  }

  /** A reference that names nothing gives an unknown: it was reported when the graph was linked. */
  resolve(reference: Reference): Binding | Diagnostic {
    const iterator = this.bindings.iterators?.get(reference.root);
    if (iterator) return { value: iterator, stepsUsed: 0 };
    if (this.bindings.resolve) return this.bindings.resolve(reference);
    const referent = referentOf(reference);
    if ('severity' in referent) return { value: UNKNOWN, stepsUsed: reference.steps.length };

    const child = referent.kind === 'module' ? this.module.place.children.get(referent.name) : undefined;
    if (referent.kind === 'resource') {
      return (
        this.namedInstance(reference, referent) ?? {
          value: this.resourceValue(reference, referent),
          stepsUsed: referent.stepsUsed,
        }
      );
    }
    if (this.bindings.unavailable?.includes(referent.kind)) {
      const detail = `This object was not made with ${referent.kind === 'each' ? 'for_each' : 'count'}, so it has no ${referent.kind}.${referent.name}.`;
      return error('Unknown variable', detail, reference);
    }
    if (!child)
      return {
        value: this.valueOf(referent) ?? this.undeclared(`${referent.kind}.${referent.name}`),
        stepsUsed: referent.stepsUsed,
      };
    if (this.context.phase === 'validate') {
      return { value: child.hollow ? this.unforeseen(`module.${referent.name}`) : unknownModule(child), stepsUsed: 1 };
    }
    return resolveModule(reference, child, this.module.calls.get(child.call!));
  }

  private valueOf({ kind, name }: Referent): Value | undefined {
    const { place, values } = this.module;
    const { member, self } = this.bindings;
    switch (kind) {
      case 'var': {
        const variable = place.module.variables.get(name);
        if (!variable) return undefined;
        const checksItself = this.bindings.validated === variable;
        return this.context.phase === 'validate' && !checksItself ? unknownVariable(variable) : values.get(variable);
      }
      case 'local':
        return values.get(place.module.locals.get(name)!);
      case 'count':
      case 'each':
        return name === 'value' ? member?.eachValue : member?.keyValue;
      case 'self':
        return self;
      default:
        return this.context.namedValue(`${kind}.${name}`, place);
    }
  }

  /** In an apply, an instance that is named by its key can be read before the others are final. */
  private namedInstance({ steps }: Reference, { name, stepsUsed }: Referent): Binding | undefined {
    const key = this.context.phase === 'apply' ? literalKey(steps[stepsUsed]) : undefined;
    if (key === undefined) return undefined;
    const resource = this.module.place.module.resources.get(name);
    const instances = resource && this.module.resources.get(resource);
    if (!instances || instances.complete) return undefined;
    const { member, self } = this.bindings;
    const value = resource === this.bindings.resource && key === member?.key ? self : instances.items.get(key);
    return value && { value, stepsUsed: stepsUsed + 1 };
  }

  private resourceValue(reference: Reference, { name, stepsUsed }: Referent): Value {
    const resource = this.module.place.module.resources.get(name);
    if (!resource) return this.undeclared(name);
    const instances = this.context.phase === 'validate' ? undefined : this.module.resources.get(resource);
    const { member, self } = this.bindings;
    if (resource === this.bindings.resource)
      return (self && instances?.valueSoFar({ key: member!.key, self })) ?? UNKNOWN;
    if (instances && !instances.complete) return instances.valueSoFar();
    const value = instances?.valueFor(reference, stepsUsed, (instance) => instance) ?? this.unforeseen(name);
    return value.kind === 'unknown' && resource.mode === 'ephemeral' ? withMarks(value, EPHEMERAL) : value;
  }

  /** To a preview, what is not declared may be in a file that CI generates. */
  private undeclared(name: string): Value {
    if (!this.context.survivesErrors) return UNKNOWN;
    const given = this.module.parent ? undefined : this.context.givenValue(name);
    return given ?? freeTerm(inModule(this.module.path, name), name);
  }

  /** When a preview validates, this is a term, so that it meets the same lenient rules as in the plan. */
  private unforeseen(name: string): Value {
    return this.symbolic && this.context.phase === 'validate' ? freeTerm(name, name) : UNKNOWN;
  }
}
