/** In a real plan a reference to a new object is only "unknown". The plan's `configuration` says where it leads. */
import type { Json } from '../../../runtime/plan/json-plan';
import { joinSteps, KEY_PATTERN, stepsOf, type Step } from '../../addresses';
import { isList, isObject, member } from '../../plans/values';

const REFERENCE = new RegExp(String.raw`^([^.[]+)\.([^.[]+)(${KEY_PATTERN})?(?:\.([^.[]+))?`);

export class ConfiguredReferences {
  private readonly resourcesByModule = new Map<Json, Map<Json | undefined, Json>>();

  constructor(private readonly configuration: Json | undefined) {}

  /** By argument, the resources or instances that an instance refers to, through variables and outputs too. */
  of(address: string): Map<string, string[]> {
    const steps = stepsOf(address);
    const module = steps.slice(0, -1);
    const expressions = member(this.resourcesOf(module).get(steps.at(-1)!.name), 'expressions');
    const found = new Map<string, string[]>();
    for (const [argument, expression] of isObject(expressions) ? Object.entries(expressions) : []) {
      found.set(argument, this.resolve(expression, module, new Set()));
    }
    return found;
  }

  /** A constant argument of the provider configuration that an instance uses. */
  providerConstant(address: string, argument: string): Json | undefined {
    const steps = stepsOf(address);
    const key = member(this.resourcesOf(steps.slice(0, -1)).get(steps.at(-1)!.name), 'provider_config_key');
    const provider = typeof key === 'string' ? member(member(this.configuration, 'provider_config'), key) : undefined;
    return member(member(member(provider, 'expressions'), argument), 'constant_value');
  }

  private moduleAt(path: readonly Step[]): Json | undefined {
    const outer = path.slice(0, -1);
    return path.length === 0
      ? member(this.configuration, 'root_module')
      : member(this.callOf(outer, path.at(-1)!), 'module');
  }

  private callOf(caller: readonly Step[], step: Step): Json | undefined {
    return member(member(this.moduleAt(caller), 'module_calls'), step.name.slice('module.'.length));
  }

  private resourcesOf(path: readonly Step[]): Map<Json | undefined, Json> {
    const list = member(this.moduleAt(path), 'resources') ?? null;
    let resources = this.resourcesByModule.get(list);
    if (!resources) {
      resources = new Map((isList(list) ? list : []).map((resource) => [member(resource, 'address'), resource]));
      this.resourcesByModule.set(list, resources);
    }
    return resources;
  }

  private resolve(expression: Json | undefined, module: readonly Step[], seen: Set<string>): string[] {
    const references = referencesIn(expression);
    // Terraform lists `a.b[0].id`, then `a.b[0]`, then `a.b`. Only the first is wanted.
    const longest = references.filter((text, i) => !/^[.[]/.test(after(references[i - 1] ?? '', text)));
    return longest.flatMap((text) => {
      const identity = `${joinSteps(module)} ${text}`;
      return seen.has(identity) ? [] : this.follow(text, module, seen.add(identity));
    });
  }

  private follow(reference: string, module: readonly Step[], seen: Set<string>): string[] {
    const [, root, name = '', key = '', attribute = ''] = REFERENCE.exec(reference) ?? [];
    const step = { name: `${root}.${name}`, key };
    if (root === 'module') {
      const inner = [...module, step];
      return this.resolve(
        member(member(member(this.moduleAt(inner), 'outputs'), attribute), 'expression'),
        inner,
        seen,
      );
    }
    if (root !== 'var') return [joinSteps([...module, step])];
    if (module.length === 0) return [];
    const caller = module.slice(0, -1);
    return this.resolve(member(member(this.callOf(caller, module.at(-1)!), 'expressions'), name), caller, seen);
  }
}

function after(text: string, prefix: string): string {
  return text.startsWith(prefix) ? text.slice(prefix.length) : '';
}

/** Nested blocks hold expressions of their own. */
function referencesIn(expression: Json | undefined): string[] {
  if (typeof expression !== 'object' || expression === null || 'constant_value' in expression) return [];
  const references = member<Json>(expression, 'references');
  if (isList(references)) return references.filter((text) => typeof text === 'string');
  return Object.values(expression).flatMap(referencesIn);
}
