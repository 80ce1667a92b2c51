/** Terraform's commands, run through Terragrunt in one unit. */
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { DiagnosticError, error } from '../../../language/diagnostics';
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import type { Json } from '../../../runtime/plan/json-plan';
import type { Environment } from '../../../runtime/sources/git/run-git';
import { isObject } from '../../plans/values';
import { Commands, type StepOptions } from '../binary/commands';
import { runProgram, type ProgramOutput } from '../binary/program';
import type { EngineRequest } from '../engine';

/** Each would run other units than this one, or change what is printed or what dependencies give. */
const WITHHELD_VARIABLES =
  /^(TG|TERRAGRUNT)_(ALL|GRAPH|FILTER.*|WORKING_DIR|CONFIG|(DISABLE_)?LOG.*|JSON_LOG|TF_JSON_LOG|NO_AUTO_INIT|NO_DEPENDENCY_OUTPUTS|SOURCE_UPDATE)$/;

const AUTOMATION = {
  TG_NON_INTERACTIVE: 'true',
  TG_NO_COLOR: 'true',
  TG_TF_FORWARD_STDOUT: 'true',
  TG_LOG_CUSTOM_FORMAT: '%msg',
};

const MOCK_NOTICE =
  /(\S+) is a dependency of \S+ that has no outputs|Failed to read outputs from (\S+) .*mock outputs/g;
const NO_OUTPUTS = /\S+ is a dependency of \S+ but detected no outputs/;
const QUOTED_VALUE = /^((?:with| {4}) \S+) as .*$/gm;

export type JsonObject = Readonly<Record<string, Json>>;

export class UnitCommands extends Commands {
  /** The dependencies for which Terragrunt has logged, during a plan, that it used mock outputs. */
  readonly mocksInPlan = new Set<string>();

  constructor(request: EngineRequest, variables: Environment) {
    const withheld = Object.keys(request.env).filter((name) => WITHHELD_VARIABLES.test(name));
    const unset = Object.fromEntries(withheld.map((name) => [name, undefined]));
    super('terragrunt', request, { ...unset, ...AUTOMATION, ...variables });
  }

  /** Terragrunt gives every command the unit's variables itself. */
  override variableFilesFor(): Promise<string[]> {
    return Promise.resolve([]);
  }

  /** Runs one of Terragrunt's own commands, in the unit or in `cwd`. Throws `DiagnosticError` if it fails. */
  async runOwn(args: readonly string[], cwd = this.call.cwd): Promise<string> {
    const output = await runProgram(this.name, args, { ...this.call, cwd });
    if (output.succeeded) return output.stdout;
    // What it has printed may be part of a configuration or of outputs, secrets included.
    const [{ summary, detail, code }] = this.diagnose(`terragrunt ${args[0]}`, { ...output, stdout: '' }) as [
      JsonDiagnostic,
    ];
    throw new DiagnosticError({ ...error(summary, detail), code });
  }

  /** As `runOwn`, for a command that prints a JSON object. */
  async ask(args: readonly string[], cwd?: string): Promise<JsonObject> {
    const text = printedObject(await this.runOwn(args, cwd));
    if (text !== undefined) return JSON.parse(text) as JsonObject;
    throw new DiagnosticError(
      error('Unexpected output from Terragrunt', `"terragrunt ${args.join(' ')}" printed no JSON.`),
    );
  }

  protected override async execute(args: readonly string[], options: StepOptions): Promise<ProgramOutput> {
    // Left to itself, Terragrunt tries a failed apply again, and its error is then that the plan is stale.
    const flags = options.changesState ? ['--no-auto-retry'] : [];
    const output = await super.execute(['run', ...flags, '--', ...args], options);
    if (args[0] === 'plan') {
      for (const [, empty, unread] of output.stderr.matchAll(MOCK_NOTICE)) this.mocksInPlan.add(empty ?? unread!);
    }
    const printsDocument = args[0] === 'show' || args[0] === 'validate';
    return printsDocument ? { ...output, stdout: printedObject(output.stdout) ?? '' } : output;
  }

  protected override diagnose(command: string, output: ProgramOutput): JsonDiagnostic[] {
    const [waiting] = output.succeeded ? [] : (NO_OUTPUTS.exec(output.stderr) ?? []);
    if (waiting === undefined)
      return super
        .diagnose(command, { ...output, stderr: this.publishable(output.stderr) })
        .map((diagnostic) => this.placed(diagnostic));
    return [
      {
        severity: 'error',
        code: 'remote-state-missing',
        summary: 'A dependency has no outputs',
        detail: `${waiting}.`,
      },
    ];
  }

  /** Terragrunt names files by their absolute paths, and quotes values with no notion of which are sensitive. */
  private publishable(log: string): string {
    const { checkout, dir } = this.request;
    return log.replaceAll(`${checkout}/`, `${posix.relative(`/${dir}`, '/') || '.'}/`).replace(QUOTED_VALUE, '$1');
  }

  /** Terraform runs in a copy of the module, in Terragrunt's cache. */
  protected override pathOf(path: string): string {
    return join(this.request.checkout, path);
  }

  /** A place in that copy, or in a generated file, is none in the repository, so it is given in words. */
  private placed(diagnostic: JsonDiagnostic): JsonDiagnostic {
    const { range, snippet, ...rest } = diagnostic;
    if (!range || existsSync(join(this.request.checkout, range.filename))) return diagnostic;
    const place = `In the unit's module, at line ${range.start.line} of ${posix.relative(this.request.dir, range.filename)}`;
    return { ...rest, detail: `${rest.detail}\n\n${place}${snippet ? `: ${snippet.code.trim()}` : '.'}` };
  }
}

/**
 * Hooks and `run_cmd` write to the same stream as the command, before it and after it. Its own object is the longest
 * that stands on lines of its own.
 */
function printedObject(stdout: string): string | undefined {
  const candidates = stdout.match(/^\{.*\}\r?$|^\{\r?\n(?:[ \t].*\r?\n)*\}/gm) ?? [];
  return candidates.sort((a, b) => b.length - a.length).find(isJsonObject);
}

function isJsonObject(text: string): boolean {
  try {
    return isObject(JSON.parse(text) as Json);
  } catch {
    return false;
  }
}
