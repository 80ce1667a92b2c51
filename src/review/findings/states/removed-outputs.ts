/** An output that a change removes or renames while another project still reads it. That project's next plan fails. */
import { distinctDiagnostics, error, warning, withCode, type Diagnostic } from '../../../language/diagnostics';
import type { ModuleLoader } from '../../../runtime/config/loader';
import { listed } from '../../plans/wording';
import { readFrom, stateOwners } from '../../projects/dependencies';
import type { Layouts } from '../../projects/layout';
import type { Project } from '../../projects/project';
import { outputReads, type OutputRead } from './output-reads';
import { ModuleConstants } from './state-references';

export interface Repository {
  /** Every project, reviewed or not. */
  readonly projects: readonly Project[];
  readonly layouts: Layouts;
  readonly loader: ModuleLoader;
  readonly now: () => number;
}

/** By project, the outputs that it loses. */
export type LostOutputs = ReadonlyMap<string, ReadonlySet<string>>;

export async function readsOfLostOutputs(lost: LostOutputs, repository: Repository): Promise<Diagnostic[]> {
  const { projects, layouts, loader, now } = repository;
  const { tree } = layouts.head.revision;
  const names = new Set([...lost.values()].flatMap((outputs) => [...outputs]));
  const owners = stateOwners(projects, layouts.head);
  const readsByDir = new Map<string, OutputRead[]>();
  const found: Diagnostic[] = [];
  for (const reader of projects.filter(({ head, role }) => head && role === 'root')) {
    for (const dir of layouts.head.reachableFrom([reader.dir])) {
      if (layouts.head.filesMatching(dir, /terraform_remote_state|tfe_outputs/).length === 0) continue;
      const module = await loader.load(tree, dir);
      if (!module.files.some(({ text }) => [...names].some((name) => text.includes(name)))) continue;
      const reads = readsByDir.get(dir) ?? outputReads(module).filter(({ output }) => names.has(output));
      readsByDir.set(dir, reads);
      const constants = new ModuleConstants(module, now);
      if (dir === reader.dir && reads.length > 0) constants.asRootOf(reader, tree);
      for (const read of reads) {
        const reference = await constants.referenceOf(read.source);
        if (reference) found.push(...judge(read, reader, readFrom(reference, reader, owners), lost));
      }
    }
  }
  return distinctDiagnostics(found);
}

/** `sources` are the projects that the data source may mean. */
function judge(read: OutputRead, reader: Project, sources: readonly Project[], lost: LostOutputs): Diagnostic[] {
  const loses = ({ name }: Project): boolean => lost.get(name)?.has(read.output) === true;
  const likeliest = nearest(reader, sources).filter(loses);
  if (likeliest.length === 0) return [];
  const subject = `This change removes the output "${read.output}" of ${listed([...new Set(likeliest.map(({ dir }) => dir))], 3)}`;
  const remedy = 'Keep the output until nothing reads it, or change this line too.';
  const diagnostic = sources.every(loses)
    ? error(
        'A removed output is still read',
        `${subject}, so the next plan of ${reader.dir} would fail here. ${remedy}`,
        read.expression,
      )
    : warning(
        'A removed output may still be read',
        `${subject}. If that is the state which ${reader.dir} reads here, its next plan would fail. ${remedy}`,
        read.expression,
      );
  return [withCode('removed-output', diagnostic)];
}

/** Of several environments, a reader most likely means the one that shares most of its path. */
function nearest(reader: Project, sources: readonly Project[]): Project[] {
  const words = new Set(reader.name.split(/[/:]/));
  const shared = ({ name }: Project): number => name.split(/[/:]/).filter((word) => words.has(word)).length;
  const most = Math.max(...sources.map(shared));
  return sources.filter((source) => shared(source) === most);
}
