/** Merges the deployment files of a root stack. */
import { warning, type Diagnostic } from '../../../language/diagnostics';
import { readBody, readSchemaless } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../../language/syntax/body-schema';
import { argument, constantBool, requiredArgument } from '../../config/constants';
import { declarationOf, labelOf, nameLabel, singleBlock } from '../../config/declarations';
import { decodeLocals } from '../../config/locals';
import type { ModuleLocation } from '../../sources/module-resolver';
import { isDeploymentFile } from '../files';
import { declareBlocks, readFiles } from './read-files';
import type { Deployment, Deployments } from './stack';

const FILE = bodySchema({
  blocks: {
    deployment: ['name'],
    locals: [],
    identity_token: ['name'],
    store: ['type', 'name'],
    upstream_input: ['name'],
    publish_output: ['name'],
    // These steer the hosted service's runs, and are not read.
    deployment_group: ['name'],
    deployment_auto_approve: ['name'],
    orchestrate: ['type', 'name'],
  },
});
const DEPLOYMENT = bodySchema({
  optional: ['inputs', 'destroy', 'deployment_group', 'import'],
  blocks: { backend: ['type'] },
});
const IDENTITY_TOKEN = bodySchema({ required: ['audience'] });

export async function readDeployments(location: ModuleLocation, diagnostics: Diagnostic[]): Promise<Deployments> {
  const merged = await readFiles(location, isDeploymentFile, FILE, diagnostics);
  const namesOf = (type: string): string[] =>
    Array.from(declareBlocks(type, merged, diagnostics, () => undefined).keys(), (name) => `${type}.${name}`);
  return {
    deployments: declareBlocks('deployment', merged, diagnostics, decodeDeployment),
    locals: decodeLocals(merged, diagnostics),
    audiences: declareBlocks('identity_token', merged, diagnostics, (block) =>
      requiredArgument(readBody(block.body, IDENTITY_TOKEN, diagnostics), 'audience', block),
    ),
    published: [
      ...declareBlocks('publish_output', merged, diagnostics, ({ body }) =>
        argument(readSchemaless(body, []), 'value'),
      ).values(),
    ].filter((value) => value !== undefined),
    hosted: new Set([...namesOf('store'), ...namesOf('upstream_input')]),
  };
}

function decodeDeployment(block: AnyBlock, diagnostics: Diagnostic[]): Deployment {
  const content = readBody(block.body, DEPLOYMENT, diagnostics);
  const backend = singleBlock(content.blocks, 'backend', diagnostics);
  const importing = argument(content, 'import');
  if (constantBool(importing, diagnostics)) {
    const detail =
      "Only the hosted service migrates state by itself. Put each state in its component's workspace first.";
    diagnostics.push(warning('State is not imported', detail, importing));
  }
  return {
    ...declarationOf(block),
    name: nameLabel(block, 0, 'Invalid deployment name', diagnostics),
    inputs: argument(content, 'inputs'),
    destroy: constantBool(argument(content, 'destroy'), diagnostics) ?? false,
    backend: backend && { ...declarationOf(backend), kind: 'backend', type: labelOf(backend), body: backend.body },
  };
}
