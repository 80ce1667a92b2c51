/** The commands of `terraform` or `tofu` for one project. */
import { join, posix } from 'node:path';
import { hasErrors } from '../../../language/diagnostics';
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import type { Environment } from '../../../runtime/sources/git/run-git';
import type { EngineRequest } from '../engine';
import { diagnosticsOf } from './output';
import { runProgram, type ProgramCall, type ProgramName, type ProgramOutput } from './program';

export interface Step {
  readonly stdout: string;
  readonly diagnostics: readonly JsonDiagnostic[];
  readonly failed: boolean;
}

export type StepOptions = Pick<ProgramCall, 'changesState' | 'onLine'>;

/** Each would send the program to another folder than the project's, or put its log among its output. */
const WITHHELD_VARIABLES = /^(TF_DATA_DIR|TF_LOG(_CORE|_PROVIDER)?)$/;

export class Commands {
  protected readonly call: ProgramCall;

  constructor(
    readonly name: ProgramName,
    readonly request: EngineRequest,
    /** Laid over the request's. An undefined one is left out. */
    variables: Environment,
  ) {
    const inherited = Object.entries(request.env).filter(([variable]) => !WITHHELD_VARIABLES.test(variable));
    const automation = { TF_IN_AUTOMATION: '1', TF_INPUT: '0', CHECKPOINT_DISABLE: '1' };
    const env = { ...Object.fromEntries(inherited), ...automation, ...variables };
    this.call = { cwd: join(request.checkout, request.dir), env, signal: request.signal };
  }

  async run(args: readonly string[], options: StepOptions = {}): Promise<Step> {
    const output = await this.execute(args, options);
    // The output of `show` is the plan: large, with secrets, and with no diagnostics in it.
    const diagnostics = this.diagnose(
      `${this.name} ${args[0]}`,
      args[0] === 'show' ? { ...output, stdout: '' } : output,
    );
    return { stdout: output.stdout, diagnostics, failed: hasErrors(diagnostics) };
  }

  get variableFiles(): string[] {
    return this.request.varFiles.map((path) => `-var-file=${this.pathOf(path)}`);
  }

  get backendConfig(): string[] {
    return this.request.backendConfig.map((item) => `-backend-config=${item.includes('=') ? item : this.pathOf(item)}`);
  }

  /**
   * The variable files, if `command` takes them. OpenTofu and Terraform 1.15 need variables to load a configuration
   * at all, and earlier versions reject the option, so the program's own help is asked.
   */
  async variableFilesFor(...command: string[]): Promise<string[]> {
    if (this.request.varFiles.length === 0) return [];
    const { stdout, stderr } = await this.execute([...command, '-help'], {});
    return /^\s*-var-file\b/m.test(stdout + stderr) ? this.variableFiles : [];
  }

  protected execute(args: readonly string[], options: StepOptions): Promise<ProgramOutput> {
    return runProgram(this.name, args, { ...this.call, ...options });
  }

  protected diagnose(command: string, output: ProgramOutput): JsonDiagnostic[] {
    return diagnosticsOf(command, output, this.request.dir);
  }

  /** How the program is given a file, whose path is from the repository's root. */
  protected pathOf(path: string): string {
    return posix.relative(`/${this.request.dir}`, `/${path}`);
  }
}
