import { compareText } from '../../language/text';
import { deepMarks, SENSITIVE, withMarks } from '../../language/values/value';
import type { Conclusion, RootOutput } from './glue';
import type { Walk } from './walk';

/** What a walk has found so far. Its diagnostics are those that were not taken before. */
export function conclusionOf(walk: Walk): Conclusion {
  const { root, graph } = walk;
  const outputs = new Map<string, RootOutput>();
  for (const [name, output] of root.place.module.outputs) {
    const value = root.values.get(output);
    const isLeftOut =
      (output.ephemeral && !walk.environment.calledByOthers) || walk.anyFailed([graph.nodeOf(root.place, output)!]);
    if (!value || isLeftOut) continue;
    // State can say only that an output is sensitive as a whole, and a component's need not declare it.
    const sensitive =
      output.sensitive || (walk.environment.calledByOthers === true && (deepMarks(value) & SENSITIVE) !== 0);
    outputs.set(name, { value: withMarks(value, sensitive ? SENSITIVE : 0), sensitive, range: output.range });
  }
  const checks = [...walk.checks.values()].sort((a, b) => compareText(a.address, b.address));
  return { outputs, checks, diagnostics: walk.log.take() };
}
