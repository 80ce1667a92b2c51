/** A Terragrunt file together with those that it includes. */
import { error, hasErrors, warning, type Diagnostic } from '../../../language/diagnostics';
import type { Binding, Scope } from '../../../language/expressions/scope';
import { FunctionError } from '../../../language/functions/function';
import type { SourceRange } from '../../../language/source';
import { didYouMean } from '../../../language/suggestions';
import type { Reference } from '../../../language/syntax/ast';
import { NULL, objectValue, stringValue, type Value } from '../../../language/values/value';
import { readBytes } from '../../config/files';
import { derivedTerm, freeTerm } from '../../eval/symbols';
import { joinPath, nameOf, parentOf } from '../../sources/paths';
import { VALUES_FILE } from '../files';
import { terragruntFunctions } from '../functions/table';
import { isUnavailable, kindOf, originName, pathInTree } from '../overlay-tree';
import { blockIn, emptyConfigFile, labelsIn, type ConfigFile } from './declarations';
import { dependencyOutputs, dependencyDir, unitFileIn } from './dependencies';
import type { Evaluation } from './evaluation';
import { FileScope, stepName } from './file-scope';
import { knownBool, knownText, memberOf, mergeValues } from './values';

/** One of the files that make up a configuration. */
export interface Layer {
  readonly scope: FileScope;
  readonly path: string;
  /** Whether what comes after it is merged into it deeply. */
  readonly isDeep: boolean;
}

interface Include extends Layer {
  readonly isMerged: boolean;
  readonly isExposed: boolean;
}

/** What a stack lays over the configuration of a unit that it generates. It sees the unit's dependencies. */
export type Autoinclude = (resolveDependency: Scope['resolve'], diagnostics: Diagnostic[]) => FileScope;

const MERGE_STRATEGIES = ['shallow', 'deep', 'no_merge', 'deep_map_only'];
/** How many levels of a section are merged. The others are replaced whole. */
const MERGED_LEVELS = new Map(Object.entries({ inputs: 1, generate: 1, terraform: 2, dependencies: Infinity }));
const EMPTY_BY_DEFAULT = ['locals', 'inputs', 'generate'];

export class Configuration {
  readonly dir: string;
  readonly own: FileScope;
  private includes: Map<string, Include> | undefined;
  private findingIncludes = false;
  private readonly autoincluded: Layer[];

  /** `read` holds the files that `read_terragrunt_config` has given, with `undefined` for one that is under way. */
  constructor(
    readonly evaluation: Evaluation,
    readonly path: string,
    autoinclude?: Autoinclude,
    private readonly read = new Map<string, Configuration | undefined>([[path, undefined]]),
  ) {
    this.dir = parentOf(path);
    this.own = this.scopeOf(path);
    const scope = autoinclude?.(
      (reference) => this.resolveDependency(reference, this.own),
      evaluation.findings.diagnostics,
    );
    this.autoincluded = scope ? [{ scope, path, isDeep: false }] : [];
  }

  /** The files that are merged, each overriding those before it. */
  layers(): Layer[] {
    const merged = [...this.included().values()].filter(({ isMerged }) => isMerged);
    return [...merged, { scope: this.own, path: this.path, isDeep: false }, ...this.autoincluded];
  }

  /** An argument, or the blocks of one type, once merged. */
  section(name: string, layers = this.layers()): Value | undefined {
    if (name === 'locals') return this.own.section(name);
    const levels = MERGED_LEVELS.get(name) ?? 0;
    return this.merged(layers, (scope) => scope.section(name), levels, name === 'inputs' ? Infinity : levels);
  }

  /** Of the blocks of one type, in all layers. */
  labels(type: string): string[] {
    return [...new Set(this.layers().flatMap(({ scope }) => labelsIn(scope.declarations, type)))];
  }

  /** One labelled block, once merged. A block that only `reader` declares is found too. */
  block(type: string, label: string, reader = this.own): Value | undefined {
    const valueIn = (scope: FileScope): Value | undefined => {
      const block = blockIn(scope.declarations, type, label);
      return block && scope.blockValue(block);
    };
    return this.merged(this.layers(), valueIn, 0, Infinity) ?? valueIn(reader);
  }

