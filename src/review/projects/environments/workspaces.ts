/** The workspaces that a root module's code names: what it compares `terraform.workspace` with, or looks up by it. */
import { childrenOf } from '../../../language/expressions/references';
import type { Expression } from '../../../language/syntax/ast';
import { readSchemaless, splitBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBody } from '../../../language/syntax/body-schema';
import { attributeName } from '../../../runtime/eval/referents';
import { READS_WORKSPACE, type Layout } from '../layout';

export interface NamedWorkspaces {
  readonly names: Set<string>;
  /** Those that the code is sure to take: it fails in any other. Empty if it has no such list. */
  readonly listed: Set<string>;
}

const DEFINITIONS = bodySchema({ blocks: { locals: [], variable: ['name'] } });
const WORKSPACE_NAME = /^\w[\w.-]*$/;
const DEEPEST_ALIAS = 8;

export function namedWorkspaces(root: string, layout: Layout): NamedWorkspaces {
  const found: NamedWorkspaces = { names: new Set(), listed: new Set() };
  for (const dir of layout.reachableFrom([root])) {
    if (layout.filesMatching(dir, READS_WORKSPACE).length === 0) continue;
    const bodies = layout.filesMatching(dir, /./).map((file) => file.body());
    const search = new WorkspaceSearch(bodies, found);
    for (const body of bodies) search.inBody(body);
  }
  return found;
}

class WorkspaceSearch {
  /** The expressions of locals and the defaults of variables, by `local.NAME` and `var.NAME`. */
  private readonly definitions = new Map<string, Expression>();

  constructor(
    bodies: readonly AnyBody[],
    private readonly found: NamedWorkspaces,
  ) {
    for (const { type, labels, body } of bodies.flatMap((file) => splitBody(file, DEFINITIONS, []).blocks)) {
      for (const [name, { expression }] of readSchemaless(body, []).attributes) {
        if (type === 'locals') this.definitions.set(`local.${name}`, expression);
        else if (name === 'default') this.definitions.set(`var.${labels[0]!.text}`, expression);
      }
    }
  }

  inBody(body: AnyBody): void {
    const { attributes, blocks } = readSchemaless(body, []);
    for (const { expression } of attributes.values()) this.inExpression(expression, false);
    for (const block of blocks) this.inBody(block.body);
  }

  /** `guarded` where a missing key is no error: within `try`, `can` or a conditional. */
  private inExpression(node: Expression, guarded: boolean): void {
    if (node.kind === 'binary' && (node.operator === '==' || node.operator === '!=')) {
      if (this.isWorkspace(node.left)) this.add([this.textOf(node.right)], false);
      if (this.isWorkspace(node.right)) this.add([this.textOf(node.left)], false);
    } else if (node.kind === 'access') {
      const [step] = node.steps;
      if (step?.kind === 'index' && this.isWorkspace(step.key)) this.add(this.keysOf(node.source), !guarded);
    } else if (node.kind === 'call' && (node.name === 'lookup' || node.name === 'contains')) {
      const [collection, key, fallback] = node.args;
      if (key && this.isWorkspace(key))
        this.add(this.keysOf(collection!), node.name === 'lookup' && !fallback && !guarded);
    }
    const guards =
      node.kind === 'conditional' || (node.kind === 'call' && (node.name === 'try' || node.name === 'can'));
    for (const child of childrenOf(node)) this.inExpression(child, guarded || guards);
  }

  private add(names: readonly (string | undefined)[], isList: boolean): void {
    for (const name of names) {
      if (name === undefined || !WORKSPACE_NAME.test(name)) continue;
      this.found.names.add(name);
      if (isList) this.found.listed.add(name);
    }
  }

  private isWorkspace(expression: Expression, depth = 0): boolean {
    const node = this.resolve(expression);
    if (node.kind === 'conditional')
      return (
        depth < DEEPEST_ALIAS &&
        childrenOf(node)
          .slice(1)
          .some((result) => this.isWorkspace(result, depth + 1))
      );
    return (
      node.kind === 'reference' && /^(terraform|tofu)$/.test(node.root) && attributeName(node.steps[0]) === 'workspace'
    );
  }

  private textOf(expression: Expression): string | undefined {
    const node = this.resolve(expression);
    return node.kind === 'literal' && node.value.kind === 'string' ? node.value.value : undefined;
  }

  private keysOf(expression: Expression): (string | undefined)[] {
    const node = this.resolve(expression);
    if (node.kind === 'object') return node.items.map(({ key }) => this.textOf(key));
    return node.kind === 'tuple' ? node.items.map((item) => this.textOf(item)) : [];
  }

  /** Looks through brackets, `"${...}"`, and references to what is written out in this module. */
  private resolve(node: Expression, depth = 0): Expression {
    if (depth > DEEPEST_ALIAS) return node;
    if (node.kind === 'group') return this.resolve(node.inner, depth + 1);
    if (node.kind === 'template' && node.parts.length === 1) return this.resolve(node.parts[0]!, depth + 1);
    if (node.kind !== 'reference') return node;
    const [name, ...rest] = node.steps.map(attributeName);
    let target = this.definitions.get(`${node.root}.${name}`);
    for (const step of rest) {
      const object = target && this.resolve(target, depth + 1);
      target =
        object?.kind === 'object'
          ? object.items.find(({ key }) => key.kind === 'literal' && this.textOf(key) === step)?.value
          : undefined;
    }
    return target ? this.resolve(target, depth + 1) : node;
  }
}
