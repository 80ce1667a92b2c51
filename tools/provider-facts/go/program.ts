/**
 * A partial evaluator for Go. It works out from syntax trees what the functions that build schemas return, and gives
 * `Unknown` for whatever depends on more than the source. Nothing is compiled, and the code can reach nothing outside.
 */
import { specifiedValues } from './assignment';
import { call, evaluate } from './expressions';
import { LIBRARY } from './library';
import { GoPackage, conventionalName, once, type Declaration, type GoFile, type PackageReader } from './packages';
import { Scope, type Program, type Variable } from './scope';
import { Call } from './statements';
import { child, childrenIn, type Node } from './syntax';
import { member, shapeOf, zeroValue } from './types';
import {
  External,
  Func,
  GoType,
  Slice,
  Struct,
  UNKNOWN,
  isNil,
  isOpaque,
  isPrimitive,
  truth,
  type Value,
} from './values';

/** Gives a value of our own for a name, as `package.Name`, whose code is not in the source or needs reflection. */
export type Substitutes = (name: string, program: GoProgram) => Value;

const PREDECLARED_TYPE = /^(any|bool|byte|error|float(32|64)|u?int(8|16|32|64)?|rune|string)$/;
const MAX_CALL_DEPTH = 60;

export class GoProgram implements Program {
  doubt = 0;
  private depth = 0;
  private readonly packages = new Map<string, GoPackage>();
  private readonly globals = new Map<Declaration, Variable>();
  private readonly importsByName = new Map<GoFile, Map<string, string | undefined>>();
  private readonly running = new Set<Node>();

  constructor(
    private readonly readPackage: PackageReader,
    private readonly substitutes: Substitutes = () => undefined,
  ) {}

  package(importPath: string): GoPackage {
    let found = this.packages.get(importPath);
    if (!found) this.packages.set(importPath, (found = new GoPackage(importPath, this.readPackage(importPath))));
    return found;
  }

  /** Follows the `init` functions of a package and of all that it imports within `module`, and returns those packages. */
  initialize(importPath: string, module: string, seen = new Set<GoPackage>()): ReadonlySet<GoPackage> {
    const goPackage = this.package(importPath);
    if (seen.has(goPackage)) return seen;
    seen.add(goPackage);
    for (const { path } of goPackage.files.flatMap((file) => file.imports())) {
      if (path.startsWith(module)) this.initialize(path, module, seen);
    }
    for (const initializer of goPackage.initializers) call(this.declared(initializer));
    return seen;
  }

  /** What `name` stands for in a package, which may be outside the source. */
  exported(importPath: string, name: string): Value {
    const goPackage = this.package(importPath);
    const qualified = `${goPackage.name || conventionalName(importPath)}.${name}`;
    const substitute = this.substitutes(qualified, this);
    if (substitute !== undefined) return substitute;
    if (!goPackage.name) return LIBRARY.get(qualified) ?? new External(qualified);
    const declaration = goPackage.declarations.get(name);
    return declaration ? this.storage(declaration).value : UNKNOWN;
  }

  /** Does `action` if `condition` holds, and in doubt if it may. */
  when(condition: Value, action: () => void): void {
    if (truth(condition) === false) return;
    const { doubt } = this;
    if (truth(condition) === undefined) this.doubt++;
    action();
    this.doubt = doubt;
  }

  /** Calls a method. Parameters that `args` does not reach are unknown. */
  invoke(receiver: Value, method: string, ...args: Value[]): Value {
    return call(member(receiver, method, this), args);
  }

  global(name: string, file: GoFile): Value {
    if (file.package.declarations.has(name)) return this.exported(file.package.path, name);
    return LIBRARY.get(name) ?? (PREDECLARED_TYPE.test(name) ? new External(name) : UNKNOWN);
  }

  imported(qualifier: string, name: string, file: GoFile): { value: Value } | undefined {
    const paths = this.importsByName.get(file) ?? new Map<string, string | undefined>();
    if (!paths.has(qualifier)) {
      // A package is read for its name only if no path suggests that name.
      const found = file.package.declarations.has(qualifier)
        ? undefined
        : (file.imports().find(({ alias, path }) => (alias ?? conventionalName(path)) === qualifier) ??
          file.imports().find(({ alias, path }) => !alias && this.package(path).name === qualifier));
      this.importsByName.set(file, paths.set(qualifier, found?.path));
    }
    const path = paths.get(qualifier);
    return path === undefined ? undefined : { value: this.exported(path, name) };
  }

  variable(name: string, file: GoFile): Variable | undefined {
    const declaration = name === '_' ? undefined : file.package.declarations.get(name);
    return declaration && this.storage(declaration);
  }

