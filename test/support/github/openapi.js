/** Checks requests against GitHub's own description of its REST API. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import Ajv from 'ajv';

let description;
const validators = new Map();
const ajv = new Ajv({ strict: false, validateFormats: false, logger: false });

function describedApi() {
  const path = createRequire(import.meta.url).resolve('@octokit/openapi/generated/api.github.com.json');
  return (description ??= JSON.parse(readFileSync(path, 'utf8')));
}

/** Inlines references, and drops `nullable` where it has no `type`, which JSON Schema does not allow. */
function resolved(node) {
  if (Array.isArray(node)) return node.map(resolved);
  if (node === null || typeof node !== 'object') return node;
  if (typeof node.$ref === 'string') {
    const [, ...path] = node.$ref.split('/');
    return resolved(path.reduce((parent, key) => parent[key], describedApi()));
  }
  const kept = Object.entries(node).filter(([key]) => key !== 'discriminator' && (key !== 'nullable' || node.type));
  return Object.fromEntries(kept.map(([key, value]) => [key, resolved(value)]));
}

function validatorFor(route) {
  const [method, path] = route.split(' ');
  const operation = describedApi().paths[path]?.[method.toLowerCase()];
  if (!operation) return () => [`${route} is not in GitHub's API`];
  const parameters = resolved(operation.parameters ?? []);
  const schema = resolved(operation.requestBody?.content['application/json']?.schema);
  const validateBody = schema && ajv.compile(schema);
  return ({ params, query, body }) => {
    const faults = [];
    for (const [name, text] of [...Object.entries(params), ...query]) {
      const declared = parameters.find((parameter) => parameter.name === name)?.schema;
      if (!declared) faults.push(`unknown parameter ${name}`);
      else if (declared.type === 'integer' && !/^\d+$/.test(text)) faults.push(`${name} is not an integer`);
      else if (declared.enum && !declared.enum.includes(text)) faults.push(`${name} cannot be ${text}`);
    }
    if (body === undefined) return operation.requestBody?.required ? [...faults, 'the body is missing'] : faults;
    if (!validateBody) return [...faults, 'no body is expected'];
    if (!validateBody(body)) faults.push(ajv.errorsText(validateBody.errors));
    const undeclared = schema.properties ? Object.keys(body).filter((key) => !(key in schema.properties)) : [];
    return [...faults, ...undeclared.map((key) => `unknown field ${key}`)];
  };
}

/** What is wrong with a request to `route`, such as `GET /repos/{owner}/{repo}`; empty if nothing is. */
export function requestFaults(route, request) {
  if (!validators.has(route)) validators.set(route, validatorFor(route));
  return validators.get(route)(request);
}

export function isPaged(route) {
  return requestFaults(route, { params: {}, query: [['per_page', '1']] }).length === 0;
}