  /** Where an argument or block is last declared, or as far along `steps` as anything is. */
  rangeOf(type: string, label = '', ...steps: string[]): SourceRange {
    const candidates = this.layers().flatMap(({ scope: { declarations } }) => {
      let block = blockIn(declarations, type, label);
      const whole = declarations.attributes.get(type) ?? block?.range;
      if (steps.length > 1) block = block && blockIn(block, steps[0]!, steps[1]);
      const exact = steps.length === 1 ? block?.attributes.get(steps[0]!)?.expression : block?.range;
      return whole ? [{ whole, exact }] : [];
    });
    const exact = steps.length > 0 ? candidates.findLast((found) => found.exact)?.exact : undefined;
    return exact ?? candidates.at(-1)?.whole ?? this.own.declarations.range;
  }

  /** The files that it names in `include` blocks, by label. */
  included(): ReadonlyMap<string, Include> {
    if (this.includes || this.findingIncludes) return this.includes ?? new Map();
    this.findingIncludes = true;
    try {
      const labels = labelsIn(this.own.declarations, 'include');
      return (this.includes = new Map(labels.flatMap((label) => this.include(label))));
    } finally {
      this.findingIncludes = false;
    }
  }

  private merged(
    layers: readonly Layer[],
    valueIn: (scope: FileScope) => Value | undefined,
    shallow: number,
    deep: number,
  ): Value | undefined {
    return layers.reduceRight<Value | undefined>((later, { scope, isDeep }) => {
      const earlier = valueIn(scope);
      if (!later || later.kind === 'null') return earlier;
      return mergeValues(earlier, later, isDeep ? deep : shallow);
    }, undefined);
  }

  private include(label: string): [string, Include][] {
    const { tree, findings } = this.evaluation;
    const block = blockIn(this.own.declarations, 'include', label)!;
    const refuse = (title: string, detail: string, name: string): [] => {
      findings.diagnostics.push(error(title, detail, block.attributes.get(name)?.expression ?? block.range));
      findings.lacksIncludes = true;
      return [];
    };
    const reported = findings.diagnostics.length;
    const written = knownText(this.own.argument(block, 'path'));
    if (written === undefined || isUnavailable(tree, pathInTree(tree, this.dir, written))) {
      findings.lacksIncludes = true;
      if (!hasErrors(findings.diagnostics.slice(reported)) && block.attributes.has('path')) {
        const detail = 'Only a real run can tell its path, or has the file, so the preview goes without it.';
        findings.diagnostics.push(warning('An included file was not read', detail, block.range));
      }
      return [];
    }
    const path = this.fileAt(pathInTree(tree, this.dir, written));
    if (path === undefined) {
      return refuse('Included file not found', `There is no file ${pathInTree(tree, this.dir, written)}.`, 'path');
    }
    const strategy = knownText(this.own.argument(block, 'merge_strategy')) ?? 'shallow';
    if (!MERGE_STRATEGIES.includes(strategy)) {
      return refuse('Invalid merge strategy', 'It must be "shallow", "deep" or "no_merge".', 'merge_strategy');
    }
    findings.included.add(path);
    const scope = this.scopeOf(path, label);
    if (labelsIn(scope.declarations, 'include').length > 0) {
      return refuse(
        'Nested include',
        `${path} has an include block too, and Terragrunt allows only one level.`,
        'path',
      );
    }
    const isExposed = knownBool(this.own.argument(block, 'expose')) !== false && block.attributes.has('expose');
    return [[label, { scope, path, isExposed, isMerged: strategy !== 'no_merge', isDeep: strategy === 'deep' }]];
  }

  /** A directory stands for the unit's file in it. */
  private fileAt(path: string): string | undefined {
    const { tree } = this.evaluation;
    return kindOf(tree, path) === 'file' ? path : unitFileIn(tree, path);
  }

  private parse(path: string): ConfigFile {
    const { tree, files } = this.evaluation;
    const name = originName(tree.originOf(path));
    const bytes = readBytes(tree, path, name);
    return bytes instanceof Uint8Array ? files.parse(name, bytes) : emptyConfigFile(name, [bytes]);
  }

