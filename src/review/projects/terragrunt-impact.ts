/** Which Terragrunt units a change touches: through their own files, their modules, or the outputs that they read. */
import { hasErrors } from '../../language/diagnostics';
import { unitFingerprint } from '../../runtime/terragrunt/unit';
import { assessImpacts, isDocumentation, type Impact } from './impact';
import type { Project, ProjectSide } from './project';
import type { UnitGraph } from './terragrunt-order';
import { ancestorsOf, changedFiles, type Side, type UnitOutline, type UnitSurvey } from './terragrunt-survey';

export interface UnitImpact extends Impact {
  /** Nothing has changed that Terraform itself reads, so the plan changes only if what Terragrunt gives it does. */
  readonly hasSameModule: boolean;
  /** Its plan and its outputs are certain not to change. */
  readonly isQuiet: boolean;
}

/** By name, for those of the projects that are units. `graph` is the head's. */
export async function assessUnits(
  projects: readonly Project[],
  survey: UnitSurvey,
  graph: UnitGraph,
): Promise<Map<string, UnitImpact>> {
  const units = projects.filter(({ isUnit }) => isUnit);
  const asModules = await assessImpacts(
    units.flatMap((project) => [asModule(project, survey, 'moduleDir'), asModule(project, survey, 'filesDir')]),
    survey.layouts,
    survey.changes,
  );
  const copied = copiedChanges(survey);
  const own = new Map(
    units.map((project, index) => [
      project,
      ownImpact(project, survey, asModules.slice(2 * index, 2 * index + 2), copied),
    ]),
  );

  const byDir = new Map(units.flatMap((project) => (project.head ? [[project.head.dir, project] as const] : [])));
  const settled = new Map<string, UnitImpact>();
  const settle = (project: Project): UnitImpact => {
    if (settled.has(project.name)) return settled.get(project.name)!;
    const found = own.get(project)!;
    const isInCycle = project.head && found.certain.length > 0 && graph.cyclesThrough(project.head.dir).length > 0;
    const impact = isInCycle ? { ...found, isQuiet: false } : found;
    settled.set(project.name, impact);
    const outline = project.head && survey.outlines.head.get(project.head.dir);
    const read = (outline?.unit.dependencies ?? [])
      .filter(({ isRead }) => isRead)
      .flatMap((found) => graph.unitsOf(found));
    const isReached = read.some((dir) => byDir.has(dir) && !settle(byDir.get(dir)!).isQuiet);
    return settled
      .set(project.name, isReached ? { ...impact, possible: true, isQuiet: false } : impact)
      .get(project.name)!;
  };
  units.forEach(settle);
  return settled;
}

/** The project as if Terraform ran in one of the directories that make up its working directory. */
function asModule(project: Project, { outlines }: UnitSurvey, part: 'moduleDir' | 'filesDir'): Project {
  const sideOf = (side: Side): ProjectSide | undefined => {
    const found = project[side] && outlines[side].get(project[side].dir);
    if (!found) return project[side];
    // The unit's own side stands in where nothing else is in the repository.
    const dir = found[part] ?? (part === 'filesDir' ? found.unit.dir : undefined);
    return dir === undefined ? undefined : { dir, varFiles: [...project[side]!.varFiles, ...found.variableFiles] };
  };
  return { ...project, base: sideOf('base'), head: sideOf('head') };
}

/** The directories of units that hold a changed file which Terragrunt would copy to the module. */
function copiedChanges({ outlines, changes }: UnitSurvey): Set<string> {
  const dirs = new Set([...outlines.base.values(), ...outlines.head.values()].map(({ filesDir }) => filesDir));
  const copied = changes.paths.filter((path) => !isDocumentation(path) && !path.endsWith('.hcl'));
  return new Set(copied.flatMap((path) => ancestorsOf(path).find((dir) => dirs.has(dir)) ?? []));
}

function ownImpact(
  project: Project,
  survey: UnitSurvey,
  parts: readonly Impact[],
  copied: ReadonlySet<string>,
): UnitImpact {
  const { outlines, changes } = survey;
  const [base, head] = (['base', 'head'] as const).map(
    (side) => project[side] && outlines[side].get(project[side].dir),
  );
  const sides = [base, head].filter((found) => found !== undefined);
  const all = (kind: 'certain' | 'handed' | 'opened' | 'watched'): string[] => parts.flatMap((part) => part[kind]);
  const passed = sides.flatMap(({ passedPaths }) => passedPaths.flatMap((path) => changes.within(path)));
  const edited = sides.flatMap((found) => changedFiles(found, changes));
  const lost = (head?.unit.dependencies ?? [])
    .filter(({ dir }) => outlines.base.has(dir) && !outlines.head.has(dir))
    .flatMap(({ dir }) => changedFiles(outlines.base.get(dir)!, changes));
  const forModule = [...all('certain'), ...passed];
  const possible =
    parts.some((part) => part.possible) || sides.some(({ filesDir }) => filesDir !== undefined && copied.has(filesDir));
  const hasSameModule =
    forModule.length === 0 && !possible && base !== undefined && head !== undefined && isSamePlace(base, head);
  return {
    certain: [...new Set([...forModule, ...edited, ...lost])],
    matches: parts.flatMap(({ matches }) => matches),
    handed: [...all('handed'), ...passed],
    opened: all('opened'),
    watched: all('watched'),
    possible,
    hasSameModule,
    isQuiet: hasSameModule && lost.length === 0 && (edited.length === 0 || givesTheSame(base, head)),
  };
}

function isSamePlace(base: UnitOutline, head: UnitOutline): boolean {
  const [before, after] = [base, head].map(({ unit, filesDir, moduleDir }) =>
    [unit.dir, unit.range.file.name, filesDir, moduleDir].join('\0'),
  );
  return before === after;
}

/** An outline has only the defaults of the environment, under which an edit may not show. */
function givesTheSame(base: UnitOutline, head: UnitOutline): boolean {
  const isCertain = [base, head].every(({ unit }) => unit.defaulted.size === 0 && !hasErrors(unit.diagnostics));
  return isCertain && base.isExcluded === head.isExcluded && unitFingerprint(base.unit) === unitFingerprint(head.unit);
}
