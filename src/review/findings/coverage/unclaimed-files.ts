/** The changed files that no project reads, and that bear on a plan all the same. */
import { isConfigurationFile, readSourceFile } from '../../../runtime/config/files';
import { nameOf, parentOf } from '../../../runtime/sources/paths';
import { isStackFile } from '../../../runtime/stacks/files';
import { isSample, moduleAround, setsBackend, variableFileAt } from '../../projects/environments/variable-files';
import { isVariableFile, type Layouts } from '../../projects/layout';
import type { UnpreviewedFile } from '../../result';

type Explanation = Omit<UnpreviewedFile, 'path'>;

const VERSION_FILE = /^\.(terraform|opentofu|terragrunt|tf|tofu)-version$|^\.tfswitchrc$/;
const TOOL_LIST = /^(\.tool-versions|\.?mise\.toml)$/;
const TOOL_LINE = /^\s*"?(terraform|opentofu|terragrunt)\b.*$/gm;
const SETTINGS_FILE = /\.(hcl|conf|config|cfg|ini|tfvars)$|(^|[._-])backend([._-]\w+)?$/;
const SCRIPT = /\.(ya?ml|sh|bash|ps1|mk|env|envrc)$|^(Makefile|Jenkinsfile|\.env\..*)$/;
const PASSED_VALUE = /^[^#\n]*(\bTF_VAR_\w+\s*[:=]|\s-(var|var-file|backend-config)[= ]).*$/gm;
const TEMPLATE = /\.(tf|tfvars)\.(j2|jinja2?|erb|tmpl|tpl|gotmpl)$/;

/** Whether telling what the file is takes its content. */
export function needsContent(path: string): boolean {
  return [TOOL_LIST, SETTINGS_FILE, SCRIPT].some((pattern) => pattern.test(nameOf(path)));
}

/** `undefined` for a file that is nobody's input. */
export function explainUnclaimed(path: string, layouts: Layouts): Explanation | undefined {
  const { base, head } = layouts;
  const name = nameOf(path);
  const differsIn = (lines: RegExp): boolean => {
    const [before, after] = [base, head].map(({ revision }) =>
      (readSourceFile(revision.tree, path, path).file?.text.match(lines) ?? [])
        .map((line) => line.trim())
        .sort()
        .join('\n'),
    );
    return before !== after;
  };
  if (isConfigurationFile(name) || isStackFile(path))
    return head.hasFile(path) ? unreadConfiguration(path, layouts) : undefined;
  if (name.endsWith('.tfbackend') || (SETTINGS_FILE.test(name) && setsBackend(variableFileAt(path, layouts)))) {
    // A new one comes with a new environment, and one that is gone moves no state.
    if (!base.hasFile(path) || !head.hasFile(path)) return undefined;
    return {
      reason: 'It says where a state is kept. If that place changes, a plan starts from another state.',
      remedy: "List it under the project's backend_config in the settings.",
    };
  }
  if (isVariableFile(path)) {
    if (isSample(path, moduleAround(path, layouts))) return undefined;
    return {
      reason: 'No project is known to be deployed with this variable file.',
      remedy: "List it under a project's var_files or environments in the settings, or under ignore.",
    };
  }
  if (VERSION_FILE.test(name) || (TOOL_LIST.test(name) && differsIn(TOOL_LINE))) {
    return {
      reason: 'It changes the version of the program that plans and applies, which a preview does not run.',
      remedy: 'A real engine plans with it: set engine in the settings.',
    };
  }
  if (/^terragrunt(\.stack)?\.hcl(\.json)?$/.test(name) && head.hasFile(path)) {
    return {
      reason: 'No Terragrunt unit that was found reads it.',
      remedy: 'List its directory under projects in the settings, or under ignore.',
    };
  }
  if (TEMPLATE.test(name)) {
    return {
      reason: 'Configuration seems to be generated from it, and a preview runs no generator.',
      remedy: 'Commit what it generates, or use a real engine with prepare.',
    };
  }
  if (SCRIPT.test(name) && base.hasFile(path) && head.hasFile(path) && differsIn(PASSED_VALUE)) {
    return {
      reason: 'It changes values that are passed to Terraform from outside the configuration.',
      remedy: 'Keep such values in a variable file, or list this file under ignore in the settings.',
    };
  }
  return layouts.units?.explainUnread(path);
}

function unreadConfiguration(path: string, { head }: Layouts): Explanation {
  const rival = path.replace(/\.tf(\.json)?$/, '.tofu$1');
  if (rival !== path && head.hasFile(rival)) {
    return {
      reason: `OpenTofu, and the preview, read ${nameOf(rival)} in its place. Terraform reads this one.`,
      remedy: 'Set engine: terraform for the project, or keep only one of the two files.',
    };
  }
  return {
    reason: `No project reads it, and ${parentOf(path) === '.' ? 'its directory' : parentOf(path)} does not seem to be one.`,
    remedy: 'List its directory under projects in the settings, or under ignore.',
  };
}