  /** `label` is that of the `include` block that names the file. */
  private scopeOf(path: string, label?: string): FileScope {
    const { evaluation } = this;
    const file = this.parse(path);
    evaluation.findings.diagnostics.push(...file.diagnostics);
    const includedPaths = (): Map<string, string> =>
      label === undefined
        ? new Map(Array.from(this.included(), ([name, include]) => [name, include.path]))
        : new Map([[label, path]]);
    const scope: FileScope = new FileScope(file, {
      resolve: (reference) => this.resolve(reference, scope),
      functions: (isTried) =>
        terragruntFunctions({
          evaluation,
          dir: this.dir,
          fileDir: parentOf(path),
          includedPaths,
          readConfig: (wanted, call) => this.readConfig(wanted, call !== undefined && isTried(call)),
        }),
      budget: evaluation.language.environment.budget,
      diagnostics: evaluation.findings.diagnostics,
    });
    return scope;
  }

  private resolve(reference: Reference, reader: FileScope): Binding | Diagnostic {
    switch (reference.root) {
      case 'dependency':
        return this.resolveDependency(reference, reader);
      case 'include':
        return this.resolveInclude(reference);
      case 'feature':
        return { value: this.features(reader, stepName(reference.steps[0])), stepsUsed: 0 };
      case 'values':
        return { value: this.values(), stepsUsed: 0 };
      default: {
        const dependencies = [...(reader.declarations.blocks.get('dependency')?.values() ?? [])];
        if (['each', 'count'].includes(reference.root) && dependencies.some((block) => blockIn(block, 'expansion'))) {
          return { value: freeTerm(reference.root, reference.root), stepsUsed: 0 };
        }
        const hint = didYouMean(reference.root, ['local', 'dependency', 'include', 'feature', 'values']);
        return error('Unknown variable', `There is no variable named "${reference.root}".${hint}`);
      }
    }
  }

  /** Only the `wanted` one, if it exists, so that one flag's default can use another. */
  private features(reader: FileScope, wanted?: string): Value {
    const names = [...this.labels('feature'), ...labelsIn(reader.declarations, 'feature')];
    return objectValue(
      (wanted !== undefined && names.includes(wanted) ? [wanted] : names).map((name) => {
        const value = memberOf(this.block('feature', name, reader), 'default') ?? NULL;
        return [name, objectValue(Object.entries({ name: stringValue(name), value }))];
      }),
    );
  }

  private values(): Value {
    const { tree, valuesAt, findings } = this.evaluation;
    const path = joinPath(this.dir, VALUES_FILE);
    const values = valuesAt(this.dir) ?? (kindOf(tree, path) === 'file' ? this.readConfig(path, false) : undefined);
    findings.lacksValues ||= !values;
    return values ?? freeTerm('values', 'values');
  }

  private resolveInclude({ steps }: Reference): Binding | Diagnostic {
    const exposed = new Map([...this.included()].filter(([, { isExposed }]) => isExposed));
    const first = stepName(steps[0]);
    const isBare = exposed.has('') && first !== '' && !exposed.has(first ?? '\0');
    const include = exposed.get(isBare ? '' : (first ?? '\0'));
    if (!include) {
      if (first === undefined) {
        const all = Array.from(exposed, ([label, { scope }]) => [label, this.wholeValue(scope)] as const);
        return { value: objectValue(all), stepsUsed: 0 };
      }
      // The fault of a block whose file was not read has been reported there.
      const isUnread = [first, ''].some(
        (name) => blockIn(this.own.declarations, 'include', name) && !this.included().has(name),
      );
      if (isUnread) return { value: freeTerm('include', 'include'), stepsUsed: 0 };
      return error('Reference to unexposed include', `No include block named "${first}" sets expose = true.`);
    }
    const used = isBare ? 0 : 1;
    const name = stepName(steps[used]);
    const value = name === undefined ? undefined : this.exposedSection(name, include.scope);
    return value ? { value, stepsUsed: used + 1 } : { value: this.wholeValue(include.scope), stepsUsed: used };
  }

