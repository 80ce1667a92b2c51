/** Checks each suggested `moved` block in every project that reads the file it goes in. */
import { addTo } from '../../language/groups';
import {
  harmfulBlocks,
  hasKeys,
  moveKey,
  writtenBlock,
  type RealPath,
  type WrittenBlock,
} from '../findings/moves/shared-blocks';
import { withStateMoves } from '../findings/moves/state-moves';
import type { Changes } from '../projects/changes';
import type { Project } from '../projects/project';
import { previewOne, type PreviewScope, type ProjectPreview } from './project-preview';

/** The most projects that are previewed for this alone. A block with keys is not offered if more might read it. */
const MAX_EXTRA_PREVIEWS = 24;

export async function checkMovesEverywhere<Preview extends ProjectPreview>(
  previews: readonly Preview[],
  scope: PreviewScope,
  changes: Changes,
): Promise<Preview[]> {
  const blocks = new Map<string, WrittenBlock>();
  for (const { result } of previews) {
    for (const move of result.suggestedMoves) {
      const block = writtenBlock(move, result);
      blocks.set(blockKey(block), block);
    }
  }
  const objectors = blocks.size > 0 ? await objectorsTo([...blocks.values()], previews, scope, changes) : undefined;
  return previews.map((preview) => {
    const { project, result, facts } = preview;
    const unsuitable = result.suggestedMoves.flatMap((move) => {
      const names = objectors?.get(blockKey(writtenBlock(move, result)));
      return names ? [[moveKey(move), names] as const] : [];
    });
    const siblings = scope.projects.filter(
      ({ name, dir, head }) => head && dir === project.dir && name !== project.name,
    );
    const moveChecks = { unsuitable: Object.fromEntries(unsuitable), siblings: siblings.map(({ name }) => name) };
    return { ...preview, result: withStateMoves(result, project, moveChecks), facts: { ...facts, moveChecks } };
  });
}

function blockKey(block: WrittenBlock): string {
  return `${block.dir}\0${moveKey(block)}`;
}

/** By block, the names of the projects that it does not suit. */
async function objectorsTo(
  blocks: readonly WrittenBlock[],
  previews: readonly ProjectPreview[],
  scope: PreviewScope,
  changes: Changes,
): Promise<Map<string, string[]>> {
  const layout = scope.layouts.head;
  const realPaths = new Map<string, string>();
  const real: RealPath = (path) =>
    realPaths.get(path) ?? realPaths.set(path, layout.revision.tree.tryTrace(path)?.path ?? path).get(path)!;
  const hasUnits = previews.some(({ project, result }) => project.isUnit && result.suggestedMoves.length > 0);
  const mayRead = (project: Project): WrittenBlock[] => {
    // Which module a unit uses shows only in its preview. If that module had changed, the unit would be reviewed.
    if (project.isUnit) return blocks.filter(({ dir }) => hasUnits && changes.directlyIn(dir).length === 0);
    const dirs = [...layout.reachableFrom([project.dir])];
    const paths = new Set([...dirs, ...dirs.flatMap((dir) => layout.modules.get(dir) ?? [])].map(real));
    return blocks.filter(({ dir, file }) => paths.has(real(dir)) || (file !== undefined && paths.has(real(file))));
  };

  const objectors = new Map<string, string[]>();
  const reviewed = new Map(previews.map((preview) => [preview.project.name, preview]));
  let room = MAX_EXTRA_PREVIEWS;
  for (const project of scope.projects.filter(({ head, role }) => head && role === 'root')) {
    const preview = reviewed.get(project.name);
    const read = preview ? blocks : mayRead(project);
    if (read.length === 0) continue;
    const reader = preview ?? (room-- > 0 ? await previewOne(project, scope) : undefined);
    // A fallback that cannot be planned is not how anyone deploys the directory.
    if (project.isFallback && !reader?.replan) continue;
    for (const block of reader ? await harmfulBlocks(reader, read, real) : read.filter(hasKeys)) {
      addTo(objectors, blockKey(block), project.name);
    }
  }
  return objectors;
}
