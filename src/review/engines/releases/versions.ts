/** Gives each project the version of its program that it asks for. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DiagnosticError, error } from '../../../language/diagnostics';
import type { Environment } from '../../../runtime/sources/git/run-git';
import type { SourceTree } from '../../../runtime/sources/source-tree';
import { pinnedVersion, type Pin, type PinnedProgram } from '../../../runtime/sources/version-files';
import { parseConstraints, parseVersion, satisfies, type Constraint } from '../../../runtime/sources/versions';
import { currentPlatform } from '../../../runtime/versions';
import type { ReviewContext } from '../../context';
import type { Project } from '../../projects/project';
import { fileNameOf, versionOnPath, withDirOnPath, type ProgramCall } from '../binary/program';
import { PUBLISHERS } from './publishers';

const EXACT = /^v?(\d+\.\d+\.\d+(?:-[\w.]+)?)$/;

/** The words with which version managers leave the choice open. The program on PATH then serves. */
const OPEN_CHOICE = /^(latest|min-required|system$|ref:|path:|prefix:|sub-)/;

export class ProgramVersions {
  private readonly installs = new Map<string, Promise<void>>();

  constructor(
    /** The head's, with the version files. */
    private readonly tree: SourceTree,
    private readonly modules: ReviewContext['modules'],
  ) {}

  /** `call.env`, with the wanted versions first on PATH. Throws `DiagnosticError` if one cannot be had. */
  async environmentFor({ engine, version, dir }: Project, call: ProgramCall): Promise<Environment> {
    if (engine === 'preview' || engine === 'native') return call.env;
    const programs = engine === 'terragrunt' ? ([engine, 'terraform', 'tofu'] as const) : [engine];
    let { env } = call;
    for (const program of programs) {
      const fromSettings = program === engine && version !== undefined;
      const pin = fromSettings ? { text: version, path: 'the settings' } : pinnedVersion(this.tree, dir, program);
      const installed = pin && !OPEN_CHOICE.test(pin.text) && (await this.provide(program, pin, call));
      if (installed) env = withDirOnPath(env, installed);
    }
    return env;
  }

  /** The directory of the wanted program, unless the one on PATH fits. */
  private async provide(program: PinnedProgram, pin: Pin, call: ProgramCall): Promise<string | undefined> {
    const constraints = constraintsOf(pin);
    const present = await versionOnPath(program, call);
    if (present !== undefined && satisfies(parseVersion(present)!, constraints)) return undefined;
    const version = EXACT.exec(pin.text)?.[1];
    if (version === undefined || program === 'terragrunt') {
      const found = present === undefined ? 'there is none on PATH' : `the one on PATH is ${present}`;
      const remedy = program === 'terragrunt' ? '' : ', or name an exact one, which Planwright then installs';
      const detail = `${program} ${pin.text} is asked for in ${pin.path}, and ${found}. Install such a version${remedy}.`;
      throw new DiagnosticError(error(`Wrong version of ${program}`, detail));
    }
    // A runner keeps its tool cache between jobs, and Planwright's own cache only for one.
    const cache = call.env.RUNNER_TOOL_CACHE || this.modules.cacheDir;
    const dir = join(cache, `planwright-${program}`, version, currentPlatform());
    if (!this.installs.has(dir) && !existsSync(join(dir, fileNameOf(program)))) {
      const release = { program, version, publisher: PUBLISHERS[program] };
      const options = { ...call, offline: this.modules.offline };
      this.installs.set(
        dir,
        import('./install').then(({ installRelease }) => installRelease(release, dir, options)),
      );
    }
    await this.installs.get(dir);
    return dir;
  }
}

/** A bare `1.9` means any 1.9 release. */
function constraintsOf({ text, path }: Pin): Constraint[] {
  const constraints = parseConstraints(/^v?\d+(\.\d+)?$/.test(text) ? `~> ${text}.0` : text);
  if (constraints) return constraints;
  throw new DiagnosticError(error('Invalid version', `${path} must give a version such as 1.9.8, or a constraint.`));
}
