import { basename, dirname, resolve } from 'node:path';
import { stringify } from 'yaml';
import { hasErrors } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { listed } from '../../review/plans/wording';
import { paletteFor } from '../../review/report/colors';
import { diagnosticsText } from '../../review/report/diagnostics-text';
import { importAtlantis, type ImportedSettings } from '../../review/settings/atlantis';
import { readSavedFile } from '../../review/settings/load';
import { ATLANTIS_PATH, SETTINGS_PATHS } from '../../review/settings/settings';
import { openDirectory } from '../../runtime/sources/directory-tree';
import { defineCommand } from '../command';
import { UsageError } from '../flags';

export const importAtlantisCommand = defineCommand(
  {
    name: 'import-atlantis',
    usage: '[FILE]',
    summary: `Print the settings that match FILE (default: ${ATLANTIS_PATH}), and what did not carry over.`,
    flags: {},
    usageExitCode: 2,
  },
  async ({ positionals: [given = ATLANTIS_PATH, ...extra] }, host) => {
    if (extra.length > 0) throw new UsageError('Name one file at most.');
    const path = resolve(host.cwd, given);
    const tree = openDirectory(dirname(path));
    const source = await readSavedFile(tree, [basename(path)]);
    if (!source)
      throw new UsageError(`There is no file ${given}. Run this at the root of the repository, or name the file.`);
    const imported = hasErrors(source.diagnostics) ? source.diagnostics : importAtlantis(source.file, tree);
    if (Array.isArray(imported)) {
      host.stderr.write(diagnosticsText(imported.map(toJsonDiagnostic), paletteFor(host.stderr, host.env)));
      return 1;
    }
    host.stdout.write(settingsText(imported));
    return 0;
  },
);

/** The list is in comments, so that the output can be saved as it is. */
function settingsText({ settings, omitted }: ImportedSettings): string {
  const comments = (lines: readonly string[]): string =>
    lines.map((line) => `# ${line.replace(/\s/g, ' ')}\n`).join('');
  const heading = [`Save this as ${SETTINGS_PATHS[0]}.`, 'For real plans and applies, add "engine: terraform".'];
  const lost = Array.from(omitted, ([text, names]) => `- ${text}${names.length > 0 ? ` (${listed(names)})` : ''}`);
  return (
    comments(heading) +
    stringify(settings, { lineWidth: 0, aliasDuplicateObjects: false }) +
    (lost.length > 0 ? `\n${comments(['Not carried over:', ...lost])}` : '')
  );
}
