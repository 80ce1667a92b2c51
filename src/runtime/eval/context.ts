/** What every expression of one walk has in common: functions, paths, the workspace and the time budget. */
import { posix } from 'node:path';
import type { Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import { FileOutOfReach, type FileAccess, type FunctionEnvironment } from '../../language/functions/environment';
import { FunctionError, type Functions, type LanguageFunction } from '../../language/functions/function';
import { opaqueFunction } from '../../language/functions/impure';
import { createFunctions } from '../../language/functions/table';
import { terraformProviderFunctions } from '../../language/functions/terraform-provider';
import { TimeBudget, checkLimit } from '../../language/limits';
import { watchMemory } from '../../language/memory';
import { EPHEMERAL, SENSITIVE, boolValue, stringValue, withMarks, type Value } from '../../language/values/value';
import { BUILTIN_PROVIDER } from '../addresses/provider-address';
import type { Module } from '../config/module';
import type { ModuleLocation } from '../sources/module-resolver';
import { SourceAccessError, UnavailableError } from '../sources/source-tree';
import type { ModuleNode } from './configuration';
import type { Environment, Surroundings } from './environment';

export type Phase = 'validate' | 'plan' | 'apply';

export class Context {
  readonly symbolic: boolean;
  /** A preview plans on past an error, which may turn out to be the base's too, and must then hide no edit. */
  readonly survivesErrors: boolean;
  readonly budget: TimeBudget;
  /** The first limit that was met. Work that is already queued then stops, instead of meeting it again. */
  exceeded: Diagnostic | undefined;
  private readonly functionEnvironment: FunctionEnvironment;
  private readonly functions = new Map<Module, Functions>();
  private readonly modulePaths = new Map<ModuleNode, Value>();
  private spent = 0;
  private runningSince: number | undefined;

  constructor(
    private readonly root: ModuleLocation,
    private readonly environment: Surroundings & Partial<Environment>,
    readonly phase: Phase,
  ) {
    const { now, planTime = now(), symbolic = false, home } = environment;
    const onComputedPath = phase === 'plan' ? environment.onComputedPath : undefined;
    this.symbolic = symbolic;
    this.survivesErrors = symbolic && phase === 'plan' && environment.survivesErrors === true;
    this.budget = new TimeBudget(() => this.spent + (this.runningSince === undefined ? 0 : now() - this.runningSince));
    const mode = symbolic ? 'preview' : phase;
    this.functionEnvironment = {
      mode,
      files: { ...fileAccess(root, home), onComputedPath },
      now,
      planTime,
      budget: this.budget,
    };
  }

  /** Only the time spent in here counts against the budget: waiting for a provider does not. */
  timed<Input, Result>(work: (input: Input) => Result, input: Input): Result {
    checkLimit('evaluationTime', this.spent / 1000);
    watchMemory();
    const since = (this.runningSince = this.environment.now());
    try {
      return work(input);
    } finally {
      this.spent += this.environment.now() - since;
      this.runningSince = undefined;
    }
  }

  functionsOf(module: Module): Functions {
    let functions = this.functions.get(module);
    if (!functions) {
      const fromProviders: Functions = { get: (name) => this.providerFunction(module, name), names: () => [] };
      this.functions.set(module, (functions = createFunctions(this.functionEnvironment, fromProviders)));
    }
    return functions;
  }

  private providerFunction(module: Module, fullName: string): LanguageFunction | undefined {
    const [, localName = '', name = '', extra] = fullName.split('::');
    const source = module.requiredProviders.get(localName)?.source;
    if (source === undefined || extra !== undefined) return undefined;
    if (source === BUILTIN_PROVIDER) return terraformProviderFunctions().get(name);
    const { environment } = this;
    if (environment.providerFunction && environment.schemaOf?.(source))
      return environment.providerFunction(source, name);
    return opaqueFunction(fullName, this.functionEnvironment.mode);
  }

  /** The value that a variable file gives to `var.NAME`, declared or not. It may be a secret: nothing says otherwise. */
  givenValue(reference: string): Value | undefined {
    const input = reference.startsWith('var.') ? this.environment.inputs.get(reference.slice(4)) : undefined;
    return input?.source === 'file' ? withMarks(evaluateConstant(input.expression, []), SENSITIVE) : undefined;
  }

  /** The attributes of `path` and `terraform`. */
  namedValue(name: string, place: ModuleNode): Value | undefined {
    const { workspace, cwd } = this.environment;
    switch (name) {
      case 'path.module':
        return this.modulePath(place);
      case 'path.root':
        return stringValue('.');
      case 'path.cwd':
        return stringValue(cwd ?? this.root.tree.absolute(this.root.dir));
      case 'terraform.workspace':
        return typeof workspace === 'string' ? stringValue(workspace) : workspace;
      case 'terraform.applying':
        return withMarks(boolValue(this.phase === 'apply'), EPHEMERAL);
      default:
        return undefined;
    }
  }

  private modulePath(place: ModuleNode): Value {
    let path = this.modulePaths.get(place);
    if (!path) {
      const { tree, dir } = this.root;
      path = stringValue(posix.relative(tree.absolute(dir), tree.absolute(place.location.dir)) || '.');
      this.modulePaths.set(place, path);
    }
    return path;
  }
}

export function fileAccess({ tree, dir }: ModuleLocation, home: string | undefined): FileAccess {
  const inTree = (path: string): string => (/^(\/|~(\/|$))/.test(path) ? path : posix.join(dir, path));
  const guarded =
    <T>(access: (path: string) => T) =>
    (path: string): T => {
      try {
        return access(inTree(path));
      } catch (cause) {
        if (!(cause instanceof SourceAccessError)) throw cause;
        if (cause instanceof UnavailableError) throw new FileOutOfReach(cause.version, cause.onUse);
        const { message } = cause;
        const reason = message.startsWith(`${inTree(path)} `) ? `it${message.slice(inTree(path).length)}` : message;
        throw new FunctionError(reason.replace(/\.$/, ''));
      }
    };
  return {
    kind: guarded((path) => tree.kind(path)),
    read: guarded((path) => tree.read(path)),
    list: guarded((path) => tree.list(path)),
    absolute: guarded((path) => tree.absolute(path)),
    displayName: inTree,
    home,
  };
}