  closure(literal: Node, scope: Scope): Func {
    return new Func('', (args) => this.run(literal, scope.inner(), args));
  }

  method(declaration: Declaration, receiver: Value): Func {
    return new Func(declaration.name, (args) => {
      const node = declaration.node();
      const scope = new Scope(this, declaration.file);
      const parameter = child(node, 'receiver')?.children[0];
      if (!parameter) return UNKNOWN;
      // A method with a pointer receiver changes the struct that it is called on.
      const isPointer = child(parameter, 'type')?.type === 'pointer_type';
      if (isPointer && receiver instanceof Struct) receiver.shared = true;
      scope.declare(child(parameter, 'name')?.text ?? '_', receiver);
      return this.run(node, scope, args);
    });
  }

  instantiate(declaration: Declaration, args: readonly Value[]): GoType {
    const shape = once(() =>
      shapeOf(evaluate(child(declaration.node(), 'type')!, this.genericScope(declaration, args))),
    );
    return new GoType(shape, declaration, args);
  }

  /** A package's variables are worked out when they are first used. One that depends on itself finds it unknown. */
  private storage(declaration: Declaration): Variable {
    let variable = this.globals.get(declaration);
    if (!variable) {
      this.globals.set(declaration, (variable = { value: UNKNOWN, doubt: 0 }));
      const { doubt } = this;
      this.doubt = 0;
      variable.value = this.declared(declaration);
      this.doubt = doubt;
    }
    return variable;
  }

  private declared(declaration: Declaration): Value {
    const { kind, name, file } = declaration;
    if (kind === 'func') {
      return new Func(name, (args, typeArgs = []) =>
        this.isFutile(args) ? UNKNOWN : this.run(declaration.node(), this.genericScope(declaration, typeArgs), args),
      );
    }
    const node = declaration.node();
    const scope = new Scope(this, file);
    if (node.type === 'type_alias') return evaluate(child(node, 'type')!, scope);
    if (kind === 'type') return child(node, 'type') ? this.instantiate(declaration, []) : UNKNOWN;
    scope.declare('iota', declaration.iota);
    const values = specifiedValues(declaration.repeats ?? node, scope);
    const index = childrenIn(node, 'name').findIndex(({ text }) => text === name);
    return index in values ? values[index] : UNKNOWN;
  }

  /** A call that may not be made, about things that are not known, is mostly one into a client of the cloud's API. */
  private isFutile(args: readonly Value[]): boolean {
    return (
      this.doubt > 0 && args.includes(UNKNOWN) && args.every((arg) => isOpaque(arg) || isPrimitive(arg) || isNil(arg))
    );
  }

  /** Type arguments that Go would infer are unknown. */
  private genericScope(declaration: Declaration, typeArgs: readonly Value[]): Scope {
    const scope = new Scope(this, declaration.file);
    const names = child(declaration.node(), 'type_parameters')?.children.flatMap((each) => childrenIn(each, 'name'));
    for (const [index, name] of (names ?? []).entries()) scope.declare(name.text, typeArgs[index] ?? UNKNOWN);
    return scope;
  }

  private run(node: Node, scope: Scope, args: readonly Value[]): Value {
    const body = child(node, 'body');
    // Recursion under a condition that cannot be decided would not end.
    const isRecursive = this.running.has(node);
    if (!body || this.depth > MAX_CALL_DEPTH || (isRecursive && this.doubt > 0)) return call(UNKNOWN, args);
    declareParameters(node, args, scope);
    const { doubt } = this;
    this.depth++;
    this.running.add(node);
    try {
      return new Call(declareResults(node, scope)).run(body, scope);
    } finally {
      this.depth--;
      this.doubt = doubt;
      if (!isRecursive) this.running.delete(node);
    }
  }
}

function declareParameters(node: Node, args: readonly Value[], scope: Scope): void {
  let next = 0;
  for (const parameter of child(node, 'parameters')?.children ?? []) {
    const names = childrenIn(parameter, 'name').map(({ text }) => text);
    for (const name of names.length > 0 ? names : ['_']) {
      if (parameter.type === 'variadic_parameter_declaration') scope.declare(name, new Slice(args.slice(next)));
      else scope.declare(name, next < args.length ? args[next] : UNKNOWN);
      next++;
    }
  }
}

/** Declares the results that have names, and returns those. */
function declareResults(node: Node, scope: Scope): string[] {
  const results = child(node, 'result');
  if (results?.type !== 'parameter_list') return [];
  return results.children.flatMap((result) =>
    childrenIn(result, 'name').map(({ text: name }) => {
      const type = child(result, 'type')!;
      scope.declare(name, type.type === 'pointer_type' ? null : zeroValue(evaluate(type, scope), scope.program.doubt));
      return name;
    }),
  );
}
