/** Which projects and which commit a command is about. */
import { posix } from 'node:path';
import { nearestName } from '../../language/suggestions';
import type { Project } from '../../review/projects/project';
import { markdownCode } from '../../review/report/escape';
import type { PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { listNames } from '../review/presentation';
import { shortSha } from '../session';
import type { Command } from './grammar';

type Selectable = Pick<Project, 'name' | 'dir' | 'workspace'>;

interface Selection<P> {
  readonly projects: readonly P[];
  /** Whether it gave the head's hash in full. A short one is easy to forge. */
  readonly namesHead: boolean;
  /** Whether it chose among the projects, and did not mean all. */
  readonly isExplicit: boolean;
}

function normalizedDir(dir: string): string {
  return posix.normalize(dir).replace(/(.)\/$/, '$1');
}

function refuseUnknown(what: string, all: readonly Selectable[], nearest?: string): never {
  const affected = all.length > 0 ? `It affects ${listNames(all.map(({ name }) => name))}.` : 'It affects none.';
  const hint = nearest === undefined ? '' : ` Did you mean ${markdownCode(nearest)}?`;
  throw new Refusal(`This pull request affects no project ${what}. ${affected}${hint}`);
}

/** A name, in any case if that leaves no doubt. Failing that, a directory stands for its projects. */
function resolveName(given: string, all: readonly Selectable[]): string[] {
  const names = all.map(({ name }) => name);
  if (names.includes(given)) return [given];
  const folded = (text: string): string => text.normalize().toLowerCase();
  const loose = names.filter((name) => folded(name) === folded(given));
  if (loose.length === 1) return loose;
  const inDir = all.filter(({ dir }) => dir.normalize() === normalizedDir(given).normalize()).map(({ name }) => name);
  return inDir.length > 0 ? inDir : refuseUnknown(`named ${listNames([given])}`, all, nearestName(given, names));
}

/** Refuses a command that names an unknown project, or a commit that is no longer the head. */
export function select<P extends Selectable>(command: Command, all: readonly P[], { head }: PullRequest): Selection<P> {
  const isHash = (word: string): boolean => /^[0-9a-f]{7,64}$/i.test(word) && !all.some(({ name }) => name === word);
  const hashes = command.operands.filter(isHash).map((hash) => hash.toLowerCase());
  const stale = hashes.find((hash) => !head.sha.startsWith(hash));
  if (stale !== undefined) {
    throw new Refusal(
      `The head is now ${shortSha(head.sha)}, not ${shortSha(stale)}. Read the new commits, then try again.`,
    );
  }
  const names = [...command.names, ...command.operands.filter((word) => !isHash(word))].flatMap((name) =>
    resolveName(name, all),
  );
  const dirs = command.dirs.map(normalizedDir);
  const unknownDir = dirs.find((dir) => !all.some((project) => project.dir === dir));
  if (unknownDir !== undefined) refuseUnknown(`in ${listNames([unknownDir])}`, all);
  const allows = (list: readonly string[], value: string): boolean => list.length === 0 || list.includes(value);
  const projects = all.filter(
    (p) => allows(names, p.name) && allows(dirs, p.dir) && allows(command.workspaces, p.workspace),
  );
  const isExplicit = names.length + dirs.length + command.workspaces.length > 0;
  if (isExplicit && projects.length === 0) refuseUnknown('that matches all of those flags', all);
  return { projects, isExplicit, namesHead: hashes.includes(head.sha) };
}
