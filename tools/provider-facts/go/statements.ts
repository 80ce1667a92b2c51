/**
 * Follows the statements of one call. Where a condition cannot be decided, every branch is followed in turn, with the
 * program's `doubt` raised: what they assign merges with what was there, and so do the values that they return.
 */
import { assign, specifiedValues, valuesFor } from './assignment';
import { evaluate, evaluateAll } from './expressions';
import { applyOperator, equal } from './operators';
import type { Scope } from './scope';
import { child, childrenIn, listIn, type Node } from './syntax';
import { hasType } from './types';
import { GoMap, Slice, Tuple, UNKNOWN, either, isNewError, isNil, truth, type Value } from './values';

/** How a statement ends. A path that `fails`, by an error or a panic, gives no plan and so says nothing about facts. */
type Flow = 'next' | 'break' | 'continue' | 'return' | 'fail';

const MAX_ITERATIONS = 1000;

export class Call {
  private readonly returned: Value[] = [];
  private failure: Value = UNKNOWN;

  /** `namedResults` are what a bare `return` gives. */
  constructor(private readonly namedResults: readonly string[]) {}

  run(body: Node, scope: Scope): Value {
    const flow = this.sequence(body.children, scope);
    if (this.returned.length > 0) return this.returned.reduce(either);
    return flow === 'fail' ? this.failure : undefined;
  }

  private sequence(statements: readonly Node[], scope: Scope): Flow {
    for (const statement of statements) {
      const flow = this.statement(statement, scope);
      if (flow !== 'next') return flow;
    }
    return 'next';
  }

  private statement(node: Node, scope: Scope): Flow {
    switch (node.type) {
      case 'block':
        return this.sequence(node.children, scope.inner());
      case 'labeled_statement':
        return this.sequence(node.children.slice(1), scope);
      case 'if_statement':
        return this.ifStatement(node, this.initialized(node, scope));
      case 'expression_switch_statement':
      case 'type_switch_statement':
        return this.switchStatement(node, this.initialized(node, scope));
      case 'for_statement':
        return this.forStatement(node, scope.inner());
      case 'return_statement':
        return this.returnStatement(node, scope);
      // It may have left the function, for all we know.
      case 'ERROR':
        scope.program.doubt++;
        return 'next';
      case 'break_statement':
        return 'break';
      case 'continue_statement':
        return 'continue';
      case 'expression_statement':
        if (child(node.children[0]!, 'function')?.text === 'panic') return 'fail';
        evaluate(node.children[0]!, scope);
        return 'next';
      default:
        simpleStatement(node, scope);
        return 'next';
    }
  }

  private initialized(node: Node, outer: Scope): Scope {
    const scope = outer.inner();
    this.sequence(childrenIn(node, 'initializer'), scope);
    return scope;
  }

  private returnStatement(node: Node, scope: Scope): Flow {
    const list = node.children[0];
    const values = list ? evaluateAll(list.children, scope) : this.namedResults.map((name) => scope.lookUp(name));
    const result = values.length > 1 ? new Tuple(values) : values[0];
    if (isNewError(values.at(-1))) {
      this.failure = result;
      return 'fail';
    }
    this.returned.push(result);
    return 'return';
  }

  /** Follows branches of which exactly one is taken. */
  private oneOf(branches: readonly (() => Flow)[], { program }: Scope): Flow {
    if (branches.length === 1) return branches[0]!();
    const { doubt } = program;
    let someLeft = false;
    const flows = new Set<Flow>();
    for (const branch of branches) {
      program.doubt = doubt + 1;
      flows.add(branch());
      someLeft ||= program.doubt > doubt + 1;
    }
    flows.delete('fail');
    // Once a branch may have left, all that follows in the function is in doubt.
    program.doubt = someLeft || flows.size > 1 ? doubt + 1 : doubt;
    return (['next', 'continue', 'break', 'return'] as const).find((flow) => flows.has(flow)) ?? 'fail';
  }

  private ifStatement(node: Node, scope: Scope): Flow {
    const holds = truth(evaluate(child(node, 'condition')!, scope));
    const fields = holds === undefined ? ['consequence', 'alternative'] : [holds ? 'consequence' : 'alternative'];
    return this.oneOf(
      fields.map((field) => () => this.sequence(childrenIn(node, field), scope)),
      scope,
    );
  }

