import { groupBy } from '../../language/groups';
import { compareText } from '../../language/text';
import { formatResourceName } from '../../runtime/addresses/addresses';
import { nearestResources } from '../../runtime/eval/dependencies';
import { Evaluator } from '../../runtime/eval/evaluator';
import type { DeclaredResource } from '../../runtime/eval/glue';
import { surroundings } from '../../runtime/operations/project';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import { LOADING_FLAGS, loadProject } from '../operations/loading';
import { printDiagnostics } from '../print-diagnostics';

const OPERATION_GRAPH = 'Not supported: it asks for the steps of an operation, which are internal to Terraform';

export const graphCommand = defineCommand(
  {
    name: 'graph',
    usage: '[options]',
    summary: 'Prints which resources depend on which, in the DOT language.',
    flags: {
      type: { type: 'string', value: 'TYPE', help: OPERATION_GRAPH },
      plan: { type: 'string', value: 'PATH', help: OPERATION_GRAPH },
      'draw-cycles': { type: 'boolean', help: 'Accepted for compatibility; it has no effect without -type' },
      'module-depth': { type: 'string', value: 'N', help: 'Accepted for compatibility; it has no effect' },
      ...LOADING_FLAGS,
    },
  },
  async (args, host) => {
    const refused = (['type', 'plan'] as const).find((name) => args.flags[name] !== undefined);
    if (refused)
      throw new UsageError(`The flag "${refused}" is not supported. Without it, the graph is that of the resources.`);
    const project = await loadProject(args, host);
    if (!project) return 1;
    const { site, inputs, configuration } = project;
    const evaluator = new Evaluator(configuration, { ...surroundings(site, inputs), schemaOf: () => undefined });
    if (!printDiagnostics(host, args.flags, evaluator.diagnostics)) return 1;
    host.stdout.write(dotText([...evaluator.resources.values()]));
    return 0;
  },
);

/** `resources` each come after those that they depend on. */
function dotText(resources: readonly DeclaredResource[]): string {
  const moduleOf = ({ node, config }: DeclaredResource): string =>
    node.address.slice(0, -formatResourceName(config).length - 1);
  const inOrder = (some: readonly DeclaredResource[]): DeclaredResource[] =>
    some.toSorted((a, b) => compareText(moduleOf(a), moduleOf(b)) || compareText(a.node.address, b.node.address));
  const sorted = inOrder(resources);
  const nodes = [...groupBy(sorted, moduleOf)].flatMap(([module, members]) => {
    const lines = members.map(({ node, config }) => `"${node.address}" [label="${formatResourceName(config)}"];`);
    if (module === '') return lines;
    const inside = [`label = "${module}"`, 'fontname = "sans-serif"', ...lines];
    return [`subgraph "cluster_${module}" {`, ...inside.map((line) => `  ${line}`), '}'];
  });
  const direct = directDependencies(resources);
  const edges = sorted.flatMap((from) =>
    inOrder(direct.get(from)!).map((to) => `"${from.node.address}" -> "${to.node.address}";`),
  );
  const lines = ['rankdir = "RL";', 'node [shape = rect, fontname = "sans-serif"];', ...nodes, ...edges];
  return `digraph G {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}

/** Without those that follow from the others. Each set of resources is a number, with a bit for each. */
function directDependencies(resources: readonly DeclaredResource[]): Map<DeclaredResource, DeclaredResource[]> {
  const bits = new Map(resources.map((resource, index) => [resource, 1n << BigInt(index)]));
  const reached = new Map<DeclaredResource, bigint>();
  const direct = new Map<DeclaredResource, DeclaredResource[]>();
  for (const resource of resources) {
    const nearest = nearestResources(resource.node);
    const implied = nearest.reduce((all, other) => all | reached.get(other)!, 0n);
    reached.set(
      resource,
      nearest.reduce((all, other) => all | bits.get(other)!, implied),
    );
    direct.set(
      resource,
      nearest.filter((other) => (implied & bits.get(other)!) === 0n),
    );
  }
  return direct;
}
