import type { Declaration, GoFile } from './packages';
import type { Node } from './syntax';
import { copyOf, either, type Func, type GoType, type Mutable, type Value } from './values';

/** What expressions and statements need from the program that they are part of. */
export interface Program {
  /** How many conditions that could not be decided govern the code being evaluated. At 0 it is certain to be reached. */
  doubt: number;
  /** A name that no function declares: one of the package, an import, or one of the language. */
  global(name: string, file: GoFile): Value;
  /** `undefined` unless `qualifier` names one of the file's imports. */
  imported(qualifier: string, name: string, file: GoFile): { value: Value } | undefined;
  /** The storage of one of the package's variables. */
  variable(name: string, file: GoFile): Variable | undefined;
  closure(literal: Node, scope: Scope): Func;
  method(declaration: Declaration, receiver: Value): Func;
  instantiate(declaration: Declaration, args: readonly Value[]): GoType;
}

export interface Variable extends Mutable {
  value: Value;
}

export class Scope {
  private readonly variables = new Map<string, Variable>();

  constructor(
    readonly program: Program,
    readonly file: GoFile,
    private readonly parent?: Scope,
  ) {}

  inner(): Scope {
    return new Scope(this.program, this.file, this);
  }

  declare(name: string, value: Value): void {
    const { doubt } = this.program;
    this.variables.set(name, { value: copyOf(value, doubt), doubt });
  }

  declaresItself(name: string): boolean {
    return this.variables.has(name);
  }

  local(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.parent?.local(name);
  }

  lookUp(name: string): Value {
    const variable = this.local(name);
    return variable ? variable.value : this.program.global(name, this.file);
  }

  /** What a place holds after an assignment. If that may not be reached, the old value may remain. */
  assigned(owner: Mutable, old: Value, value: Value): Value {
    const { doubt } = this.program;
    return doubt > owner.doubt ? either(old, value) : copyOf(value, doubt);
  }
}
