/** The preview of a Terragrunt unit. Its dependencies are previewed first, as far as it reads their outputs. */
import { hasErrors } from '../../../language/diagnostics';
import { Suspension } from '../../../language/expressions/scope';
import { valueFromJson } from '../../../language/values/json';
import { SENSITIVE, UNKNOWN, withMarks } from '../../../language/values/value';
import type { PackageFinder } from '../../../runtime/sources/module-resolver';
import type { AssumedEnvironment, UnitOutputs } from '../../../runtime/terragrunt/config/evaluation';
import { kindOf } from '../../../runtime/terragrunt/overlay-tree';
import { unitFingerprint } from '../../../runtime/terragrunt/unit';
import type { ReviewRequest } from '../../context';
import type { Project } from '../../projects/project';
import { environmentKey, type Side } from '../../projects/terragrunt-survey';
import type { TerragruntUnits } from '../../projects/terragrunt-units';
import { previewProject } from '../preview';
import { ProjectModules } from '../project-modules';
import { previewRequest } from '../project-request';
import type { PreviewRequest, PreviewResult, PreviewSide } from '../request';
import { changesIn, withAnyEnvironment } from './any-environment';
import { assumedSetting, assumedVariables, editedSideEffects, ENVIRONMENT_PREFIX, whyPlannedAfresh } from './caveats';
import { mapSides, prepareUnits, unitSide, type EvaluatedUnit, type Sides } from './unit-sides';
import { atWrittenPlaces } from './written-places';

export type UnitScope = Parameters<typeof previewRequest>[2] & {
  readonly request: ReviewRequest;
  readonly fetchPackage: PackageFinder;
};

/** One comparison of one unit. */
interface Job {
  readonly project: Project;
  readonly modules: ProjectModules;
  readonly environment: AssumedEnvironment;
  /** Receives the environment variables whose defaults it rests on, through its dependencies too. */
  readonly defaulted: Set<string>;
}

interface Outputs extends Sides<UnitOutputs['values']> {
  readonly defaulted: ReadonlySet<string>;
}

const NO_CHANGES: PreviewResult = {
  plan: { format_version: '1.2' },
  diagnostics: [],
  locations: {},
  addedMoves: [],
  opaqueModules: [],
};

const previewers = new WeakMap<TerragruntUnits, UnitPreviewer>();

export function previewUnit(project: Project, modules: ProjectModules, scope: UnitScope): Promise<PreviewResult> {
  const units = scope.layouts.units!;
  if (!previewers.has(units)) previewers.set(units, new UnitPreviewer(units, scope));
  return previewers.get(units)!.preview(project, modules);
}

/** Keeps the outputs of a review's units, so that each is worked out once. It does one thing at a time. */
class UnitPreviewer {
  /** By environment and project. `undefined` while they are being worked out, when only a cycle can ask for them. */
  private readonly outputs = new Map<string, Outputs | undefined>();
  /** By project and what it gives its module, which is often the same in two environments. */
  private readonly outputsByContent = new Map<string, Outputs>();

  constructor(
    private readonly units: TerragruntUnits,
    private readonly scope: UnitScope,
  ) {}

