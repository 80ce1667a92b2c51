/** The units and stacks of one revision. */
import { distinctDiagnostics, error, type Diagnostic } from '../../language/diagnostics';
import { Suspension } from '../../language/expressions/scope';
import type { FunctionEnvironment } from '../../language/functions/environment';
import { createFunctions } from '../../language/functions/table';
import { LIMITS, TimeBudget, limitDiagnostic } from '../../language/limits';
import type { SourceRange } from '../../language/source';
import { objectValue, stringValue } from '../../language/values/value';
import { fileAccess } from '../eval/context';
import type { PackageFinder } from '../sources/module-resolver';
import { isWithin, joinPath, nameOf, parentOf } from '../sources/paths';
import { recordingTree, type Reads } from '../sources/recording-tree';
import type { SourceTree } from '../sources/source-tree';
import { Configuration } from './config/configuration';
import type { ConfigFiles } from './config/declarations';
import { unitFileIn } from './config/dependencies';
import {
  Findings,
  type AssumedEnvironment,
  type Evaluation,
  type OutputsAt,
  type UnitOutputs,
} from './config/evaluation';
import { entriesOf, memberOf, mergeValues } from './config/values';
import { STACK_FILE, declaresUnits } from './files';
import { OverlayTree, Overlays, kindOf, originName } from './overlay-tree';
import { resolveSource } from './source';
import { readMembers, type StackMember } from './stacks';
import { emptyUnit, readUnit, type Unit } from './unit';

export interface CatalogOptions {
  readonly tree: SourceTree;
  /** Every file of the revision. */
  readonly paths: Iterable<string>;
  /** Share one, so that each file is parsed once. */
  readonly files: ConfigFiles;
  readonly environment: AssumedEnvironment;
  readonly findPackage: PackageFinder;
  /** Milliseconds, for the time budget. */
  readonly now: () => number;
}

/** A unit or a stack, whether the repository has its directory or a stack generates it. */
export interface Entry {
  readonly kind: 'unit' | 'stack';
  readonly dir: string;
  /** The block that generates it, and the stack that has the block. */
  readonly generated?: { readonly member: StackMember; readonly by: Entry };
  /** Why its files cannot be had. */
  opaque?: { readonly reason: string; readonly revision?: string };
  /** For a stack: what evaluating it found and read, and what it generates. */
  stack?: {
    readonly range: SourceRange;
    readonly findings: Findings;
    readonly reads: Reads;
    readonly members: Entry[];
  };
}

export interface UnitRequest {
  /** The revision's tree, or one that records what is read of it. */
  readonly tree: SourceTree;
  /** May throw `Suspension`. */
  readonly outputsOf: (dir: string) => UnitOutputs;
  readonly environment?: AssumedEnvironment;
  /** Gives a generated unit as its stack declares it, as if its files could not be had for this reason. */
  readonly opaque?: string;
}

const DEEPEST_STACK = 16;

export class Catalog {
  /** By directory. A directory with both files is a unit. */
  readonly entries = new Map<string, Entry>();
  /** The repository's directories that stacks copy. They are not deployed where they lie. */
  readonly templates = new Set<string>();
  private readonly overlays = new Overlays();
  private readonly language: Evaluation['language'];
  private startedAt: number;

  private constructor(private readonly options: CatalogOptions) {
    const { tree, now } = options;
    this.startedAt = now();
    const budget = new TimeBudget(() => now() - this.startedAt);
    const files = fileAccess({ tree, dir: '.', name: '.' }, undefined);
    const environment: FunctionEnvironment = { mode: 'preview', files, now, planTime: now(), budget };
    this.language = { environment, functions: createFunctions(environment) };
  }

  /** Generates the stacks, fetching the remote sources of their units. */
  static async open(options: CatalogOptions): Promise<Catalog> {
    const catalog = new Catalog(options);
    const found = [...options.paths].filter(declaresUnits);
    for (const path of found) {
      if (nameOf(path) !== STACK_FILE) catalog.entries.set(parentOf(path), { kind: 'unit', dir: parentOf(path) });
    }
    for (const dir of found.filter((path) => nameOf(path) === STACK_FILE).map(parentOf)) {
      if (catalog.entries.get(dir)?.generated) continue;
      const entry: Entry = { kind: 'stack', dir };
      if (!catalog.entries.has(dir)) catalog.entries.set(dir, entry);
      await catalog.generate(entry);
    }
    for (const entry of catalog.entries.values()) {
      if (catalog.templates.has(lineage(entry).at(-1)!.dir)) catalog.entries.delete(entry.dir);
    }
    return catalog;
  }

  /** `tree` with the directories that stacks generate. */
  withStacks(tree: SourceTree): OverlayTree {
    return new OverlayTree(tree, this.overlays);
  }

  /** A stack gives a unit with nothing in it but the stack's faults, and so does a directory with no unit's file. */
  async evaluate(dir: string, request: UnitRequest): Promise<Unit> {
    const entry = this.entries.get(dir);
    const stacks = entry ? lineage(entry).flatMap(({ stack }) => stack ?? []) : [];
    const unit = await this.ownPart(dir, entry, request);
    for (const { reads } of stacks) {
      for (const path of reads.files) kindOf(request.tree, path);
      for (const path of reads.listings) if (kindOf(request.tree, path) === 'directory') request.tree.list(path);
    }
    return {
      ...unit,
      defaulted: new Set([...unit.defaulted, ...stacks.flatMap(({ findings }) => [...findings.defaulted])]),
      isTemplate: (unit.isTemplate && !entry?.generated) || stacks.at(-1)?.findings.lacksValues === true,
    };
  }

