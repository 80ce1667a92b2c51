/** All that discovery, impact and order need to know of a repository's Terragrunt units. */
import { readSourceFile } from '../../runtime/config/files';
import type { PackageFinder } from '../../runtime/sources/module-resolver';
import { parentOf } from '../../runtime/sources/paths';
import { lineage } from '../../runtime/terragrunt/catalog';
import type { UnpreviewedFile } from '../result';
import { assessImpacts, type Impact } from './impact';
import type { Layouts } from './layout';
import type { Project, ProjectSide } from './project';
import type { Placement } from './roles';
import { assessUnits, type UnitImpact } from './terragrunt-impact';
import { UnitGraph } from './terragrunt-order';
import { placeUnits } from './terragrunt-placements';
import { unitBackend } from './terragrunt-state';
import { ancestorsOf, UnitSurvey, type Side, type UnitOutline } from './terragrunt-survey';

const TERRAGRUNT_CONTENT = /^(inputs\s*=|(locals|terraform|remote_state|generate|dependency|dependencies)\b[^\n=]*\{)/m;
const OTHER_HCL = /\.(lock|pkr|pkrvars|nomad|tftest|tofutest|tfmock|tfcomponent|tfdeploy|tfstack|tflint|policy)\.hcl$/;

export class TerragruntUnits {
  readonly graphs: Readonly<Record<Side, UnitGraph>>;
  private projects: readonly Project[] = [];
  private readonly byDir = { base: new Map<string, Project>(), head: new Map<string, Project>() };
  private namedFiles: ReadonlySet<string> | undefined;
  private impacts: Promise<Map<string, UnitImpact>> | undefined;

  private constructor(readonly survey: UnitSurvey) {
    this.graphs = { base: new UnitGraph(survey.outlines.base), head: new UnitGraph(survey.outlines.head) };
  }

  static async of(layouts: Layouts, findPackage: PackageFinder, now: () => number): Promise<TerragruntUnits> {
    return new TerragruntUnits(await UnitSurvey.of(layouts, findPackage, now));
  }

  /** Adds the units to the other placements, and takes out the directories that are only their parts. */
  place(others: readonly Placement[], declared: ReadonlySet<string>): Placement[] {
    return placeUnits(this.survey, others, declared);
  }

  has(dir: string): boolean {
    return this.survey.outlines.base.has(dir) || this.survey.outlines.head.has(dir);
  }

  /** Whether a variable file is beside a unit, or named by one. */
  takesValuesFrom(path: string): boolean {
    const { base, head } = this.survey.outlines;
    this.namedFiles ??= new Set(
      [...base.values(), ...head.values()].flatMap(({ files, variableFiles }) => [...files, ...variableFiles]),
    );
    return this.namedFiles.has(path) || (parentOf(path) !== '.' && this.has(parentOf(path)));
  }

  /** Completes the units among the projects, which must have their final names. */
  relate(projects: readonly Project[]): readonly Project[] {
    const names = new Map<string, string[]>();
    for (const { isUnit, head, name } of projects)
      if (isUnit && head) names.set(head.dir, [...(names.get(head.dir) ?? []), name]);
    this.projects = projects.map((project) => (project.isUnit ? this.related(project, names) : project));
    for (const project of this.projects.filter(({ isUnit }) => isUnit)) {
      for (const side of ['base', 'head'] as const) if (project[side]) this.byDir[side].set(project[side].dir, project);
    }
    return this.projects;
  }

  projectAt(side: Side, dir: string): Project | undefined {
    return this.byDir[side].get(dir);
  }

  /** The unit of the base that has most in common with a new one: its module, its included files, and their faults. */
  olderLike(project: Project): Project | undefined {
    const traits = ({ unit, moduleDir }: UnitOutline): string[] => [
      ...unit.included,
      ...unit.diagnostics.map(({ title, range }) => `${title} ${range?.file.name}`),
      ...(moduleDir === undefined ? [] : [moduleDir]),
    ];
    const wanted = new Set(traits(this.outlineOf(project, 'head')!));
    const [best] = Array.from(this.byDir.base.values(), (other) => {
      const outline = this.outlineOf(other, 'base');
      return { other, shared: outline ? traits(outline).filter((trait) => wanted.has(trait)).length : 0 };
    }).sort((a, b) => b.shared - a.shared);
    return best?.shared ? best.other : undefined;
  }

  outlineOf(project: Project, side: Side): UnitOutline | undefined {
    return project[side] && this.survey.outlines[side].get(project[side].dir);
  }

  async impactOn(project: Project): Promise<UnitImpact> {
    this.impacts ??= assessUnits(this.projects, this.survey, this.graphs.head);
    return (await this.impacts).get(project.name)!;
  }

  /** As `assessImpacts`, for the review's own change. */
  async assess(projects: readonly Project[]): Promise<Impact[]> {
    const others = projects.filter(({ isUnit }) => !isUnit);
    const impacts = await assessImpacts(others, this.survey.layouts, this.survey.changes);
    return Promise.all(
      projects.map(async (project) => (project.isUnit ? this.impactOn(project) : impacts[others.indexOf(project)]!)),
    );
  }

  /** For a changed file that no preview read, if it may be a unit's all the same. */
  explainUnread(path: string): Omit<UnpreviewedFile, 'path'> | undefined {
    const { outlines, layouts } = this.survey;
    if (OTHER_HCL.test(path) || !/\.(hcl|json|ya?ml)$/.test(path) || !layouts.head.hasFile(path)) return undefined;
    const isHcl = path.endsWith('.hcl');
    const opaque = [...outlines.head.values()].find(
      ({ entry }) => entry.opaque && ancestorsOf(entry.dir).includes(parentOf(path)),
    );
    if (opaque && (isHcl || parentOf(path) !== '.')) {
      return {
        reason: `${opaque.unit.dir} may read it, and that unit's files could not be had.`,
        remedy: "Allow the host of the unit's source under modules in the settings, or use a real engine.",
      };
    }
    const text = isHcl ? readSourceFile(layouts.head.revision.tree, path, path).file?.text : undefined;
    if (!TERRAGRUNT_CONTENT.test(text ?? '')) return undefined;
    return {
      reason: 'No Terragrunt unit reads it with the inputs that the preview has.',
      remedy:
        'Give the environment variable that chooses it a value under assume in the settings, or list it under ignore.',
    };
  }

  private related(project: Project, names: ReadonlyMap<string, readonly string[]>): Project {
    const [base, head] = [this.outlineOf(project, 'base'), this.outlineOf(project, 'head')];
    const isRun = ({ unit, entry }: UnitOutline): boolean =>
      !unit.isTemplate && (entry.kind === 'unit' || Boolean(unit.opaque));
    const withBackend = (side: Side, outline: UnitOutline | undefined): ProjectSide | undefined => {
      const layout = this.survey.layouts[side];
      const own = project[side];
      return own && { ...own, backend: outline ? unitBackend(outline, layout) : layout.outline(own.dir).backend };
    };
    const sides = { base: withBackend('base', base), head: withBackend('head', head) };
    if (!head) return { ...project, ...sides, hasState: !base || isRun(base) };
    const graph = this.graphs.head;
    const dependencies = head.unit.dependencies.map(({ dir, mockedOutputs }) => ({ dir, mockedOutputs }));
    return {
      ...project,
      ...sides,
      engine: isRun(head) && !head.isExcluded ? project.engine : 'preview',
      hasState: isRun(head),
      unit: { dependencies, stackDir: head.entry.generated && lineage(head.entry).at(-1)!.dir },
      dependsOn: [...project.dependsOn, ...graph.requiredBy(head.unit.dir).flatMap((dir) => names.get(dir) ?? [])],
    };
  }
}
