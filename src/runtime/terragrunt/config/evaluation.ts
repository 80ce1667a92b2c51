/** What the files that are evaluated for one unit, or for one stack, have in common. */
import type { Diagnostic } from '../../../language/diagnostics';
import type { FunctionEnvironment } from '../../../language/functions/environment';
import type { Functions } from '../../../language/functions/function';
import type { Value } from '../../../language/values/value';
import type { OverlayTree } from '../overlay-tree';
import type { ConfigFiles } from './declarations';

/** What stands in for the environment variables of a real run. */
export interface AssumedEnvironment {
  readonly values: ReadonlyMap<string, Value>;
  /** Whether a variable that is not among `values` has the default that `get_env` gives it. Otherwise it is a term. */
  readonly usesDefaults: boolean;
}

/** The outputs of a unit, as the preview of that unit gives them. */
export interface UnitOutputs {
  /** Tells the unit from all others, and is the same on both revisions. */
  readonly identity: string;
  /** Absent if they cannot be told. */
  readonly values?: ReadonlyMap<string, Value>;
  /** Whether it has any in the base. */
  readonly hadOutputs?: boolean;
}

/** A unit's outputs, or for a stack those of each of its members, by name. */
export type OutputsAt = UnitOutputs | ReadonlyMap<string, OutputsAt>;

export interface Evaluation {
  /** The repository, with the units that stacks generate. */
  readonly tree: OverlayTree;
  /** The same, with each file as it is stored, even if that is encrypted. */
  readonly stored: OverlayTree;
  readonly files: ConfigFiles;
  /** The directory of the unit or stack for which all is evaluated. */
  readonly originalDir: string;
  readonly environment: AssumedEnvironment;
  /** For Terraform's functions. Those that read files are made anew for each directory. */
  readonly language: { readonly functions: Functions; readonly environment: FunctionEnvironment };
  /** May throw `Suspension`. */
  readonly outputsAt: (dir: string) => OutputsAt;
  /** What a stack gives to the unit or stack that it generates in `dir`. */
  readonly valuesAt: (dir: string) => Value | undefined;
  readonly findings: Findings;
}

/** What evaluating finds beside values. */
export class Findings {
  readonly diagnostics: Diagnostic[] = [];
  /** The environment variables for which a default was taken. */
  readonly defaulted = new Set<string>();
  /** The files that `include` blocks name. */
  readonly included = new Set<string>();
  /** By the directory of each unit whose outputs were read: those for which there is a mock. */
  readonly mockedOutputs = new Map<string, Set<string>>();
  /** Whether `values` was read although no stack and no file gives it. */
  lacksValues = false;
  /** Whether an included file could not be read, so that what seems undeclared may be declared there. */
  lacksIncludes = false;
}
