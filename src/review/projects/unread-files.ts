import { warning, type Diagnostic } from '../../language/diagnostics';
import { isAuxiliaryVariableFile } from './environments';
import { globMatcher } from './globs';
import type { Layouts } from './layout';

const NAMED_FILES = 10;

/** A changed variable file that no project reads is most likely passed by a script, so its effect has gone unseen. */
export async function unreadVariableFiles(
  { base, head }: Layouts,
  read: ReadonlySet<string>,
  ignore: readonly string[],
): Promise<Diagnostic[]> {
  const changed = head.variableFiles.filter((path) => base.revision.files.get(path) !== head.revision.files.get(path));
  const candidates = changed.filter((path) => !read.has(path) && !isAuxiliaryVariableFile(path));
  if (candidates.length === 0) return [];
  const isIgnored = await globMatcher(ignore);
  const unread = candidates.filter((path) => !isIgnored(path));
  if (unread.length === 0) return [];
  const more = unread.length > NAMED_FILES ? ` and ${unread.length - NAMED_FILES} more` : '';
  const detail =
    `No project is known to read ${unread.slice(0, NAMED_FILES).join(', ')}${more}. ` +
    'Name each file under var_files in the settings, or under ignore.';
  return [warning('Changed variable files were not reviewed', detail)];
}
