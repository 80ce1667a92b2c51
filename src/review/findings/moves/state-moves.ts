/** For a rename that no `moved` block can describe for every environment, commands that move one state alone. */
import { countOf } from '../../../language/text';
import { declarationOf } from '../../addresses';
import { listed, shellWord } from '../../plans/wording';
import type { Project } from '../../projects/project';
import type { Hazard, ProjectResult, SuggestedMove } from '../../result';
import { hasKeys, moveKey } from './shared-blocks';

/** What checking a project's suggestions in the others showed. Plain data. */
export interface MoveChecks {
  /** By move, the projects that its block would harm, or in which it could not be checked. */
  readonly unsuitable: Readonly<Record<string, readonly string[]>>;
  /** The other environments of its directory. */
  readonly siblings: readonly string[];
}

/** Replaces the suggestions that do not suit every environment by commands. */
export function withStateMoves(result: ProjectResult, project: Project, checks: MoveChecks | undefined): ProjectResult {
  const objectors = (move: SuggestedMove): readonly string[] =>
    checks?.unsuitable[moveKey(move)] ?? (checks && !move.verified && hasKeys(move) ? checks.siblings : []);
  const withheld = result.suggestedMoves.filter((move) => objectors(move).length > 0);
  if (withheld.length === 0) return result;
  const others = [...new Set(withheld.flatMap(objectors))];
  const renames = listed(
    withheld.map(({ from, to }) => `${from} to ${to}`),
    3,
  );
  const hazard: Hazard = {
    kind: 'rename-needs-state-mv',
    title: `No moved block suits every environment for ${countOf(withheld.length, 'rename')}`,
    detail:
      `This change seems to rename ${renames}. A moved block would also hold for ${listed(others)}, where it is not ` +
      (project.isStack
        ? 'safe. Make the same change in every deployment, or keep the old keys.'
        : `safe. Move the state of ${project.name} alone, just before this change is applied:`),
    remedies: project.isStack ? undefined : [{ language: 'shell', code: stateCommands(withheld, project) }],
    location: result.locations[declarationOf(withheld[0]!.to)],
  };
  const suggestedMoves = result.suggestedMoves.filter((move) => !withheld.includes(move));
  return { ...result, suggestedMoves, hazards: [...result.hazards, hazard] };
}

function stateCommands(moves: readonly SuggestedMove[], project: Project): string {
  const { name, dir, workspace, engine, isUnit, isGuess, backendConfig } = project;
  const program = isUnit ? 'terragrunt' : engine === 'tofu' ? 'tofu' : engine === 'native' ? 'planwright' : 'terraform';
  const selection = workspace === 'default' ? '' : `TF_WORKSPACE=${shellWord(workspace)} `;
  const place = dir === '.' ? 'the root of the repository' : dir;
  const backend = isGuess || backendConfig.length > 0 ? `, initialized for the state of ${name}` : '';
  return [
    `# In ${place}${backend}`.replace(/\s/g, ' '),
    ...moves.map(({ from, to }) => `${selection}${program} state mv ${shellWord(from)} ${shellWord(to)}`),
  ].join('\n');
}

/** A real plan is too slow to repeat with each suggestion, so it takes over what the preview found of the same ones. */
export function checkedAsPreviewed(
  result: ProjectResult,
  preview: ProjectResult,
  project: Project,
  checks: MoveChecks | undefined,
): ProjectResult {
  const verified = new Map(preview.suggestedMoves.filter((move) => move.verified).map((move) => [moveKey(move), move]));
  const suggestedMoves = result.suggestedMoves.map((move) => {
    const checked = verified.get(moveKey(move));
    return checked?.replacedAnyway ? checked : { ...move, verified: checked !== undefined };
  });
  return withStateMoves({ ...result, suggestedMoves }, project, checks);
}
