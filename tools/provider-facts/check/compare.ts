import type { ProviderFacts } from '../../../src/runtime/providers/facts/model';
import { membersByPath } from '../describe-facts';
import type { Dump } from './dumps';

/** The least precision and recall that "always replaces" must have. */
const REQUIRED = 0.98;

export interface Comparison {
  readonly passed: boolean;
  readonly summary: string;
  readonly differences: readonly string[];
}

/** Compares the resource types of a table with a dump, over the arguments that the dump has. */
export function compare(facts: ProviderFacts, dump: Dump): Comparison {
  const differences: string[] = [];
  const count = { paths: 0, lacking: 0, agreed: 0, onlyOurs: 0, onlyTheirs: 0 };
  for (const [name, dumped] of dump.types) {
    const type = facts.types.managed.get(name);
    if (!type) differences.push(`${name}: not in the table`);
    const members = membersByPath(type?.block ?? {}, 20);
    for (const [path, { required, forceNew }] of type ? dumped : []) {
      const member = members.get(path);
      count.paths++;
      if (!member) {
        count.lacking++;
        differences.push(
          `${name}.${path}: not in the table${type!.readWhole ? '' : ', which says that it may lack some'}`,
        );
        continue;
      }
      if ('required' in member && member.required && !required)
        differences.push(`${name}.${path}: required only in the table`);
      const always = member.replaces === 'always';
      if (!dump.hasForceNew || !(always || forceNew)) continue;
      count[always === forceNew ? 'agreed' : always ? 'onlyOurs' : 'onlyTheirs']++;
      if (always !== forceNew)
        differences.push(`${name}.${path}: replaces ${member.replaces}, but ForceNew is ${forceNew}`);
    }
  }
  const [precision, recall] = [count.onlyOurs, count.onlyTheirs].map(
    (wrong) => count.agreed / (count.agreed + wrong),
  ) as [number, number];
  const names = `${facts.source} ${facts.version}: has ${count.paths - count.lacking} of ${count.paths} arguments of the types that both have.`;
  if (!dump.hasForceNew) return { passed: 1 - count.lacking / count.paths >= REQUIRED, summary: names, differences };
  const figures = `precision ${percent(precision)}, recall ${percent(recall)}, of ${count.agreed + count.onlyTheirs}`;
  return {
    passed: Math.min(precision, recall) >= REQUIRED,
    summary: `${names} Always replaces: ${figures}.`,
    differences,
  };
}

function percent(share: number): string {
  return `${(share * 100).toFixed(2)}%`;
}
