import { posix } from 'node:path';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { Json } from '../../runtime/plan/json-plan';
import type { EngineName, FindingKind } from '../result';

export const SETTINGS_PATHS = ['.github/planwright.yml', '.github/planwright.yaml'];
export const POLICY_PATH = '.github/planwright.policy.hcl';
/** Read only where there are no settings of ours. */
export const ATLANTIS_PATH = 'atlantis.yaml';

export const ENGINE_NAMES = [
  'preview',
  'native',
  'terraform',
  'tofu',
  'terragrunt',
] as const satisfies readonly EngineName[];

/** An entry of `projects`. Its files and patterns are as they were written: from the project's directory. */
export interface ProjectSettings {
  /** Normalised, from the repository's root. */
  readonly dir: string;
  readonly name?: string;
  readonly engine?: EngineName;
  readonly workspace?: string;
  /** A glob of variable files: the entry stands for one project for each match. */
  readonly environments?: string;
  readonly version?: string;
  readonly prepare?: readonly string[];
  readonly var_files?: readonly string[];
  readonly backend_config?: readonly string[];
  readonly depends_on?: readonly string[];
  readonly watch?: readonly string[];
  readonly assume?: Readonly<Record<string, Json>>;
  readonly provider_schema?: string;
}

export interface GateSettings {
  readonly require: 'plan' | 'apply';
  readonly block: readonly FindingKind[];
}

export interface Settings {
  readonly engine: EngineName;
  readonly ignore: readonly string[];
  readonly projects: readonly ProjectSettings[];
  readonly provider_schema?: string;
  readonly modules: { readonly hosts: readonly string[] };
  readonly limits: { readonly parallel: number; readonly plan_minutes: number; readonly apply_minutes: number };
  readonly gate: GateSettings;
  readonly apply: { readonly approvals: number; readonly branches: readonly string[]; readonly on_merge: boolean };
  readonly comment: { readonly detail: 'full' | 'addresses'; readonly mask_by_name: boolean };
}

/** Plain data. With errors a review fails, and faulty settings give way to the defaults, which run no code. */
export interface LoadedSettings {
  readonly settings: Settings;
  /** The text of the policy file, if there is one and it has no errors. */
  readonly policy?: string;
  readonly diagnostics: readonly JsonDiagnostic[];
}

export const DEFAULT_SETTINGS: Settings = {
  engine: 'preview',
  ignore: [],
  projects: [],
  modules: { hosts: [] },
  limits: { parallel: 4, plan_minutes: 30, apply_minutes: 180 },
  gate: { require: 'plan', block: [] },
  apply: { approvals: 1, branches: [], on_merge: false },
  comment: { detail: 'full', mask_by_name: true },
};

/** Whether `path`, taken from `dir`, stays within the repository. */
export function isInRepository(dir: string, path: string): boolean {
  return !posix.isAbsolute(path) && !/^(\/|\.\.(\/|$))/.test(posix.join(dir, path));
}

/** The name of each entry. Entries that share a directory are told apart by workspace or variable file. */
export function projectNames(entries: readonly ProjectSettings[]): string[] {
  const uses = new Map<string, number>();
  for (const { dir } of entries) uses.set(dir, (uses.get(dir) ?? 0) + 1);
  return entries.map(({ name, dir, workspace, var_files: files }) => {
    const file = files?.at(-1);
    const environment = workspace ?? (file && posix.basename(file).replace(/\.tfvars(\.json)?$/, ''));
    return name ?? environmentName(dir, uses.get(dir)! > 1 ? environment : undefined);
  });
}

export function environmentName(dir: string, environment: string | undefined): string {
  if (environment === undefined) return dir;
  return dir === '.' ? environment : `${dir}:${environment}`;
}
