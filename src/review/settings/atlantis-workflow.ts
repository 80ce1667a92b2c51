/** What an Atlantis workflow passes to `init` and `plan`. Nothing in it is run. */

export type Mapping = Readonly<Record<string, unknown>>;

export function asMapping(value: unknown): Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Mapping) : {};
}

export function asList(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** YAML reads a workspace such as `2024` as a number. */
export function asText(value: unknown): string | undefined {
  return (typeof value === 'string' && value !== '') || typeof value === 'number' ? String(value) : undefined;
}

export interface WorkflowInputs {
  readonly varFiles: string[];
  readonly backendConfig: string[];
  /** Whether it has Atlantis' own plan step, which also reads `env/WORKSPACE.tfvars`. */
  hasPlanStep: boolean;
  /** What has no equivalent, as phrases. */
  readonly omitted: string[];
}

/** Flags that make no difference to what is planned. */
const NEUTRAL_FLAG = /^-(?:lock|lock-timeout|input|no-color|upgrade|reconfigure|parallelism|compact-warnings|out)$/;
const PLANNING_COMMAND = /(?:terraform|tofu|terragrunt)\S*\s+(?:init|plan)\b([^;&|\n]*)/g;

/** `environment` holds the variables that Atlantis sets, such as `WORKSPACE`. */
export function workflowInputs(workflow: Mapping, environment: Readonly<Record<string, string>>): WorkflowInputs {
  const inputs: WorkflowInputs = { varFiles: [], backendConfig: [], hasPlanStep: false, omitted: [] };
  const variables = new Map(Object.entries(environment));
  const take = (commandLine: string): void => takeArguments(shellWords(commandLine, variables), inputs);
  for (const step of asList(asMapping(workflow.plan).steps ?? ['init', 'plan'])) {
    const [kind, body] = typeof step === 'string' ? [step] : (Object.entries(asMapping(step))[0] ?? []);
    const { extra_args: extra, command, name, value } = asMapping(body);
    inputs.hasPlanStep ||= kind === 'plan';
    if (kind === 'init' || kind === 'plan') {
      take(asList(extra).map(asText).join(' '));
    } else if (kind === 'env' && /^TF_CLI_ARGS(?:_init|_plan)?$/.test(asText(name) ?? '') && asText(value)) {
      take(asText(value)!);
    } else {
      if (kind === 'env' && asText(name) && asText(value)) variables.set(asText(name)!, asText(value)!);
      const script = kind === 'run' ? (asText(body) ?? asText(command) ?? '') : '';
      for (const [, flags] of script.replaceAll('\\\n', ' ').matchAll(PLANNING_COMMAND)) take(flags!);
      inputs.omitted.push(`its ${kind} steps`);
    }
  }
  for (const [stage, content] of Object.entries(workflow)) {
    const isPlain = asList(asMapping(content).steps).every((step) => step === 'apply');
    if (stage !== 'plan' && !isPlain) inputs.omitted.push(`its ${stage} stage`);
  }
  return inputs;
}

/** Atlantis hands `extra_args` to a shell too. A variable that is not known stays as it is written. */
function shellWords(line: string, variables: ReadonlyMap<string, string>): string[] {
  const expand = (text: string): string =>
    text.replace(/\$(?:(\w+)|\{(\w+)\})/g, (whole, a?: string, b?: string) => variables.get((a ?? b)!) ?? whole);
  return (line.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) =>
    word.replace(
      /"([^"]*)"|'([^']*)'|[^"']+/g,
      (part, double?: string, single?: string) => single ?? expand(double ?? part),
    ),
  );
}

function takeArguments(words: readonly string[], { varFiles, backendConfig, omitted }: WorkflowInputs): void {
  for (const [index, word] of words.entries()) {
    const [, name, attached] = /^-?(-[\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === undefined || NEUTRAL_FLAG.test(name)) continue;
    const list = name === '-var-file' ? varFiles : name === '-backend-config' ? backendConfig : undefined;
    const value = attached ?? words[index + 1];
    if (!list || !value) omitted.push(`the flag ${name}`);
    else if (/[$`]/.test(value)) omitted.push(`a ${name} that only the server can work out`);
    else if (!list.includes(value)) list.push(value);
  }
}
