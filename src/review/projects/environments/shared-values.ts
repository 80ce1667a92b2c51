/** What the variable files of one project say about another's. */
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import { positionAt } from '../../../language/source';
import { isWithin, parentOf } from '../../../runtime/sources/paths';
import type { Layout } from '../layout';
import type { Project } from '../project';

/** What the other environments of a project's directory set in their variable files. */
export interface SiblingValues {
  readonly count: number;
  /** Whether the environments are known to be this directory's, so that a value that one forgets is an error. */
  readonly certain: boolean;
  /** The names of the projects that set the variable. */
  environmentsSetting(variable: string): readonly string[];
}

/** `undefined` for a project that has no variable files of its own to forget a value in. */
export function siblingValues(project: Project, all: readonly Project[], layout: Layout): SiblingValues | undefined {
  const files = project.head?.varFiles ?? [];
  if (files.length === 0 || !files.every((path) => layout.hasFile(path))) return undefined;
  const siblings = all.filter(
    ({ dir, name, head }) => dir === project.dir && name !== project.name && head?.varFiles.length,
  );
  const own = files.at(-1)!;
  return {
    count: siblings.length,
    certain: !project.isGuess || !all.some(({ dir, head }) => dir !== project.dir && head?.varFiles.includes(own)),
    environmentsSetting: (variable) =>
      siblings
        .filter(({ head }) => head!.varFiles.some((path) => layout.valuesIn(path).has(variable)))
        .map(({ name }) => name),
  };
}

/** A file that serves several root modules holds values that only some of them declare. */
export function isValueForOthers(
  { code, range }: JsonDiagnostic,
  { dir }: Project,
  all: readonly Project[],
  layout: Layout,
): boolean {
  if (code !== 'undeclared-value' || !range) return false;
  const [name] = [...layout.valuesIn(range.filename)].find(
    ([
      ,
      {
        expression: { file, start },
      },
    ]) => positionAt(file, start).byte === range.start.byte,
  ) ?? [''];
  const file = layout.revision.tree.tryTrace(range.filename)?.path ?? range.filename;
  const isShared = (other: Project): boolean =>
    !isWithin(file, dir) || parentOf(file) === other.dir || other.head!.varFiles.includes(file);
  return all.some(
    (other) => other.head && other.dir !== dir && isShared(other) && layout.variablesOf(other.dir).has(name),
  );
}
