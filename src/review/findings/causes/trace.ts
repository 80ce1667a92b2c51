/** Finds, for each change in a preview's plan, the lines of the pull request that cause it. */
import { lineAt } from '../../../language/source';
import { formatResourceName } from '../../../runtime/addresses/addresses';
import type { Resource } from '../../../runtime/config/module';
import type { JsonChange, JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { declarationOf, stepsOf } from '../../addresses';
import { actionOf, allChanges, changedArguments, changedOutputs, movedResources } from '../../plans/actions';
import type { EvaluatedModules } from '../../preview/request';
import type { Cause, SourceLocation } from '../../result';
import { locationsOf, type EditedLine, type EditedLines, type RevisionName } from './edited-lines';
import { ExpressionTrace, type Origin, type Origins } from './expression-trace';
import { directoryOf, ModuleTrace } from './module-trace';
import { UnitTrace } from './unit-trace';
import { ANY, type ValueStep } from './value-paths';

export interface CauseRequest {
  readonly plan: JsonPlan;
  /** Absent for a stack, whose changes are traced only to edits within their own blocks. */
  readonly evaluated?: Partial<Readonly<Record<RevisionName, EvaluatedModules>>>;
  readonly locations: Readonly<Record<string, SourceLocation>>;
  readonly edits: EditedLines;
  /** The changed files that the project read. */
  readonly changedFiles: readonly string[];
  /** The addresses of the possible destroys, whose computed attributes the preview takes to be new. */
  readonly doubted: readonly string[];
  /** The Terragrunt files that it read. */
  readonly unitFiles: readonly string[];
}

interface Side {
  readonly trace: ExpressionTrace;
  readonly root: ModuleTrace;
  /** New names by old, for the blocks that `moved` blocks rename. */
  readonly renames: ReadonlyMap<string, string>;
}

/** Where an address leads on one revision. */
interface Place extends Side {
  /** Each module on the way that is called, with the key of its instance. */
  readonly calls: readonly { readonly module: ModuleTrace; readonly key: ValueStep }[];
  /** The innermost of them, or the root module. */
  readonly module: ModuleTrace;
  /** Whether every module on the way is called. */
  readonly isReached: boolean;
  /** `aws_vpc.main` or `provider.aws`; absent for a module. */
  readonly name?: string;
  readonly resource?: Resource;
  readonly key: ValueStep;
}

type Finder = (place: Place, found: Origins) => void;

/** A report names a few places for each change, and a result crosses threads. */
const MAX_LOCATIONS = 8;

/** By address; an output's is `output.NAME`. A change whose cause was not found has no entry. */
export function traceCauses(request: CauseRequest): Record<string, Cause> {
  const { plan, evaluated, edits, changedFiles, unitFiles } = request;
  const changes = allChanges(plan).filter(({ change }) => actionOf(change) !== 'no-op' || change.importing);
  const created = changes.filter(({ change }) => change.actions.includes('create')).map(({ address }) => address);
  const renewed = new Set([...created, ...request.doubted].map(declarationOf));
  const renames = new Map(movedResources(plan).flatMap(renamedSteps));
  const [base, head] = (['base', 'head'] as const).map((revision): Side | undefined => {
    const modules = evaluated?.[revision];
    if (!modules) return undefined;
    const { root } = modules.configuration;
    const trace = new ExpressionTrace({ revision, edits, changedFiles, dir: directoryOf(root) });
    const unit = new UnitTrace(
      trace,
      unitFiles.map((path) => edits.parse(path, revision)),
    );
    const project = { trace, unit, inputs: modules.inputs, renewed: revision === 'head' ? renewed : new Set<string>() };
    return { trace, renames, root: new ModuleTrace(project, root) };
  });
  const changed = new Set(changes.map(({ address }) => address));
  const causes = [
    ...request.doubted
      .filter((address) => !changed.has(address))
      .map((address) => {
        const places = [placeOf(base, address), placeOf(head, address)] as const;
        return [address, toCause(firstFound(places, [findRepetitions, findProvider]))] as const;
      }),
    ...changes.map((resource) => {
      const places = [
        placeOf(base, resource.previous_address ?? resource.address),
        placeOf(head, resource.address),
      ] as const;
      if (actionOf(resource.change) === 'no-op') return [resource.address, importCause(resource, head)] as const;
      return [resource.address, evaluated ? causeOf(resource, places) : editsInBlock(resource, request)] as const;
    }),
    ...changedOutputs(plan).map(([name]) => [`output.${name}`, outputCause(name, [base, head])] as const),
  ];
  const isFound = ({ lines, follows }: Cause): boolean => lines.length > 0 || follows !== undefined;
  const only = causes.every(([, cause]) => isFound(cause)) ? undefined : onlyEdit(request);
  return Object.fromEntries(
    causes.flatMap(([address, cause]) => (isFound(cause) ? [[address, cause]] : only ? [[address, only]] : [])),
  );
}

/** If a project has one edit, that is the cause of whatever could not be traced. */
function onlyEdit({ changedFiles, edits }: CauseRequest): Cause | undefined {
  if (changedFiles.length !== 1) return undefined;
  const cause = toCause(
    preferringHead((['base', 'head'] as const).flatMap((side) => edits.inFile(changedFiles[0]!, side))),
  );
  return cause.lines.length === 1 ? cause : undefined;
}

function renamedSteps({ address, previous_address: previous }: JsonResourceChange): [string, string][] {
  const [from, to] = [stepsOf(previous!), stepsOf(address)];
  return from.length === to.length ? from.map(({ name }, index) => [name, to[index]!.name]) : [];
}

function keyOf(written: string): ValueStep {
  try {
    return written.startsWith('["') ? (JSON.parse(written.slice(1, -1)) as string) : ANY;
  } catch {
    // HCL has escapes that JSON lacks.
    return ANY;
  }
}

function placeOf(side: Side | undefined, address: string): Place | undefined {
  if (!side) return undefined;
  const [, path = address, provider] = /^((?:module\..*\.)?)(provider\.[\w.-]+)$/.exec(address) ?? [];
  const steps = path === '' ? [] : stepsOf(path.replace(/\.$/, ''));
  const calls: Place['calls'][number][] = [];
  let module = side.root;
  for (const { name, key: written } of steps) {
    const key = keyOf(written);
    if (!name.startsWith('module.')) {
      return { ...side, calls, module, isReached: true, name, key, resource: module.node.module.resources.get(name) };
    }
    const child = module.child(name.slice('module.'.length), key);
    if (!child) return { ...side, calls, module, isReached: false, key };
    calls.push({ module: (module = child), key });
  }
  return { ...side, calls, module, isReached: true, name: provider, key: ANY };
}

type Places = readonly [base: Place | undefined, head: Place | undefined];

function originsAt(places: Places, find: Finder): Origin[] {
  const found: Origins = new Set();
  for (const place of places) if (place) find(place, found);
  return withoutUntouched([...found], places[0]);
}

function isLine(origin: Origin): origin is EditedLine {
  return typeof origin !== 'string';
}

function isCertain(origin: Origin): boolean {
  return isLine(origin) || !origin.startsWith('output.');
}

/**
 * A line that both revisions have was only moved, formatted or made to follow a rename. If there are no others, their
 * order is what changed.
 */
function withoutUntouched(origins: readonly Origin[], base: Side | undefined): Origin[] {
  const textOf = ({ text, revision }: EditedLine): string =>
    revision === 'base' && base?.renames.size
      ? text.replace(/[\w-]+\.[\w-]+/g, (name) => base.renames.get(name) ?? name)
      : text;
  const texts = { base: new Set<string>(), head: new Set<string>() };
  for (const line of origins.filter(isLine)) texts[line.revision].add(textOf(line));
  const differing = origins.filter(
    (one) => !isLine(one) || !texts.base.has(textOf(one)) || !texts.head.has(textOf(one)),
  );
  return differing.some(isCertain) ? differing : [...origins];
}

/** An edited line is on both revisions, and is named as the head has it. */
function preferringHead(origins: readonly Origin[]): Origin[] {
  const inHead = new Set(origins.filter(isLine).flatMap(({ revision, path }) => (revision === 'head' ? path : [])));
  return origins.filter((one) => !isLine(one) || one.revision === 'head' || !inHead.has(one.path));
}

function toCause(origins: readonly Origin[], forcing: readonly Origin[] = []): Cause {
  const located = (some: readonly Origin[]): SourceLocation[] =>
    locationsOf(new Set(some.filter(isLine))).slice(0, MAX_LOCATIONS);
  const follows = [...new Set(origins.filter((origin) => typeof origin === 'string'))];
  return {
    lines: located(origins),
    ...(forcing.some(isLine) && { forcing: located(forcing) }),
    ...(follows.length > 0 && { follows: follows.slice(0, MAX_LOCATIONS) }),
  };
}

function causeOf({ change, action_reason: reason }: JsonResourceChange, places: Places): Cause {
  const action = actionOf(change);
  if (action === 'create' || action === 'delete' || action === 'forget') {
    return toCause(existenceOrigins(places, action === 'create' ? 1 : 0));
  }
  const byArgument = new Map(
    changedArguments(change).map((name) => [name, preferringHead(originsAt(places, argumentFinder(name)))]),
  );
  const triggers = reason === 'replace_by_triggers' ? originsAt([undefined, places[1]], findTriggers) : [];
  const forcing = [...forcingArguments(change).flatMap((name) => byArgument.get(name) ?? []), ...triggers];
  const origins = [...[...byArgument.values()].flat(), ...triggers];
  if (origins.some(isCertain)) return toCause(origins, forcing);
  return toCause([...origins, ...firstFound(places, [findModuleSources, findInBlock, findRepetitions, findProvider])]);
}

function forcingArguments({ replace_paths: paths = [] }: JsonChange): string[] {
  return paths.map(([name]) => String(name));
}

function firstFound(places: Places, finders: readonly Finder[]): Origin[] {
  for (const find of finders) {
    const origins = originsAt(places, find);
    if (origins.some(isCertain)) return preferringHead(origins);
  }
  return [];
}

/** Why an object is on the revision at `index`, and not on the other. */
function existenceOrigins(places: Places, index: 0 | 1): Origin[] {
  const [having, lacking] = [places[index], places[1 - index]];
  if (!having) return [];
  const found: Origins = new Set();
  const newCall = having.calls[lacking?.calls.length ?? 0]?.module.node.call;
  const declaration = newCall ?? (lacking?.resource ? undefined : having.resource);
  if (declaration) having.trace.firstLine(declaration.range, found);
  if (found.size > 0) return [...found];
  if (declaration) {
    const sources = firstFound(places, [findModuleSources]);
    const { file, start } = declaration.range;
    const { edits, revision } = having.trace.side;
    // Taking a comment from around a block, or putting one there, edits no line of it.
    const [path, isEdited] = [
      file.name,
      (['base', 'head'] as const).some((side) => edits.inFile(file.name, side).length > 0),
    ];
    return sources.length > 0 || !isEdited ? sources : [{ path, line: lineAt(file, start), revision, text: '' }];
  }

  const origins = originsAt(places, findRepetitions);
  // Where keys are computed, every edit to the collection is found. Those that name this key are the likelier ones.
  const key = [...having.calls, having].map((step) => step.key).findLast((step) => typeof step === 'string');
  const naming = origins.filter((one) => key !== undefined && isLine(one) && one.text.includes(key));
  if (origins.some(isCertain)) return preferringHead(naming.length > 0 ? naming : origins);
  return [...origins, ...firstFound(places, [findModuleSources, findInBlock])];
}

function argumentFinder(argument: string): Finder {
  return ({ trace, module, isReached, name, resource, key }, found) => {
    const { call } = module.node;
    if (resource) module.argument(resource.body, [argument], module.namesIn(resource, key), found);
    else if (name) {
      const provider = module.node.module.providers.get(name.replace(/^provider\./, ''));
      if (provider) module.argument(provider.body, [argument], module.namesIn(provider, ANY), found);
    } else if (isReached && call) {
      // An opaque module's arguments are its inputs, its source and its version.
      if (argument !== 'source' && argument !== 'version') module.follow('var', [argument], found);
      else if (call[argument]) trace.value(call[argument], [], module.caller!, found);
    }
  };
}

const findRepetitions: Finder = ({ calls, module, resource, key }, found) => {
  for (const step of calls) step.module.caller!.repetition(step.module.node.call!, step.key, found);
  if (resource) module.repetition(resource, key, found);
};

const findModuleSources: Finder = ({ trace, calls }, found) => {
  for (const { module } of calls) {
    const { source, version } = module.node.call!;
    for (const part of [source, version]) if (part) trace.value(part, [], module.caller!, found);
  }
};

const findInBlock: Finder = ({ trace, module, name, resource }, found) => {
  const block = name ? resource : module.node.call;
  if (block) trace.lines(block.extent, found);
};

const findProvider: Finder = ({ trace, calls, module: own, resource }, found) => {
  for (const { module } of calls) {
    for (const { inParent } of module.node.call!.providers ?? []) trace.lines(inParent.range, found);
  }
  const root = calls[0]?.module.caller ?? own;
  const name = resource && [resource.provider.name, resource.provider.alias].filter(Boolean).join('.');
  const provider = name && root.node.module.providers.get(name);
  if (provider) root.argument(provider.body, [], root, found);
};

const findTriggers: Finder = ({ trace, module, resource, key }, found) => {
  for (const trigger of resource?.lifecycle.replaceTriggeredBy ?? []) {
    trace.value(trigger, [], module.namesIn(resource!, key), found);
  }
};

function importCause({ address }: JsonResourceChange, head: Side | undefined): Cause {
  const found: Origins = new Set();
  const declaration = declarationOf(address);
  for (const { to, extent } of head?.root.node.module.imports ?? []) {
    const target = to.module.map(({ name }) => `module.${name}.`).join('') + formatResourceName(to.resource);
    const [first] = target === declaration ? head!.trace.side.edits.within(extent, 'head') : [];
    if (first) found.add(first);
  }
  return toCause([...found]);
}

function outputCause(name: string, sides: readonly (Side | undefined)[]): Cause {
  const found: Origins = new Set();
  const declared = sides.flatMap((side) => {
    const output = side?.root.node.module.outputs.get(name);
    return side && output ? [{ ...side, output }] : [];
  });
  for (const { trace, root, output } of declared) {
    if (declared.length === 1) trace.firstLine(output.range, found);
    else trace.value(output.value, [], root, found);
  }
  return toCause(preferringHead(withoutUntouched([...found], sides[0])));
}

function editsInBlock({ address }: JsonResourceChange, { locations, edits }: CauseRequest): Cause {
  const declaration = declarationOf(address);
  return toCause(Object.hasOwn(locations, declaration) ? edits.between(locations[declaration]!) : []);
}
