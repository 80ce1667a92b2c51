import { findHazards } from '../findings/hazards/find';
import type { PreviewFacts } from './project-preview';
import type { Project } from '../projects/project';
import type { Hazard, Review } from '../result';
import type { GateSettings } from '../settings/settings';
import { decideVerdict, standingOf } from '../verdict';

export interface Expected {
  /** The projects that the gate expects a result for, dependencies first. */
  readonly projects: readonly Project[];
  readonly facts: readonly PreviewFacts[];
}

/** Plain data. */
export interface Previewed extends Expected {
  readonly review: Review;
}

/** Those that are found from one project alone, before its result is made. */
const OWN_HAZARDS: ReadonlySet<Hazard['kind']> = new Set([
  'ambiguous-rename',
  'rename-needs-state-mv',
  'breaks-callers',
]);

/** Adds the hazards that take every project to find, and the verdict. It can be repeated as results are replaced. */
export function concludeReview(expected: Expected, gate: GateSettings, found: Omit<Review, 'verdict'>): Review {
  const facts = new Map(expected.facts.map((entry) => [entry.name, entry]));
  const hazards = findHazards(
    found.projects.map(({ name, dir, engine, plan, locations }) => ({
      ...facts.get(name),
      ...(engine === 'preview' ? {} : { opaqueModules: [] }),
      name,
      dir,
      plan,
      locations,
    })),
  );
  const projects = found.projects.map((result, index) => ({
    ...result,
    hazards: [...result.hazards.filter(({ kind }) => OWN_HAZARDS.has(kind)), ...hazards[index]!],
  }));
  const { diagnostics, unpreviewed, unformatted } = found;
  const verdict = decideVerdict({
    expected: expected.projects,
    results: projects.map(standingOf),
    gate,
    diagnostics,
    unpreviewed,
    unformatted,
  });
  return { ...found, projects, verdict };
}
