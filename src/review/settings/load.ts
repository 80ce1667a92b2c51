import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { decodeSource } from '../../language/syntax/encoding';
import { SourceAccessError, type SourceTree } from '../../runtime/sources/source-tree';
import { DEFAULT_SETTINGS, SETTINGS_PATHS, type LoadedSettings } from './settings';

export async function loadSettings(tree: SourceTree): Promise<LoadedSettings> {
  try {
    const path = SETTINGS_PATHS.find((candidate) => tree.kind(candidate) === 'file');
    if (path === undefined) return { settings: DEFAULT_SETTINGS, diagnostics: [] };
    const { file, diagnostics } = decodeSource(path, tree.read(path)!);
    if (hasErrors(diagnostics)) return unusable(diagnostics);
    const { parseSettings } = await import('./parse');
    const parsed = parseSettings(file);
    return Array.isArray(parsed) ? unusable(parsed) : { settings: parsed, diagnostics: [] };
  } catch (cause) {
    if (cause instanceof SourceAccessError) return unusable([error('Unreadable settings', cause.message)]);
    throw cause;
  }
}

/** The file may have asked for values to be kept out of comments, so they are until it can be read. */
function unusable(diagnostics: readonly Diagnostic[]): LoadedSettings {
  return {
    settings: { ...DEFAULT_SETTINGS, comment: { detail: 'addresses', mask_by_name: true } },
    diagnostics: diagnostics.map(toJsonDiagnostic),
  };
}
