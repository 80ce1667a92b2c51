import { DYNAMIC, STRING } from '../../../language/values/types';
import { EMPTY_BLOCK, type AttributeSchema, type ProviderSchema, type ResourceSchema } from '../schema';

function resource(attributes: Record<string, AttributeSchema>): ResourceSchema {
  return { version: 0, block: { attributes: new Map(Object.entries(attributes)), blocks: new Map() } };
}

export const TERRAFORM_DATA: ResourceSchema = {
  ...resource({
    id: { type: STRING, computed: true },
    input: { type: DYNAMIC, optional: true },
    output: { type: DYNAMIC, computed: true },
    triggers_replace: { type: DYNAMIC, optional: true },
  }),
  identity: resource({ id: { type: STRING, required: true } }),
};

const REMOTE_STATE = resource({
  backend: { type: STRING, required: true },
  config: { type: DYNAMIC, optional: true },
  defaults: { type: DYNAMIC, optional: true },
  outputs: { type: DYNAMIC, computed: true },
  workspace: { type: STRING, optional: true },
});

export const BUILTIN_SCHEMA: ProviderSchema = {
  provider: EMPTY_BLOCK,
  resources: {
    managed: new Map([['terraform_data', TERRAFORM_DATA]]),
    data: new Map([['terraform_remote_state', REMOTE_STATE]]),
    ephemeral: new Map(),
  },
};
