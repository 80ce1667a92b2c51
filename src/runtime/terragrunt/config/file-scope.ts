/** Evaluates the expressions of one Terragrunt file, each when it is first needed. */
import { error, hasErrors, type Diagnostic } from '../../../language/diagnostics';
import { evaluate } from '../../../language/expressions/evaluate';
import { callsIn, referencesIn } from '../../../language/expressions/references';
import type { Binding, Scope } from '../../../language/expressions/scope';
import { SPECIAL_FORMS } from '../../../language/expressions/special-forms';
import type { Functions } from '../../../language/functions/function';
import { sourceText, type SourceRange } from '../../../language/source';
import { didYouMean } from '../../../language/suggestions';
import type { Expression, Reference, StaticStep } from '../../../language/syntax/ast';
import { objectValue, stringValue, type Value } from '../../../language/values/value';
import type { TimeBudget } from '../../../language/limits';
import { derivedTerm } from '../../eval/symbols';
import { blockIn, type Declarations } from './declarations';
import { mergeValues } from './values';

/** What a file sees beside its own locals. */
export interface FileSurroundings {
  readonly resolve: Scope['resolve'];
  /** `isTried` tells whether `try` or `can` encloses a call that is being evaluated. */
  readonly functions: (isTried: (call: SourceRange) => boolean) => Functions;
  readonly budget: TimeBudget | undefined;
  readonly diagnostics: Diagnostic[];
}

/** The name in `.name` or `["name"]`. */
export function stepName(step: StaticStep | undefined): string | undefined {
  return step?.kind === 'attribute' ? step.name : step?.key.kind === 'string' ? step.key.value : undefined;
}

export class FileScope implements Scope {
  readonly functions: Functions;
  readonly budget: TimeBudget | undefined;
  private readonly results = new Map<Expression | Declarations, Value>();
  private readonly underWay = new Set<Expression>();

  constructor(
    readonly declarations: Declarations,
    private readonly surroundings: FileSurroundings,
    private readonly isNested = false,
  ) {
    this.functions = surroundings.functions((call) => this.isTried(call));
    this.budget = surroundings.budget;
  }

  resolve(reference: Reference): Binding | Diagnostic {
    if (reference.root !== 'local' || this.isNested) return this.surroundings.resolve(reference);
    const name = stepName(reference.steps[0]);
    if (name === undefined) return { value: this.section('locals') ?? objectValue([]), stepsUsed: 0 };
    const locals = blockIn(this.declarations, 'locals')?.attributes;
    const local = locals?.get(name);
    if (local) return { value: this.valueOf(local.expression), stepsUsed: 1 };
    const detail = `This file declares no local named "${name}".${didYouMean(name, locals?.keys() ?? [])}`;
    return error('Reference to undeclared local value', detail);
  }

  /** For a block whose expressions see more than the rest of the file. `resolve` is asked first. */
  nested(
    block: Declarations,
    resolve: (reference: Reference) => Binding | Diagnostic | undefined,
    diagnostics = this.surroundings.diagnostics,
  ): FileScope {
    const seen: Scope['resolve'] = (reference) => resolve(reference) ?? this.resolve(reference);
    return new FileScope(block, { ...this.surroundings, resolve: seen, diagnostics }, true);
  }

  /** An argument of the file, or its blocks of one type. `undefined` if it has neither. */
  section(name: string): Value | undefined {
    const attribute = this.declarations.attributes.get(name);
    const blocks = this.declarations.blocks.get(name);
    return attribute ? this.valueOf(attribute.expression) : blocks && this.blocksValue(blocks);
  }

  /** An object of its arguments, and of its blocks by type and label. */
  blockValue(block: Declarations): Value {
    const { attributes, blocks } = block;
    const value =
      this.results.get(block) ??
      objectValue([
        ...Array.from(attributes, ([name, { expression }]) => [name, this.valueOf(expression)] as const),
        ...Array.from(blocks, ([type, inner]) => [type, this.blocksValue(inner)] as const),
      ]);
    this.results.set(block, value);
    return value;
  }

  argument(block: Declarations, name: string): Value | undefined {
    const attribute = block.attributes.get(name);
    const value = attribute && this.valueOf(attribute.expression);
    return value?.kind === 'null' ? undefined : value;
  }

  /** Reports its faults once. May throw `Suspension`, after which it can be asked again. */
  valueOf(expression: Expression): Value {
    const known = this.results.get(expression);
    if (known) return known;
    if (this.underWay.has(expression)) {
      this.surroundings.diagnostics.push(error('Cycle', 'This value depends on itself.', expression));
      return derivedTerm('(cycle)', []);
    }
    this.underWay.add(expression);
    try {
      const faults: Diagnostic[] = [];
      let value = evaluate(expression, this, faults);
      if (hasErrors(faults)) value = this.salvage(expression);
      this.surroundings.diagnostics.push(...faults);
      this.results.set(expression, value);
      return value;
    } finally {
      this.underWay.delete(expression);
    }
  }

  private blocksValue(blocks: ReadonlyMap<string, Declarations>): Value {
    const unlabelled = blocks.get('');
    if (unlabelled) return this.blockValue(unlabelled);
    const named = (label: string, block: Declarations): Value =>
      mergeValues(objectValue([['name', stringValue(label)]]), this.blockValue(block), 1);
    return objectValue(Array.from(blocks, ([label, block]) => [label, named(label, block)]));
  }

  /**
   * The value of a faulty expression, with a term for each part that fails. A fault that both revisions have then
   * gives no change by itself, and hides no edit beside it.
   */
  private salvage(expression: Expression): Value {
    const attempt = (node: Expression): Value | undefined => {
      const faults: Diagnostic[] = [];
      const value = evaluate(node, this, faults);
      return hasErrors(faults) ? undefined : value;
    };
    const settled = (node: Expression): Expression => {
      const { file, start, end } = node;
      return { kind: 'literal', value: attempt(node) ?? this.salvage(node), file, start, end };
    };
    const rebuilt = withOperands(expression, settled);
    const value = rebuilt && attempt(rebuilt);
    if (value) return value;
    const text = sourceText(expression).replace(/\s+/g, ' ');
    const read = referencesIn(expression).map((reference) => attempt(reference) ?? stringValue(''));
    const shown = expression.kind === 'reference' ? text : `${expression.kind === 'call' ? expression.name : ''}(…)`;
    return derivedTerm(shown, [stringValue(text), ...read]);
  }

  private isTried({ file, start, end }: SourceRange): boolean {
    return [...this.underWay]
      .flatMap(callsIn)
      .some((call) => SPECIAL_FORMS.has(call.name) && call.file === file && call.start < start && end <= call.end);
  }
}

/** For the forms that evaluate each of their operands exactly once. */
function withOperands(node: Expression, replace: (operand: Expression) => Expression): Expression | undefined {
  switch (node.kind) {
    case 'object':
      return { ...node, items: node.items.map(({ key, value }) => ({ key: replace(key), value: replace(value) })) };
    case 'tuple':
      return { ...node, items: node.items.map(replace) };
    case 'template':
      return { ...node, parts: node.parts.map(replace) };
    case 'group':
      return { ...node, inner: replace(node.inner) };
    case 'access':
      return { ...node, source: replace(node.source) };
    case 'call':
      return SPECIAL_FORMS.has(node.name) ? undefined : { ...node, args: node.args.map(replace) };
    default:
      return undefined;
  }
}
