/**
 * Walks from a value back to the edited lines that it is made from, without evaluating anything. This part knows
 * expressions; a `Namespace` knows what their names stand for. Where the syntax does not tell which branch or element
 * is used, all are followed, so the result may hold a line too many but none that the value cannot depend on.
 */
import { posix } from 'node:path';
import { childrenOf } from '../../../language/expressions/references';
import type { SourceRange } from '../../../language/source';
import type { Call, Expression, For, ObjectConstructor, Reference, Step } from '../../../language/syntax/ast';
import { literalText } from '../../../language/syntax/static-forms';
import { groupBy } from '../../../language/groups';
import type { EditedLine, EditedLines, RevisionName } from './edited-lines';
import { ANY, argumentPath, EXISTENCE, isName, type ValuePath, type ValueStep } from './value-paths';

/**
 * An edited line; the address of an object that is made anew, whose computed attributes therefore change; or
 * `output.NAME` for an output of another project, which may or may not change.
 */
export type Origin = EditedLine | string;
export type Origins = Set<Origin>;

export interface Namespace {
  /** Adds the origins of what `path` leads to from the name `root`. */
  follow(root: string, path: ValuePath, found: Origins): void;
  /** The string that a reference stands for, where that is plain to see. */
  constant(root: string, path: ValuePath): string | undefined;
  /** Adds the origins of a call whose result comes from elsewhere than its arguments. */
  call?(name: string, path: ValuePath, found: Origins): void;
}

export interface TracedRevision {
  readonly revision: RevisionName;
  readonly edits: EditedLines;
  /** The project's directory, from which relative paths start. */
  readonly dir: string;
  /** The changed files that the project read. */
  readonly changedFiles: readonly string[];
}

/** Bounds on the work for one project. Past them a change has fewer causes, or none. */
const MAX_STEPS = 1_000_000;
const MAX_DEPTH = 300;
const MAX_PATH = 12;

/** Stands in a constant for a part that is not known. No path or key holds it. */
const GAP = '\0';

const READS_FILES = /^(?:file(?!exists$)\w*|templatefile)$/;

const itemsByKey = new WeakMap<ObjectConstructor, Map<string | undefined, ObjectConstructor['items']>>();

export class ExpressionTrace {
  private steps = 0;
  private depth = 0;
  private readonly named = new Map<string, Origins>();

  constructor(readonly side: TracedRevision) {}

  /** Runs `find` once for each `key`, which also ends cycles. */
  once(key: string, found: Origins, find: (found: Origins) => void): void {
    let origins = this.named.get(key);
    if (!origins) {
      this.named.set(key, (origins = new Set()));
      find(origins);
    }
    if ((this.steps += origins.size) < MAX_STEPS) for (const origin of origins) found.add(origin);
  }

  lines(range: SourceRange, found: Origins): void {
    for (const line of this.side.edits.within(range, this.side.revision)) found.add(line);
  }

  firstLine({ file, start }: SourceRange, found: Origins): void {
    this.lines({ file, start, end: start }, found);
  }

  value(expression: Expression, path: ValuePath, names: Namespace, found: Origins): void {
    if (++this.steps > MAX_STEPS || this.depth > MAX_DEPTH) return;
    this.depth++;
    this.visit(expression, path.slice(0, MAX_PATH), names, found);
    this.depth--;
  }

  constant(expression: Expression, names: Namespace): string | undefined {
    const text = this.pattern(expression, names);
    return text.includes(GAP) ? undefined : text;
  }

  private pattern(expression: Expression, names: Namespace): string {
    if (++this.steps > MAX_STEPS || this.depth > MAX_DEPTH) return GAP;
    this.depth++;
    let text = literalText(expression);
    if (expression.kind === 'group') text = this.pattern(expression.inner, names);
    if (expression.kind === 'template') text = expression.parts.map((part) => this.pattern(part, names)).join('');
    if (expression.kind === 'reference') text = names.constant(expression.root, this.pathOf(expression.steps, names));
    this.depth--;
    return text ?? GAP;
  }

  private visit(node: Expression, path: ValuePath, names: Namespace, found: Origins): void {
    if (node.kind === 'literal' || node.kind === 'reference') this.lines(node, found);
    // The line that opens a collection says nothing of one entry, and may hold the others.
    else if (path.length === 0 || (node.kind !== 'object' && node.kind !== 'tuple')) this.firstLine(node, found);
    switch (node.kind) {
      case 'reference':
        return this.reference(node, path, names, found);
      case 'access':
        for (const key of childrenOf(node).slice(1)) this.value(key, [], names, found);
        return this.value(node.source, this.pathOf(node.steps, names, path), names, found);
      case 'group':
        return this.value(node.inner, path, names, found);
      case 'conditional':
        this.value(node.condition, [], names, found);
        this.value(node.whenTrue, path, names, found);
        return this.value(node.whenFalse, path, names, found);
      case 'object':
        return this.entries(node, path, names, found);
      case 'tuple':
        return this.elements(node.items, path, names, found);
      case 'for':
        return this.loop(node, path, names, found);
      case 'call':
        return this.call(node, path, names, found);
      default:
        for (const child of childrenOf(node)) this.value(child, [], names, found);
    }
  }

