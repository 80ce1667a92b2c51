/** Reads the settings and the policy from a revision. Whatever parses them loads only if there is such a file. */
import { error, hasErrors, withSeverity, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { DecodedSource } from '../../language/syntax/encoding';
import type { Revision } from '../../runtime/sources/revision';
import { SourceAccessError, type SourceTree } from '../../runtime/sources/source-tree';
import { decodeSavedText } from './saved-text';
import { ATLANTIS_PATH, DEFAULT_SETTINGS, POLICY_PATH, SETTINGS_PATHS, type LoadedSettings } from './settings';

export async function loadSettings(tree: SourceTree): Promise<LoadedSettings> {
  const settings = (await ownSettings(tree)) ?? (await atlantisSettings(tree));
  const { policy, diagnostics } = await loadPolicy(tree);
  return { ...settings, ...(policy && { policy }), diagnostics: [...settings.diagnostics, ...diagnostics] };
}

/** Settings and rules take effect only once merged, and a mistake in them would then fail every other pull request. */
export async function proposedSettingsFaults(base: Revision, head: Revision): Promise<JsonDiagnostic[]> {
  const isEdited = (path: string): boolean => base.files.get(path) !== head.files.get(path);
  const settings = SETTINGS_PATHS.some(isEdited) ? await ownSettings(head.tree) : undefined;
  const policy = isEdited(POLICY_PATH) ? await loadPolicy(head.tree) : undefined;
  return [...(settings?.diagnostics ?? []), ...(policy?.diagnostics ?? [])];
}

/** The first of `paths` that exists. */
export async function readSavedFile(tree: SourceTree, paths: readonly string[]): Promise<DecodedSource | undefined> {
  for (const path of paths) {
    try {
      if (tree.kind(path) === 'file') return await decodeSavedText(path, tree.read(path)!);
    } catch (cause) {
      if (!(cause instanceof SourceAccessError)) throw cause;
      return { file: { name: path, text: '' }, diagnostics: [error('Unreadable settings', cause.message)] };
    }
  }
  return undefined;
}

async function ownSettings(tree: SourceTree): Promise<LoadedSettings | undefined> {
  const source = await readSavedFile(tree, SETTINGS_PATHS);
  if (!source) return undefined;
  if (hasErrors(source.diagnostics)) return unusable(source.diagnostics);
  const parsed = (await import('./parse')).parseSettings(source.file);
  if (Array.isArray(parsed)) return unusable([...source.diagnostics, ...parsed]);
  return { settings: parsed, diagnostics: source.diagnostics.map(toJsonDiagnostic) };
}

/** The file may have asked for values to be kept out of comments, so they are until it can be read. */
function unusable(diagnostics: readonly Diagnostic[]): LoadedSettings {
  return {
    settings: { ...DEFAULT_SETTINGS, comment: { detail: 'addresses', mask_by_name: true } },
    diagnostics: diagnostics.map(toJsonDiagnostic),
  };
}

/** The file is another tool's, so a fault in it is only a warning, and discovery goes on without it. */
async function atlantisSettings(tree: SourceTree): Promise<LoadedSettings> {
  const source = await readSavedFile(tree, [ATLANTIS_PATH]);
  if (!source) return { settings: DEFAULT_SETTINGS, diagnostics: [] };
  const imported = hasErrors(source.diagnostics)
    ? source.diagnostics
    : (await import('./atlantis')).importAtlantis(source.file, tree);
  if (!Array.isArray(imported)) {
    const { projects, ignore = [] } = imported.settings;
    return { settings: { ...DEFAULT_SETTINGS, projects, ignore }, diagnostics: [] };
  }
  const warnings = imported.map((fault) => ({
    ...withSeverity(fault, 'warning'),
    detail: `${fault.detail} The review goes without ${ATLANTIS_PATH}.`,
  }));
  return { settings: DEFAULT_SETTINGS, diagnostics: warnings.map(toJsonDiagnostic) };
}

async function loadPolicy(tree: SourceTree): Promise<Omit<LoadedSettings, 'settings'>> {
  const source = await readSavedFile(tree, [POLICY_PATH]);
  if (!source) return { diagnostics: [] };
  const faults = hasErrors(source.diagnostics)
    ? source.diagnostics
    : [...source.diagnostics, ...(await import('./policy-rules')).parsePolicy(source.file).diagnostics];
  return { policy: hasErrors(faults) ? undefined : source.file.text, diagnostics: faults.map(toJsonDiagnostic) };
}
