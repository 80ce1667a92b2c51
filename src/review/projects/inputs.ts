/** What a project reads, as far as that can be told without evaluating it. */
import { MODULES_DIR } from '../../runtime/sources/modules/installed';
import { isWithin, joinPath } from '../../runtime/sources/paths';
import {
  CONFIGURATION_MENTION_HINT,
  MENTION_HINT,
  mentionsIn,
  mentionsInValues,
  type FileMention,
} from './file-mentions';
import type { Layout } from './layout';
import { WILDCARD } from './outline';
import type { ProjectSide } from './project';

/** The paths that a computed one may be. */
export interface PathPattern {
  readonly prefix: string;
  readonly suffix: string;
  /** A `glob` is a `fileset`, which finds files of any kind, and only beneath its directory. */
  readonly use: FileMention['use'];
}

export interface Inputs {
  readonly rootDir: string;
  readonly moduleDirs: string[];
  /** Paths by which modules are called. They differ from `moduleDirs` where they pass through a link. */
  readonly callPaths: string[];
  /** What Terraform itself reads beside the modules: files, and directories with all that they hold. */
  readonly paths: string[];
  /** What functions read. */
  readonly opened: string[];
  /** The paths in strings, which providers, remote modules and commands may read. */
  readonly handed: string[];
  readonly templates: string[];
  readonly patterns: PathPattern[];
  callsRemoteModules: boolean;
  hasComputedSources: boolean;
}

/** Finds the inputs of projects on one revision. A module that many of them call is searched once. */
export class InputFinder {
  private readonly mentions = new Map<string, FileMention[]>();

  /** `configurationOnly` leaves out what cannot be a configuration or variable file, which saves most parsing. */
  constructor(
    readonly layout: Layout,
    private readonly configurationOnly: boolean,
  ) {}

  inputsOf({ dir: rootDir, varFiles }: ProjectSide): Inputs {
    const inputs: Inputs = {
      rootDir,
      moduleDirs: [...this.layout.reachableFrom([rootDir])],
      callPaths: [],
      paths: [...varFiles, joinPath(rootDir, '.terraform.lock.hcl'), joinPath(rootDir, MODULES_DIR)],
      opened: [],
      handed: [],
      templates: [],
      patterns: [],
      callsRemoteModules: false,
      hasComputedSources: false,
    };
    // Each component of a stack is a root module, and so is a start for relative paths.
    const stacks = inputs.moduleDirs.filter((dir) => this.layout.holdsStack(dir));
    const roots = new Set([rootDir, ...stacks.flatMap((dir) => this.layout.callsOf(dir).dirs)]);
    for (const dir of inputs.moduleDirs) {
      const { written, remote, computed } = this.layout.callsOf(dir);
      inputs.callPaths.push(...written);
      inputs.callsRemoteModules ||= remote;
      inputs.hasComputedSources ||= computed;
      for (const mention of this.mentionsOf(dir)) {
        for (const start of mention.from === 'module' ? [dir] : roots) addMention(inputs, mention, start);
      }
    }
    for (const path of this.configurationOnly ? [] : [...this.layout.automaticFiles(rootDir), ...varFiles]) {
      for (const mention of mentionsInValues(this.layout.valuesIn(path))) addMention(inputs, mention, rootDir);
    }
    return inputs;
  }

  private mentionsOf(dir: string): FileMention[] {
    if (!this.mentions.has(dir)) {
      const files = this.layout.filesMatching(dir, this.configurationOnly ? CONFIGURATION_MENTION_HINT : MENTION_HINT);
      this.mentions.set(
        dir,
        files.flatMap((file) => mentionsIn(file.body())),
      );
    }
    return this.mentions.get(dir)!;
  }
}

function addMention(inputs: Inputs, { path, use }: FileMention, dir: string): void {
  if (/^[/~]/.test(path)) return;
  const parts = path.split(WILDCARD);
  if (parts.length === 1) {
    const whole = joinPath(dir, path);
    // A string that names a directory above its own module, such as the repository's root, is a start for other paths.
    if (use === 'text' && isWithin(dir, whole)) return;
    (use === 'text' ? inputs.handed : inputs.opened).push(whole);
    if (use === 'template') inputs.templates.push(whole);
    return;
  }
  const start = parts[0] === '' ? '' : joinPath(dir, parts[0] + WILDCARD).slice(0, -1);
  const suffix = parts.at(-1)!.replace(/^.*(^|\/)\.\.?\//, '');
  inputs.patterns.push({ prefix: start, suffix, use: use === 'glob' && start === '' ? 'file' : use });
}
