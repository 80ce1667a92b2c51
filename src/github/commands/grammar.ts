/** What a comment asks for. */
import { editDistance } from '../../language/suggestions';
import { markdownCode } from '../../review/report/escape';
import { commandLines, splitWords } from './lines';

const NAMES = ['plan', 'apply', 'accept', 'unlock', 'state mv', 'help'] as const;

export type CommandName = (typeof NAMES)[number];

/** Which projects a command means. All of its parts must hold; an empty one means every project. */
interface Selector {
  readonly names: readonly string[];
  readonly dirs: readonly string[];
  readonly workspaces: readonly string[];
}

export interface Command extends Selector {
  readonly name: CommandName;
  /** Words that are no flags: project names, a commit's hash, the addresses of a move. */
  readonly operands: readonly string[];
  readonly dryRun: boolean;
  readonly force: boolean;
}

/** Something that was meant as a command and is none. `hint` is Markdown. */
export interface NearMiss {
  readonly hint: string;
}

const SELECTOR_FLAGS = new Map<string, keyof Selector>([
  ['p', 'names'],
  ['project', 'names'],
  ['d', 'dirs'],
  ['dir', 'dirs'],
  ['w', 'workspaces'],
  ['workspace', 'workspaces'],
]);

/** `/plan`, or a program's name and `plan`. */
const INVOCATION = /^(?:\/|(atlantis|planwright|terraform|tofu)[ \t]+)(state[ \t]+[a-z]+|[a-z_]+)(?:[ \t]+(.*))?$/i;

const SEE_HELP = 'Comment `/help` for the commands.';

/** What to do in place of the commands of Atlantis that we lack. */
const ALTERNATIVES = new Map([
  ['import', 'Add an `import` block to the configuration: it is reviewed in the plan, and `/apply` carries it out.'],
  [
    'state rm',
    'Add a `removed` block with `lifecycle { destroy = false }`: it is reviewed in the plan, and `/apply` carries it out.',
  ],
  ['approve_policies', 'A maintainer can comment `/accept`, which waives broken rules and the other findings.'],
  ['cancel', 'To interrupt an apply, cancel the job that runs it.'],
  ['version', SEE_HELP],
]);

/** After a slash, a common word may be another bot's command, and after `terraform` a line may be prose. */
function alternativeTo(verb: string, program: string | undefined, rest: string): NearMiss | undefined {
  const isPlainlyOurs = verb === 'import' ? /^(-[pdw] |[\w-]+\.[\w-]+\S* \S)/.test(rest) : /[ _]/.test(verb);
  const isForUs = program === undefined ? isPlainlyOurs : program === 'atlantis' || program === 'planwright';
  const advice = ALTERNATIVES.get(verb);
  return advice && isForUs ? { hint: `Planwright has no \`${verb}\` command. ${advice}` } : undefined;
}

function parseArguments(name: CommandName, text: string): Command | NearMiss {
  const words = splitWords(text);
  if (!words) return { hint: `A quote in that \`/${name}\` is not closed.` };
  const lists: Record<keyof Selector | 'operands', string[]> = { names: [], dirs: [], workspaces: [], operands: [] };
  const switches = { dryRun: false, force: false };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, given, inlineValue] = /^--?([^=]*)(?:=(.*))?$/.exec(word) ?? [];
    const flag = given?.toLowerCase();
    const list = flag === undefined ? undefined : SELECTOR_FLAGS.get(flag);
    const value = list && (inlineValue ?? words.shift());
    if (flag === undefined) lists.operands.push(word);
    else if (list && value) lists[list].push(value);
    else if (list) return { hint: `${markdownCode(word)} needs a value. ${SEE_HELP}` };
    else if (flag === 'dry-run' && name === 'state mv' && inlineValue === undefined) switches.dryRun = true;
    else if (flag === 'force' && name === 'unlock' && inlineValue === undefined) switches.force = true;
    else
      return {
        hint: `\`/${name}\` does not take ${markdownCode(word)}, and passes nothing on to Terraform. ${SEE_HELP}`,
      };
  }
  return { name, ...lists, ...switches };
}

/** Other bots have slash commands too, so only a close spelling is taken for one of ours. */
function nearestCommand(verb: string): CommandName | undefined {
  if (/^state([ _]?(mv|move))?$/.test(verb)) return 'state mv';
  return NAMES.find((name) => Math.abs(name.length - verb.length) < 2 && editDistance(verb, name) === 1);
}

function parseLine(line: string): Command | NearMiss | undefined {
  const [, given, words, rest = ''] = INVOCATION.exec(line) ?? [];
  if (words === undefined) return undefined;
  const program = given?.toLowerCase();
  const verb = words.toLowerCase().replace(/\s+/, ' ');
  const name = NAMES.find((candidate) => candidate === verb);
  if (name && program !== 'terraform' && program !== 'tofu') return parseArguments(name, rest);
  if (ALTERNATIVES.has(verb)) return alternativeTo(verb, program, rest);
  const meant = name ?? nearestCommand(verb);
  if (!meant && verb.startsWith('state ') && program !== 'terraform' && program !== 'tofu') {
    return { hint: `Of the commands on state, Planwright has only \`/state mv\`. ${SEE_HELP}` };
  }
  const isProse = program !== undefined && /^[^-]/.test(rest) && meant !== 'state mv';
  return meant && !isProse ? { hint: `Did you mean \`/${meant}\`? ${SEE_HELP}` } : undefined;
}

/** The command in a comment, if it has one. */
export function parseComment(body: string): Command | NearMiss | undefined {
  const found = commandLines(body).flatMap((line) => parseLine(line) ?? []);
  const commands = found.filter((item) => 'name' in item);
  if (commands.length > 1) return { hint: 'Nothing was run: write one command in each comment.' };
  return commands[0] ?? found[0];
}
