import type { Json } from '../../runtime/plan/json-plan';
import type { EngineName } from '../result';
import type { Backend } from './outline';

/** A project on one revision. Paths are from the repository's root. */
export interface ProjectSide {
  readonly dir: string;
  readonly varFiles: readonly string[];
  /** A Terragrunt unit's, which its directory alone does not show. */
  readonly backend?: Backend;
}

/** A `dependency` block of a Terragrunt unit, or a path of its `dependencies` block. */
export interface UnitDependency {
  /** The other unit's directory. */
  readonly dir: string;
  /** The outputs that the unit reads and for which Terragrunt would use a mock if the other's state lacked them. */
  readonly mockedOutputs: readonly string[];
}

export interface UnitRelations {
  /** All of them, whether or not the change affects them. */
  readonly dependencies: readonly UnitDependency[];
  /** Where `terragrunt stack generate` must run before the unit's directory exists. */
  readonly stackDir?: string;
}

/** One state's worth of configuration. Plain data; paths and patterns are from the repository's root. */
export interface Project {
  readonly name: string;
  /** In the head, unless the project is deleted. */
  readonly dir: string;
  /** A `module` is a directory that nothing here calls. Its variables are terms, and it has no state. */
  readonly role: 'root' | 'module';
  /** A stack's deployment, which `workspace` names, or as a `module` a stack that has none. */
  readonly isStack?: boolean;
  /** A Terragrunt unit. */
  readonly isUnit?: boolean;
  /** For a unit that the head has. */
  readonly unit?: UnitRelations;
  /** Absent for a new project. */
  readonly base?: ProjectSide;
  /** Absent for a deleted project. */
  readonly head?: ProjectSide;
  /** The engine whose result the gate needs. */
  readonly engine: EngineName;
  /** Of the engine's program, if the settings give one. */
  readonly version?: string;
  /** Shell commands to run in `dir` before a real plan or apply. */
  readonly prepare?: readonly string[];
  readonly workspace: string;
  /** Its variable files or its workspace come from evidence and not from the settings, so its state is not known. */
  readonly isGuess?: boolean;
  /** It covers whatever the other environments of its directory do not, and may never be deployed so. */
  readonly isFallback?: boolean;
  /** Set where the preview does not know the workspace: those that it cannot be, since they are projects of their own. */
  readonly anyWorkspaceBut?: readonly string[];
  /** Whether a backend or a real engine shows that the project has state, which deleting it would leave behind. */
  readonly hasState: boolean;
  /** Each is a file, or `key=value`. */
  readonly backendConfig: readonly string[];
  readonly watch: readonly string[];
  readonly assume: Readonly<Record<string, Json>>;
  readonly providerSchema?: string;
  /** Names of the projects that must be applied first. */
  readonly dependsOn: readonly string[];
  /** What its preview read, once there has been one. */
  readonly reads?: { readonly files: readonly string[]; readonly listings: readonly string[] };
}