  async preview(project: Project, modules: ProjectModules): Promise<PreviewResult> {
    const assumed = Object.entries(project.assume).filter(([name]) => name.startsWith(ENVIRONMENT_PREFIX));
    const values = new Map(assumed.map(([name, json]) => [name.slice(ENVIRONMENT_PREFIX.length), valueFromJson(json)]));
    const job: Job = { project, modules, environment: { values, usesDefaults: true }, defaulted: new Set() };
    const [base, head] = [this.units.outlineOf(project, 'base'), this.units.outlineOf(project, 'head')];
    const { selection } = this.scope.request;
    const { isQuiet, hasSameModule, certain } = await this.units.impactOn(project);
    const mayCutShort = project.engine === 'preview' && !selection?.all && !selection?.dirs?.length;
    const edits = base && head ? editedSideEffects(base.unit, head.unit) : [];
    const finish = (result: PreviewResult): PreviewResult => {
      const { seen = [], unseen = [] } = result.editedBlocks ?? {};
      const assumptions = [...(result.assumptions ?? []), ...(head ? assumedSetting(head) : [])];
      return { ...result, assumptions, editedBlocks: { seen, unseen: [...unseen, ...edits] } };
    };

    if (head?.isExcluded && !hasErrors(head.unit.diagnostics)) {
      for (const path of certain) kindOf(modules.files.head, path);
      const text = 'Its exclude block or skip keeps Terragrunt from running it, so nothing is planned.';
      return { ...NO_CHANGES, assumptions: [{ text, decisive: true }] };
    }
    for (const side of ['base', 'head'] as const) {
      for (const path of this.units.outlineOf(project, side)?.files ?? []) kindOf(modules.files[side], path);
    }
    if (mayCutShort && isQuiet) return finish(NO_CHANGES);

    const skipsEqual = mayCutShort && hasSameModule && !base?.isExcluded;
    const units = await this.evaluate(job);
    let result = await this.compare(job, units, skipsEqual);
    const afresh = whyPlannedAfresh(project, base);
    if (afresh !== undefined && result.plan && changesIn(result.plan).length === 0) {
      const fresh = await this.plan(job, units, true);
      return finish({ ...fresh, assumptions: [...(fresh.assumptions ?? []), { text: afresh, decisive: true }] });
    }
    if (job.defaulted.size === 0 || !head) return finish(result);

    const general: Job = { ...job, environment: { values, usesDefaults: false }, defaulted: new Set() };
    const others = await this.evaluate(general);
    const isSame = (side: Side): boolean => fingerprintOf(units[side]) === fingerprintOf(others[side]);
    const assumption = assumedVariables(job.defaulted);
    if (isSame('base') && isSame('head')) return finish(result);
    result = withAnyEnvironment(result, await this.compare(general, others, skipsEqual), assumption);
    return finish(result);
  }

  private async compare(job: Job, units: Sides<EvaluatedUnit>, skipsEqual: boolean): Promise<PreviewResult> {
    const isEqual =
      fingerprintOf(units.base) === fingerprintOf(units.head) && !hasErrors(units.head?.unit.diagnostics ?? []);
    return skipsEqual && isEqual ? NO_CHANGES : this.plan(job, units);
  }

  private async evaluate(job: Job, sides: readonly Side[] = ['base', 'head']): Promise<Sides<EvaluatedUnit>> {
    const { project, modules, environment } = job;
    const key = this.keyOf(job);
    const isFirst = !this.outputs.has(key);
    if (isFirst) this.outputs.set(key, undefined);
    // What only one revision can have is compared as its stack declares it.
    const opaque = sides.map((side) => this.units.outlineOf(project, side)?.entry.opaque).find(Boolean)?.reason;
    const dirs = Object.fromEntries(sides.map((side) => [side, project[side]?.dir]));
    try {
      return await mapSides(dirs, async (dir: string, side) => {
        const catalog = await this.units.survey.catalog(side, environment);
        const tree = modules.files[side];
        const unit = await catalog.evaluate(dir, {
          tree,
          opaque,
          outputsOf: (other) => this.outputsOf(other, side, job),
        });
        for (const name of unit.defaulted) job.defaulted.add(name);
        const diagnostics = [...unit.diagnostics, ...this.units.graphs[side].cyclesThrough(dir)];
        return { unit: { ...unit, diagnostics }, tree: catalog.withStacks(tree) };
      });
    } finally {
      if (isFirst) this.outputs.delete(key);
    }
  }

