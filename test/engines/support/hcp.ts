/**
 * A stand-in for HCP Terraform on loopback, with as much of its documented API as the real `terraform` asks for. Remote
 * runs are carried out by that program too, in a folder of the stand-in's.
 */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { extract } from 'tar';
import { createTlsIdentity } from '../../../src/runtime/providers/plugin/certificate';
import { scratchDir } from '../../support/files';
import { runProgram } from '../../support/programs';
import { inputsIn, listenForTest, offlineVariables } from './world';

const TOKEN = 'planted-hcp-token';

interface Workspace {
  mode: 'local' | 'remote';
  vcs?: boolean;
}

const object = (type: string, id: string, attributes = {}, related = {}) => ({
  type,
  id,
  attributes,
  relationships: Object.fromEntries(Object.entries(related).map(([name, data]) => [name, { data }])),
});

export async function startHcp(workspaces: Record<string, Workspace>) {
  const identity = createTlsIdentity();
  const home = scratchDir({ 'ca.pem': identity.cert });
  const stateOf = (name: string) => join(home, `${name}.tfstate`);
  const uploads = new Map<string, string>();
  const runs = new Map();
  const unserved: string[] = [];
  const terraform = (cwd: string, ...args: string[]) => runProgram('terraform', args, { cwd, env: offlineVariables() });

  const workspace = (name: string) =>
    workspaces[name] &&
    object(
      'workspaces',
      `ws-${name}`,
      {
        name,
        'execution-mode': workspaces[name].mode,
        operations: workspaces[name].mode === 'remote',
        'terraform-version': 'latest',
        'structured-run-output-enabled': true,
        'tag-names': ['app'],
        'vcs-repo': workspaces[name].vcs ? { identifier: 'acme/infra' } : null,
        permissions: { 'can-queue-run': true, 'can-queue-apply': true, 'can-update': true },
      },
      { organization: object('organizations', 'acme') },
    );
  const stateVersion = (name: string) =>
    existsSync(stateOf(name)) &&
    object('state-versions', `sv-${name}`, { 'hosted-state-download-url': `${url}/files/state/${name}` });
  const describeRun = ({ id, name, status }) =>
    object(
      'runs',
      id,
      {
        status,
        'has-changes': true,
        actions: { 'is-confirmable': status === 'planned_and_saved' },
        permissions: { 'can-apply': true },
      },
      {
        plan: object('plans', `plan-${id}`),
        apply: object('applies', `apply-${id}`),
        workspace: object('workspaces', `ws-${name}`),
      },
    );
  const phase = (type: string, id: string, { succeeded }) =>
    object(type, id, { status: succeeded ? 'finished' : 'errored', 'log-read-url': `${url}/files/log/${id}` });
  const ran = ({ code, stdout }) => ({ succeeded: code === 0, log: `\x02${stdout}\x03` });

  async function startRun({ attributes, relationships }) {
    const name = relationships.workspace.data.id.slice('ws-'.length);
    const dir = uploads.get(relationships['configuration-version'].data.id);
    writeFileSync(join(dir, 'zz_override.tf'), `terraform {\n backend "local" { path = "${stateOf(name)}" }\n}\n`);
    writeFileSync(
      join(dir, 'run.tfvars'),
      (attributes.variables ?? []).map(({ key, value }) => `${key} = ${value}\n`).join(''),
    );
    await terraform(dir, 'init', '-reconfigure');
    const plan = ran(await terraform(dir, 'plan', '-json', '-input=false', '-out=saved', '-var-file=run.tfvars'));
    const json = (await terraform(dir, 'show', '-json', 'saved')).stdout;
    const status = !plan.succeeded ? 'errored' : attributes['save-plan'] ? 'planned_and_saved' : 'planned_and_finished';
    const run = { id: `run-${runs.size + 1}`, name, dir, plan, json, status };
    return describeRun(runs.set(run.id, run).get(run.id));
  }

  const list = (data) => ({ data, meta: { pagination: { 'current-page': 1, 'total-pages': 1 } } });
  const one = (data) => data && { data };
  const routes: Record<string, (id: string, body: Buffer, query: URLSearchParams) => unknown> = {
    'GET /.well-known/terraform.json': () => ({ 'tfe.v2': '/api/v2/', 'tfe.v2.1': '/api/v2/' }),
    'GET /api/v2/ping': () => '',
    'GET /api/v2/organizations/acme/entitlement-set': () =>
      one(object('entitlement-sets', 'org', { operations: true })),
    'GET /api/v2/organizations/acme/workspaces': () => list(Object.keys(workspaces).map(workspace)),
    'GET /api/v2/organizations/acme/workspaces/*': (name) => one(workspace(name)),
    'GET /api/v2/workspaces/ws-*': (name) => one(workspace(name)),
    'GET /api/v2/workspaces/ws-*/(?:vars|all-vars|tag-bindings)': () => list([]),
    'PATCH /api/v2/workspaces/ws-*/tag-bindings': () => list([]),
    'POST /api/v2/workspaces/ws-*/actions/(?:un)?lock': (name) => one(workspace(name)),
    'GET /api/v2/workspaces/ws-*/current-state-version': (name) => one(stateVersion(name)),
    'GET /files/state/*': (name) => readFileSync(stateOf(name), 'utf8'),
    'POST /api/v2/workspaces/ws-*/state-versions': (name) =>
      one(
        object('state-versions', `sv-${name}`, {
          'hosted-state-upload-url': `${url}/files/state/${name}`,
          'hosted-json-state-upload-url': `${url}/files/ignored`,
        }),
      ),
    'PUT /files/state/*': (name, body) => writeFileSync(stateOf(name), body) ?? '',
    'PUT /files/ignored': () => '',
    'GET /api/v2/state-versions/sv-*': (name) => one(stateVersion(name)),
    'POST /api/v2/workspaces/ws-*/configuration-versions': () => {
      const id = `cv-${uploads.size + 1}`;
      uploads.set(id, scratchDir());
      return one(object('configuration-versions', id, { 'upload-url': `${url}/files/upload/${id}` }));
    },
    'PUT /files/upload/*': (id, body) => (extract({ cwd: uploads.get(id), sync: true }).end(body), ''),
    'GET /api/v2/configuration-versions/*': (id) => one(object('configuration-versions', id, { status: 'uploaded' })),
    'POST /api/v2/runs': async (_, body) => one(await startRun(JSON.parse(body.toString()).data)),
    'GET /api/v2/runs/*': (id) => ({
      data: describeRun(runs.get(id)),
      included: [workspace(runs.get(id).name), phase('plans', `plan-${id}`, runs.get(id).plan)],
    }),
    'GET /api/v2/runs/*/(?:run-events|task-stages)': () => list([]),
    'POST /api/v2/runs/*/actions/apply': async (id) => {
      const run = runs.get(id);
      run.apply = ran(await terraform(run.dir, 'apply', '-json', 'saved'));
      run.status = run.apply.succeeded ? 'applied' : 'errored';
      return '';
    },
    'GET /api/v2/plans/plan-*': (id) => one(phase('plans', `plan-${id}`, runs.get(id).plan)),
    'GET /api/v2/applies/apply-*': (id) => one(phase('applies', `apply-${id}`, runs.get(id).apply)),
    'GET /files/log/*': (id, _, query) => {
      const [, kind, run] = /^(\w+)-(.*)$/.exec(id);
      const offset = Number(query.get('offset'));
      return Buffer.from(runs.get(run)[kind].log).subarray(offset, offset + Number(query.get('limit')));
    },
    'GET /api/v2/plans/plan-*/json-output': (id) => runs.get(id).json,
    'GET /api/v2/plans/plan-*/json-output-redacted': () => ({
      plan_format_version: '1.2',
      provider_format_version: '1.0',
    }),
    'GET /api/v2/runs/*/plan/json-output': (id) => new URL(`${url}/files/plan/${id}`),
    'GET /files/plan/*': (id) => runs.get(id).json,
  };

  const server = createServer(identity, async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, url);
    const line = `${request.method} ${pathname}`;
    const headers = { 'tfp-api-version': '2.6', 'tfp-appname': 'HCP Terraform', 'content-type': 'application/json' };
    if (pathname.startsWith('/api/') && request.headers.authorization !== `Bearer ${TOKEN}`)
      return void response.writeHead(401).end();
    for (const [route, handle] of Object.entries(routes)) {
      const match = new RegExp(`^${route.replace('*', '([^/]+)')}$`).exec(line);
      if (!match) continue;
      const answer = await handle(match[1], await buffer(request), searchParams);
      if (answer instanceof URL) return void response.writeHead(307, { location: answer.href }).end();
      if (!answer && answer !== '') return void response.writeHead(404, headers).end();
      return void response
        .writeHead(200, headers)
        .end(typeof answer === 'string' || Buffer.isBuffer(answer) ? answer : JSON.stringify(answer));
    }
    unserved.push(line);
    response.writeHead(404, headers).end();
  });
  const host = `localhost:${await listenForTest(server, 'localhost')}`;
  const url = `https://${host}`;
  writeFileSync(join(home, 'cli.tfrc'), `credentials "${host}" {\n  token = "${TOKEN}"\n}\n`);
  const settings = (which: string) => `hostname = "${host}"\n organization = "acme"\n workspaces { ${which} }`;
  return {
    runs,
    unserved,
    env: {
      SSL_CERT_FILE: join(home, 'ca.pem'),
      NODE_EXTRA_CA_CERTS: join(home, 'ca.pem'),
      TF_CLI_CONFIG_FILE: join(home, 'cli.tfrc'),
    },
    cloud: (which: string) => `terraform {\n cloud {\n ${settings(which)}\n }\n}\n`,
    remote: (which: string) => `terraform {\n backend "remote" {\n ${settings(which)}\n }\n}\n`,
    inputs: (name: string) => inputsIn(stateOf(name)),
  };
}
