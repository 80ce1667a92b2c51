import type { Cause, ProjectResult, Review } from '../../result';

/** A chain of projects may be a cycle, which is an error of its own. */
const MAX_HOPS = 4;

/**
 * A change's cause, where each output of another project that it follows from is replaced by the lines that change that
 * output. `undefined` if nothing is known.
 */
export function causeAcrossProjects(
  address: string,
  project: ProjectResult,
  review: Review,
  hops = MAX_HOPS,
): Cause | undefined {
  const cause = project.causes && Object.hasOwn(project.causes, address) ? project.causes[address] : undefined;
  const outputs = cause?.follows?.filter((leader) => leader.startsWith('output.')) ?? [];
  if (!cause || outputs.length === 0) return cause;
  const upstream = hops > 0 ? review.projects.filter(({ name }) => project.dependsOn.includes(name)) : [];
  const theirs = upstream.flatMap((other) =>
    outputs.flatMap((output) => causeAcrossProjects(output, other, review, hops - 1) ?? []),
  );
  const lines = [cause, ...theirs].flatMap((one) => one.lines);
  const follows = [cause, ...theirs].flatMap((one) => one.follows ?? []).filter((leader) => !outputs.includes(leader));
  return lines.length + follows.length > 0 ? { ...cause, lines, follows } : undefined;
}
