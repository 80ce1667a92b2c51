/** GitHub takes no approval of a merged pull request, so there an `/apply` stands for one. */
import type { Endorsers } from '../apply/approval';
import { listComments } from '../comments';
import type { Comment } from '../payloads';
import { accessOf } from '../permissions';
import { Refusal } from '../refusal';
import type { RecordedProject } from '../review/record';
import type { CommandContext } from './context';
import { parseComment } from './grammar';
import { select } from './selection';

/** The names that an earlier `/apply` chose. Any writer can edit a comment, so an edited one is nobody's word. */
function chosenBy(comment: Comment, { pull }: CommandContext, projects: readonly RecordedProject[]): string[] {
  const isAsWritten = comment.created_at !== undefined && comment.created_at === comment.updated_at;
  const command = isAsWritten && comment.user?.type !== 'Bot' ? parseComment(comment.body ?? '') : undefined;
  if (!command || 'hint' in command || command.name !== 'apply') return [];
  try {
    return select(command, projects, pull).projects.map(({ name }) => name);
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

/** Whoever gives the present command, and whoever gave one for the same plans since they were shown. */
export async function endorsersOf(context: CommandContext, projects: readonly RecordedProject[]): Promise<Endorsers> {
  const { session, origin, pull } = context;
  const earlier: { readonly id: number; readonly login: string; readonly names: readonly string[] }[] = [];
  for (const comment of await listComments(session, pull.number)) {
    const { id, user } = comment;
    const names = chosenBy(comment, context, projects);
    if (user && names.length > 0 && (await accessOf(session, user.login)).canWrite)
      earlier.push({ id, login: user.login, names });
  }
  return ({ name, premature }) => {
    const standing = earlier.filter(({ id, names }) => names.includes(name) && !premature?.comments.includes(id));
    return [origin, ...standing].map(({ login }) => login).filter((login) => pull.user && login !== pull.user.login);
  };
}