  private switchStatement(node: Node, scope: Scope): Flow {
    const subjectNode = child(node, 'value');
    const subject = subjectNode ? evaluate(subjectNode, scope) : true;
    for (const alias of listIn(node, 'alias')) scope.declare(alias.text, subject);
    const clauses = node.children.filter(({ type }) => type.endsWith('_case'));
    const candidates: (Node | undefined)[] = [];
    const isSettled = clauses.some((clause) => {
      const matches = [
        ...listIn(clause, 'value').map((value) => equal(subject, evaluate(value, scope))),
        ...childrenIn(clause, 'type').map((type) => hasType(subject, evaluate(type, scope))),
      ];
      if (matches.some((match) => match !== false)) candidates.push(clause);
      return matches.includes(true);
    });
    if (!isSettled) candidates.push(clauses.find(({ type }) => type === 'default_case'));
    const follow = (clause: Node | undefined): Flow => {
      const body = clause?.children.filter(({ field }) => !field) ?? [];
      const flow = this.sequence(body, scope.inner());
      if (flow === 'next' && body.at(-1)?.type === 'fallthrough_statement')
        return follow(clauses[clauses.indexOf(clause!) + 1]);
      return flow === 'break' ? 'next' : flow;
    };
    return this.oneOf(
      candidates.map((clause) => () => follow(clause)),
      scope,
    );
  }

  private forStatement(node: Node, scope: Scope): Flow {
    const body = child(node, 'body')!;
    const header = node.children.find((each) => each !== body);
    const rounds = header?.type === 'range_clause' ? rangeRounds(header, scope) : this.conditionRounds(header, scope);
    for (const round of rounds) {
      const follow = (): Flow => {
        const flow = this.statement(body, round.scope);
        return flow === 'continue' ? 'next' : flow;
      };
      const flow = this.oneOf(round.certain ? [follow] : [follow, () => 'next'], scope);
      if (flow !== 'next') return flow === 'break' ? 'next' : flow;
    }
    return 'next';
  }

  private *conditionRounds(header: Node | undefined, outer: Scope): Generator<Round> {
    const isClause = header?.type === 'for_clause';
    const scope = isClause ? this.initialized(header, outer) : outer;
    const condition = isClause ? child(header, 'condition') : header;
    for (let count = 0; count < MAX_ITERATIONS; count++) {
      const holds = condition && truth(evaluate(condition, scope));
      if (holds === false) return;
      if (holds === undefined) break;
      yield { scope, certain: true };
      if (isClause) this.sequence(childrenIn(header, 'update'), scope);
    }
    const counters = isClause ? childrenIn(header, 'initializer').flatMap((each) => listIn(each, 'left')) : [];
    for (const counter of counters) assign(counter, UNKNOWN, scope);
    yield* unknownRounds(scope);
  }
}

/** One pass through a loop's body. */
interface Round {
  readonly scope: Scope;
  readonly certain: boolean;
}

/** Two passes stand for any number: the second sees what the first may have assigned. */
function unknownRounds(scope: Scope): Round[] {
  return [
    { scope, certain: false },
    { scope, certain: false },
  ];
}

function* rangeRounds(header: Node, outer: Scope): Generator<Round> {
  const over = evaluate(child(header, 'right')!, outer);
  const scopeWith = (...values: Value[]): Scope => {
    const scope = outer.inner();
    for (const [index, name] of listIn(header, 'left').entries()) scope.declare(name.text, values[index]);
    return scope;
  };
  const collection = typeof over === 'number' ? new Slice(Array.from({ length: over })) : over;
  const isCollection = collection instanceof Slice || collection instanceof GoMap;
  if (isCollection) {
    const entries = collection instanceof Slice ? [...collection.items.entries()] : [...collection.entries];
    const certain = collection instanceof GoMap || !collection.inexact;
    for (const entry of entries) yield { scope: scopeWith(...entry), certain };
  }
  if (isCollection ? collection.inexact : !isNil(collection)) yield* unknownRounds(scopeWith(UNKNOWN, UNKNOWN));
}

/** Declarations and assignments. `defer` and `go` are left out: schemas are not built with them. */
function simpleStatement(node: Node, scope: Scope): void {
  const targets = listIn(node, 'left');
  switch (node.type) {
    case 'short_var_declaration': {
      const values = valuesFor(targets.length, listIn(node, 'right'), scope);
      for (const [index, target] of targets.entries()) {
        if (scope.declaresItself(target.text)) assign(target, values[index], scope);
        else scope.declare(target.text, values[index]);
      }
      return;
    }
    case 'assignment_statement': {
      const values = valuesFor(targets.length, listIn(node, 'right'), scope);
      const operator = child(node, 'operator')!.text.slice(0, -1);
      for (const [index, target] of targets.entries()) {
        assign(
          target,
          operator ? applyOperator(operator, evaluate(target, scope), values[index]) : values[index],
          scope,
        );
      }
      return;
    }
    case 'inc_statement':
    case 'dec_statement': {
      const target = node.children[0]!;
      return assign(target, applyOperator('+', evaluate(target, scope), node.type === 'inc_statement' ? 1 : -1), scope);
    }
    case 'var_declaration':
    case 'const_declaration':
      for (const specification of node.children) {
        const values = specifiedValues(specification, scope);
        for (const [index, name] of childrenIn(specification, 'name').entries())
          scope.declare(name.text, values[index]);
      }
      return;
    case 'type_declaration':
      for (const each of node.children) scope.declare(child(each, 'name')!.text, evaluate(child(each, 'type')!, scope));
  }
}