  private resolveDependency({ steps }: Reference, reader: FileScope): Binding | Diagnostic {
    const [name, part, output] = steps.map(stepName);
    if (name === undefined) return { value: this.dependenciesValue(this.labels('dependency'), reader), stepsUsed: 0 };
    const block = this.block('dependency', name, reader);
    if (!block) {
      if (this.evaluation.findings.lacksIncludes) return { value: freeTerm('dependency', 'dependency'), stepsUsed: 0 };
      const detail = `There is no dependency block named "${name}".${didYouMean(name, this.labels('dependency'))}`;
      return error('Reference to undeclared dependency', detail);
    }
    if (memberOf(block, 'expansion')) return { value: derivedTerm(`dependency.${name}`, [block]), stepsUsed: 1 };
    if (part === 'outputs') {
      const value = dependencyOutputs({ name, block, dir: this.dir }, this.evaluation, output);
      return 'severity' in value ? value : { value, stepsUsed: 2 };
    }
    const dir = part === 'inputs' ? dependencyDir(block, this.dir, this.evaluation.tree) : undefined;
    const other = dir === undefined ? undefined : this.readConfig(dir, false);
    return other ? { value: other, stepsUsed: 1 } : { value: this.dependenciesValue([name], reader), stepsUsed: 0 };
  }

  private dependenciesValue(names: readonly string[], reader: FileScope, only?: FileScope): Value {
    return objectValue(
      names.map((name) => {
        const block =
          only?.blockValue(blockIn(only.declarations, 'dependency', name)!) ?? this.block('dependency', name, reader)!;
        const outputs = dependencyOutputs({ name, block, dir: this.dir }, this.evaluation) as Value;
        return [name, mergeValues(block, objectValue(Object.entries({ name: stringValue(name), outputs })), 1)];
      }),
    );
  }

  /** As `include.NAME` shows one file, or without `only` as `read_terragrunt_config` shows all. */
  private exposedSection(name: string, only?: FileScope): Value | undefined {
    if (name === 'dependency' || name === 'feature') {
      const labels = only ? labelsIn(only.declarations, name) : this.labels(name);
      if (labels.length === 0) return undefined;
      return name === 'feature'
        ? this.features(only ?? this.own)
        : this.dependenciesValue(labels, only ?? this.own, only);
    }
    const value = only ? only.section(name) : this.section(name);
    return value ?? (EMPTY_BY_DEFAULT.includes(name) ? objectValue([]) : undefined);
  }

  private wholeValue(only?: FileScope): Value {
    if (nameOf(this.path) === VALUES_FILE) return this.own.blockValue(this.own.declarations);
    const files = (only ? [only] : this.layers().map(({ scope }) => scope)).map(({ declarations }) => declarations);
    const declared = files.flatMap(({ attributes, blocks }) => [...attributes.keys(), ...blocks.keys()]);
    const sections = [...new Set([...EMPTY_BY_DEFAULT, ...declared])].flatMap((name) => {
      const value = this.exposedSection(name, only);
      return value ? [[name, value] as const] : [];
    });
    const isStack = this.own.declarations.blocks.has('unit') || this.own.declarations.blocks.has('stack');
    return objectValue(isStack ? [...sections, ['local', this.section('locals') ?? NULL]] : sections);
  }

  /** `undefined` if there is no such file. Under `try`, a fault in the file fails the call instead of the unit. */
  private readConfig(wanted: string, isTried: boolean): Value | undefined {
    const given = nameOf(wanted) === VALUES_FILE ? this.evaluation.valuesAt(parentOf(wanted)) : undefined;
    const path = given ? undefined : this.fileAt(wanted);
    if (path === undefined) return given;
    if (this.read.has(path) && !this.read.get(path))
      throw new FunctionError(`${path} is read while it is evaluated`, 0);
    const { findings } = this.evaluation;
    const reported = findings.diagnostics.length;
    const other = this.read.get(path) ?? new Configuration(this.evaluation, path, undefined, this.read);
    this.read.set(path, undefined);
    let value: Value;
    try {
      value = other.wholeValue();
    } finally {
      this.read.set(path, other);
    }
    if (!isTried || !hasErrors(findings.diagnostics.slice(reported))) return value;
    this.read.delete(path);
    throw new FunctionError('the file has errors', undefined, findings.diagnostics.splice(reported));
  }
}