  /** `asNew` plans the head against nothing. The base then only tells which faults are old. */
  private async plan(job: Job, units: Sides<EvaluatedUnit>, asNew = false): Promise<PreviewResult> {
    const { project, modules } = job;
    const { loader, fetchPackage } = this.scope;
    const request = previewRequest(project, modules, this.scope);
    const prepared = await prepareUnits(project, units, fetchPackage);
    const { base, head } = await mapSides(prepared, (found, side) =>
      unitSide(request[side]!, side, units[side]!.unit, found, { modules, loader }),
    );
    const ofUnit: PreviewRequest = {
      ...request,
      base: asNew ? undefined : base,
      precedent: asNew ? base : undefined,
      head,
      siblings: undefined,
      workspace: (units.head ?? units.base)!.unit.arguments.workspace ?? request.workspace,
      assume: new Map([...request.assume].filter(([name]) => !name.startsWith(ENVIRONMENT_PREFIX))),
    };
    let result = await previewProject(ofUnit);
    const precedent = !result.plan && !project.base && (await this.precedentOf(job));
    if (precedent) result = await previewProject({ ...ofUnit, precedent });
    const outputs = await mapSides(prepared, ({ isOpaque }, side) =>
      isOpaque ? undefined : outputValues(result, side),
    );
    // A unit that fails or is excluded is not applied, so its outputs stay as they are.
    const isApplied = head && result.plan && !this.units.outlineOf(project, 'head')?.isExcluded;
    if (!asNew) {
      this.outputs.set(this.keyOf(job), {
        base: outputs.base,
        head: isApplied ? outputs.head : outputs.base,
        defaulted: job.defaulted,
      });
    }
    return atWrittenPlaces(result, await mapSides(prepared, ({ directory }) => directory));
  }

  /** For a new unit: an older one like it, in the base. The faults that they share are not the change's. */
  private async precedentOf({ project: fresh, environment }: Job): Promise<PreviewSide | undefined> {
    const project = this.units.olderLike(fresh);
    if (!project) return undefined;
    const job = this.newJob(project, environment);
    const units = await this.evaluate(job, ['base']);
    const prepared = await prepareUnits(project, units, this.scope.fetchPackage);
    const plain = previewRequest(project, job.modules, this.scope).base!;
    return unitSide(plain, 'base', units.base!.unit, prepared.base!, { ...job, loader: this.scope.loader });
  }

  private newJob(project: Project, environment: AssumedEnvironment): Job {
    const { request, context, fetchPackage, layouts } = this.scope;
    const modules = new ProjectModules(project, request, context, fetchPackage, layouts);
    return { project, modules, environment, defaulted: new Set() };
  }

  /** Throws `Suspension` until the other unit has been previewed. */
  private outputsOf(dir: string, side: Side, reader: Job): UnitOutputs {
    const project = this.units.projectAt(side, dir);
    if (!project) return { identity: dir };
    const key = this.keyOf({ project, environment: reader.environment });
    if (!this.outputs.has(key)) throw new Suspension(this.workOutOutputs(this.newJob(project, reader.environment)));
    const outputs = this.outputs.get(key);
    for (const name of outputs?.defaulted ?? []) reader.defaulted.add(name);
    return { identity: project.name, values: outputs?.[side], hadOutputs: Boolean(outputs?.base?.size) };
  }

  private async workOutOutputs(job: Job): Promise<void> {
    const { isQuiet, hasSameModule } = await this.units.impactOn(job.project);
    const units = await this.evaluate(job, isQuiet ? ['base'] : undefined);
    const content = [job.project.name, fingerprintOf(units.base), fingerprintOf(units.head)].join('\0');
    const known = this.outputsByContent.get(content);
    if (known) return void this.outputs.set(this.keyOf(job), { ...known, defaulted: job.defaulted });
    const isSame = hasSameModule && fingerprintOf(units.base) === fingerprintOf(units.head);
    await this.plan(job, isSame ? { base: units.base } : units);
    this.outputsByContent.set(content, this.outputs.get(this.keyOf(job))!);
  }

  private keyOf({ project, environment }: Pick<Job, 'project' | 'environment'>): string {
    return `${environmentKey(environment)}\0${project.name}`;
  }
}

function fingerprintOf(evaluated: EvaluatedUnit | undefined): string | undefined {
  return evaluated && unitFingerprint(evaluated.unit);
}

/** `undefined` if the module could not be read, so that which outputs it has is not known. */
function outputValues({ evaluated, outputs }: PreviewResult, side: Side): UnitOutputs['values'] {
  const module = evaluated?.[side]?.configuration.root.module;
  if (!module || module.incomplete) return undefined;
  return new Map(
    Array.from(module.outputs, ([name, { sensitive }]) => [
      name,
      withMarks(outputs?.[side]?.get(name)?.after ?? UNKNOWN, sensitive ? SENSITIVE : 0),
    ]),
  );
}
