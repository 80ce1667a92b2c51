import { compareText } from '../../language/text';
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
    if (value && !isLeftOut) outputs.set(name, { value, sensitive: output.sensitive, range: output.range });
  }
  const checks = [...walk.checks.values()].sort((a, b) => compareText(a.address, b.address));
  return { outputs, checks, diagnostics: walk.log.take() };
}