  private reference({ root, steps }: Reference, path: ValuePath, names: Namespace, found: Origins): void {
    names.follow(root, this.pathOf(steps, names, path), found);
  }

  private pathOf(steps: readonly Step[], names: Namespace, rest: ValuePath = []): ValuePath {
    const [step, ...later] = steps;
    if (!step) return rest;
    if (step.kind === 'splat') return [ANY, ...this.pathOf(step.each, names, later.length > 0 ? [] : rest.slice(1))];
    let name: string | undefined;
    if (step.kind === 'attribute') name = step.name;
    else if (step.kind === 'index') name = this.constant(step.key, names);
    else if (step.key.kind === 'string') name = step.key.value;
    return [name ?? ANY, ...this.pathOf(later, names, rest)];
  }

  private entries(node: ObjectConstructor, [step = ANY, ...rest]: ValuePath, names: Namespace, found: Origins): void {
    if (step === EXISTENCE) return;
    if (!itemsByKey.has(node))
      itemsByKey.set(
        node,
        groupBy(node.items, ({ key }) => literalText(key)),
      );
    const byKey = itemsByKey.get(node)!;
    for (const { key, value } of step === ANY
      ? node.items
      : [...(byKey.get(step) ?? []), ...(byKey.get(undefined) ?? [])]) {
      this.value(key, [], names, found);
      this.value(value, rest, names, found);
    }
  }

  /** A list is asked for a key when it serves as a set, whose strings are their own keys. */
  private elements(
    items: readonly Expression[],
    [step = ANY, ...rest]: ValuePath,
    names: Namespace,
    found: Origins,
  ): void {
    if (step === EXISTENCE) return;
    for (const item of items) {
      if (step !== ANY && (literalText(item) ?? step) !== step) continue;
      this.firstLine(item, found);
      this.value(item, rest, names, found);
    }
  }

  private loop(node: For, [step = ANY, ...rest]: ValuePath, names: Namespace, found: Origins): void {
    if (step === EXISTENCE) return;
    const element = node.key && isName(node.key, node.keyName) ? step : ANY;
    const inner = this.iterating(node.collection, element, names, (root, path) => {
      if (root === node.valueName) return ['value', ...path];
      return root === node.keyName ? ['key'] : undefined;
    });
    this.value(node.collection, [element, EXISTENCE], names, found);
    for (const part of [node.key, node.condition]) if (part) this.value(part, [], inner, found);
    this.value(node.value, node.grouped ? [] : rest, inner, found);
  }

  /** Adds the names of an iteration. `bound` gives, for one of those, a path that starts with `key` or `value`. */
  iterating(
    collection: Expression,
    element: ValueStep,
    outer: Namespace,
    bound: (root: string, path: ValuePath) => ValuePath | undefined,
  ): Namespace {
    return {
      follow: (root, path, found) => {
        const part = bound(root, path);
        if (!part) outer.follow(root, path, found);
        else if (part[0] !== 'key') this.value(collection, [element, ...part.slice(1)], outer, found);
      },
      constant: (root, path) => {
        const part = bound(root, path);
        if (!part) return outer.constant(root, path);
        return part[0] === 'key' && typeof element === 'string' ? element : undefined;
      },
      call: (name, path, found) => outer.call?.(name, path, found),
    };
  }

  private call({ name: written, args, expandsLast }: Call, path: ValuePath, names: Namespace, found: Origins): void {
    const name = written.replace(/^core::/, '');
    const key = (): ValueStep => (args[1] && this.constant(args[1], names)) ?? ANY;
    for (const [index, argument] of args.entries()) {
      const wanted = argumentPath(name, index, path, key);
      this.value(argument, expandsLast && index === args.length - 1 ? [ANY, ...wanted] : wanted, names, found);
    }
    if (READS_FILES.test(name) && args[0]) this.files(this.pattern(args[0], names), name === 'fileset', path, found);
    names.call?.(name, path, found);
  }

  /** The edited lines of the files whose path fits. Comments count too, since a template's are part of its text. */
  private files(pattern: string, isDirectory: boolean, path: ValuePath, found: Origins): void {
    const { dir, changedFiles, edits, revision } = this.side;
    const whole = posix.normalize(pattern.startsWith(GAP) ? pattern : `${dir}/${pattern}`) + (isDirectory ? GAP : '');
    const parts = whole
      .replace(/^\.\/?(?=\0)/, '')
      .replace(/\0\/?(?:\.\.\/)*/g, GAP)
      .split(GAP);
    const fits = (file: string): boolean =>
      parts.length === 1
        ? file === whole
        : file.startsWith(parts[0]!) &&
          file.endsWith(parts.at(-1)!) &&
          parts.every((part) => file.includes(part)) &&
          !/\.(?:tf|tofu|tfvars|hcl)$/.test(file);
    const lines = changedFiles.filter(fits).flatMap((file) => edits.inFile(file, revision));
    // In a document, the lines that name the wanted key are the likelier ones.
    const key = path.findLast((step) => typeof step === 'string');
    const naming = key === undefined ? [] : lines.filter(({ text }) => text.includes(key));
    this.steps += lines.length + changedFiles.length;
    for (const line of naming.length > 0 ? naming : lines) found.add(line);
  }
}