  private async ownPart(dir: string, entry: Entry | undefined, request: UnitRequest): Promise<Unit> {
    const member = entry?.generated?.member;
    const opaque = entry?.opaque ?? (request.opaque === undefined ? undefined : { reason: request.opaque });
    if (member && opaque) return opaqueUnit(member, opaque);
    if (entry?.stack) {
      return {
        ...emptyUnit(dir, entry.stack.range),
        diagnostics: distinctDiagnostics(entry.stack.findings.diagnostics),
      };
    }
    const evaluation = this.evaluation(dir, request);
    const path = unitFileIn(evaluation.tree, dir);
    if (path === undefined) return emptyUnit(dir, { file: { name: dir, text: '' }, start: 0, end: 0 });
    const config = new Configuration(evaluation, path, member?.autoinclude);
    const unit = await this.settled(() => readUnit(config));
    return { ...unit, diagnostics: [...unit.diagnostics, ...this.missingDependencies(unit)] };
  }

  /** Not through the reader's tree: an edit of another unit's file is no edit of this unit. */
  private missingDependencies({ dependencies }: Unit): Diagnostic[] {
    const tree = this.withStacks(this.options.tree);
    const exists = (dir: string): boolean =>
      unitFileIn(tree, dir) !== undefined ||
      this.entries.has(dir) ||
      kindOf(tree, dir) === 'other' ||
      [...this.entries.values()].some((entry) => entry.opaque && isWithin(dir, entry.dir));
    return dependencies
      .filter(({ dir, range }) => range && !exists(dir))
      .map(({ dir, range }) => error('Dependency not found', `There is no unit in ${dir}.`, range));
  }

  private evaluation(dir: string, { tree, outputsOf, environment }: UnitRequest): Evaluation {
    const outputsAt = (at: string): OutputsAt => {
      const members = this.entries.get(at)?.stack?.members;
      return members
        ? new Map(members.map((entry) => [entry.generated!.member.name, outputsAt(entry.dir)]))
        : outputsOf(at);
    };
    return {
      tree: this.withStacks(tree),
      stored: this.withStacks(this.options.tree),
      files: this.options.files,
      originalDir: dir,
      environment: environment ?? this.options.environment,
      language: this.language,
      outputsAt,
      valuesAt: (at) => this.entries.get(at)?.generated?.member.values,
      findings: new Findings(),
    };
  }

  /** Waiting does not count against the time budget. */
  private async settled<T>(work: () => T): Promise<T> {
    for (;;) {
      try {
        this.startedAt = this.options.now();
        return work();
      } catch (thrown) {
        if (!(thrown instanceof Suspension)) throw thrown;
        await thrown.ready;
      }
    }
  }

  private async generate(entry: Entry): Promise<void> {
    const reads = { files: new Set<string>(), listings: new Set<string>() };
    const tree = recordingTree(this.options.tree, reads);
    const evaluation = this.evaluation(entry.dir, { tree, outputsOf: (identity) => ({ identity }) });
    const config = new Configuration(evaluation, joinPath(entry.dir, STACK_FILE), entry.generated?.member.autoinclude);
    const { findings } = evaluation;
    const members = await this.settled(() => readMembers(config));
    entry.stack = { range: config.own.declarations.range, findings, reads, members: [] };
    for (const member of members) {
      if (lineage(entry).length > DEEPEST_STACK || this.overlays.copies.size > LIMITS.moduleCalls.max) {
        const limit = lineage(entry).length > DEEPEST_STACK ? 'moduleDepth' : 'moduleCalls';
        findings.diagnostics.push(limitDiagnostic(limit, member.range));
        return;
      }
      const child: Entry = { kind: member.kind, dir: member.dir, generated: { member, by: entry } };
      this.entries.set(child.dir, child);
      entry.stack.members.push(child);
      const fault = await this.copy(child, member, evaluation.tree, entry.dir);
      if (fault) findings.diagnostics.push(fault);
      if (fault) child.opaque = { reason: fault.detail };
      if (child.kind === 'stack' && !child.opaque) await this.generate(child);
    }
  }

  private async copy(
    entry: Entry,
    member: StackMember,
    tree: OverlayTree,
    from: string,
  ): Promise<Diagnostic | undefined> {
    const found =
      member.obstacle === undefined
        ? await resolveSource(member.source, tree, from, this.options.findPackage)
        : ({ kind: 'opaque', reason: member.obstacle } as const);
    if (found.kind === 'error') return found.diagnostic;
    if (found.kind === 'opaque') return void (entry.opaque = found);
    const origin = found.origin.package ? found.origin : tree.originOf(found.origin.path);
    if (!origin.package) this.templates.add(origin.path);
    this.overlays.copy(entry.dir, { ...origin, isWhole: true });
    const all = this.withStacks(this.options.tree);
    const isThere = entry.kind === 'unit' ? unitFileIn(all, entry.dir) : kindOf(all, joinPath(entry.dir, STACK_FILE));
    if (isThere) return undefined;
    // A block may ask for any directory to be copied.
    if (member.skipsValidation) return void this.entries.delete(entry.dir);
    return error(`Invalid ${entry.kind} source`, `${originName(origin)} holds no ${entry.kind}.`, member.source.range);
  }
}

/** The entry, and then each stack that it comes from. */
export function lineage(entry: Entry): Entry[] {
  return entry.generated ? [entry, ...lineage(entry.generated.by)] : [entry];
}

function opaqueUnit({ dir, range, source, declared }: StackMember, opaque: NonNullable<Entry['opaque']>): Unit {
  const others = objectValue([
    ...entriesOf(declared).filter(([name]) => name !== 'values'),
    ...(opaque.revision === undefined ? [] : [['submodule', stringValue(opaque.revision)] as const]),
  ]);
  return { ...emptyUnit(dir, range), source, opaque, inputs: mergeValues(memberOf(declared, 'values'), others, 1) };
}
