/** Which state a data source reads, with the variables and locals that are known without a preview. */
import { posix } from 'node:path';
import { evaluateAsync } from '../../../language/expressions/evaluate';
import type { Scope } from '../../../language/expressions/scope';
import { referencesIn } from '../../../language/expressions/references';
import { pureFunctions } from '../../../language/functions/pure';
import { TimeBudget } from '../../../language/limits';
import type { Expression } from '../../../language/syntax/ast';
import { readSchemaless } from '../../../language/syntax/body';
import { jsonObject } from '../../../language/values/json';
import { isMapping, stringValue, UNKNOWN, type Value } from '../../../language/values/value';
import type { Module, Resource } from '../../../runtime/config/module';
import { inputValue, readInputs } from '../../../runtime/eval/inputs';
import type { Json } from '../../../runtime/plan/json-plan';
import type { SourceTree } from '../../../runtime/sources/source-tree';
import { WILDCARD, type StateReference } from '../../projects/outline';
import type { Project } from '../../projects/project';

/** Evaluates what depends on constants alone. */
export class ModuleConstants {
  /** By `var.name` or `local.name`. */
  private readonly values = new Map<string, Value>();
  private readonly scope: Scope;

  constructor(
    private readonly module: Module,
    now: () => number,
  ) {
    const budget = new TimeBudget(now);
    this.scope = {
      budget,
      functions: pureFunctions(budget),
      resolve: ({ root, steps: [step] }) => {
        const value = step?.kind === 'attribute' ? this.values.get(`${root}.${step.name}`) : undefined;
        return value ? { value, stepsUsed: 1 } : { value: UNKNOWN, stepsUsed: 0 };
      },
    };
  }

  /** Takes the module as the project's root module. In any other, variables stay unknown. */
  asRootOf({ dir, head, workspace }: Project, tree: SourceTree): this {
    const options = (head?.varFiles ?? []).map((path) => ['var-file', posix.relative(`/${dir}`, `/${path}`)] as const);
    const { inputs } = readInputs(tree, dir, { options });
    for (const [name, variable] of this.module.variables) {
      const input = inputs.get(name);
      const value = input ? inputValue(variable, input, []) : variable.default;
      if (value) this.values.set(`var.${name}`, value);
    }
    for (const name of ['module', 'root', 'cwd']) this.values.set(`path.${name}`, stringValue('.'));
    if (workspace !== 'default') this.values.set('terraform.workspace', stringValue(workspace));
    return this;
  }

  /** `undefined` if not even the kind of backend is known. */
  async referenceOf({ type, body }: Resource): Promise<StateReference | undefined> {
    const { attributes } = readSchemaless(body, []);
    const argument = async (name: string): Promise<Json | undefined> => {
      const expression = attributes.get(name)?.expression;
      return expression && this.sketch(expression);
    };
    const workspace = (await argument('workspace')) ?? 'default';
    if (type === 'tfe_outputs') {
      const organization = (await argument('organization')) ?? WILDCARD;
      return { type: 'cloud', settings: { organization, workspaces: { name: workspace } }, workspace: 'default' };
    }
    const [backend, config] = [await argument('backend'), await argument('config')];
    if (typeof backend !== 'string' || typeof config !== 'object' || typeof workspace !== 'string') return undefined;
    return { type: backend, settings: config as Record<string, Json>, workspace };
  }

  /** The value, with a wildcard for each part of a string that is not known. */
  private async sketch(expression: Expression): Promise<Json> {
    if (expression.kind !== 'template' && expression.kind !== 'object') return sketchOf(await this.value(expression));
    const text = async (part: Expression): Promise<string> => {
      const sketch = await this.sketch(part);
      return typeof sketch === 'string' ? sketch : WILDCARD;
    };
    const parts: [string, Json][] = [];
    if (expression.kind === 'template') {
      for (const part of expression.parts) parts.push([await text(part), null]);
      return parts.map(([part]) => part).join('');
    }
    for (const { key, value } of expression.items) parts.push([await text(key), await this.sketch(value)]);
    return Object.fromEntries(parts);
  }

  private async value(expression: Expression): Promise<Value> {
    for (const { root, steps } of referencesIn(expression)) {
      const name = steps[0]?.kind === 'attribute' ? steps[0].name : '';
      const local = root === 'local' && !this.values.has(`local.${name}`) ? this.module.locals.get(name) : undefined;
      if (!local) continue;
      // It is unknown meanwhile, which ends a cycle.
      this.values.set(`local.${name}`, UNKNOWN);
      this.values.set(`local.${name}`, await this.value(local.expression));
    }
    return evaluateAsync(expression, this.scope, []);
  }
}

function sketchOf(value: Value): Json {
  if (isMapping(value)) return jsonObject(value.entries, sketchOf);
  return value.kind === 'string' ? value.value : WILDCARD;
}
