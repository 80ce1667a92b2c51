import { runProgram } from './programs';

export const BUILTIN = 'provider["terraform.io/builtin/terraform"]';

/** A resource in a state file. Each instance gets the attributes of a `terraform_data` unless it has its own. */
export function resourceJson(name: string, instances: object[] = [{}], fields: object = {}) {
  return {
    mode: 'managed',
    type: 'terraform_data',
    name,
    provider: BUILTIN,
    instances: instances.map((instance, index) => ({
      schema_version: 0,
      attributes: { id: `${name}-${index}`, input: null, output: null, triggers_replace: null },
      sensitive_attributes: [],
      ...instance,
    })),
    ...fields,
  };
}

export function stateText(resources: object[], fields: object = {}) {
  const head = { version: 4, terraform_version: '1.11.4', serial: 3, lineage: 'the-lineage' };
  return `${JSON.stringify({ ...head, outputs: {}, resources, check_results: null, ...fields }, null, 2)}\n`;
}

/** Keeps Terraform, and Planwright, from asking any host but those that a test names. */
export const OFFLINE = {
  CHECKPOINT_DISABLE: '1',
  TF_CLI_CONFIG_FILE: '/dev/null',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
};

export function terraform(cwd: string, command: string) {
  return runProgram('terraform', command.split(' '), { cwd, env: OFFLINE });
}
