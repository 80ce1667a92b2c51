/** One configuration's life, in steps. Each step holds many cases at once, since starting a plugin is slow. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ACME, type AcmeProject } from '../../support/provider/project';

export interface Step {
  title: string;
  main: string;
  /** What happens behind the programs' backs. */
  meanwhile?: (project: AcmeProject) => void;
  flags?: string[];
  /** By address, leaving out what does not change. */
  actions: Record<string, string>;
  errors?: string[];
}

const SUPPORT = `
terraform {
  provider_meta "acme" { module_name = "story" }
}
variable "hidden" {
  default   = "from-a-variable"
  sensitive = true
}
provider "acme" {
  alias  = "west"
  region = replace(data.acme_lookup.now.id, "found-image", acme_legacy.old_sdk.name)
}
resource "acme_legacy" "old_sdk" { name = "WEST" }
resource "acme_legacy" "ignoring" {
  name = "ignoring"
  lifecycle { ignore_changes = [name] }
}
ephemeral "acme_lease" "key" { name = "long" }
data "acme_lookup" "now" { name = "image" }
data "acme_lookup" "later" { name = acme_server.web.id }
output "functions" { value = provider::acme::repeat(acme_server.web.id, 1, 2) }
output "token" {
  value     = acme_server.web.token
  sensitive = true
}
`;

function web(protocol: number, second: boolean) {
  const nestedAttributes = `
  network = { cidr = "a" }
  routes  = [{ cidr = "b" }, ${second ? '{ cidr = "c" }' : ''}]
  peers   = [{ cidr = "d" }, { cidr = "${second ? 'f' : 'e'}" }]
  zones   = { north = { cidr = "g" } }`;
  return `
resource "acme_server" "web" {
  name     = "web"
  tags     = { team = "${second ? 'b' : 'a'}", secret = var.hidden, found = data.acme_lookup.now.id }
  ports    = [443, 80, 80, 0.1, 1.5, 4294967296, 9007199254740993, 1e30]
  extra    = { list = tolist([1, 2]), nothing = null, id = acme_legacy.old_sdk.id }
  password = "hunter2"
  key_wo   = ephemeral.acme_lease.key.key
  disk { gb = 10 }
  disk { gb = ${second ? 30 : 20} }
  dynamic "rule" {
    for_each = ${second ? '[22, 8080]' : '[22, 80]'}
    content { port = rule.value }
  }
  user "root" { pin = "1234" }
  ${second ? 'user "guest" { shell = "sh" }\n  limits { cpu = 2 }' : 'boot { image = "base" }'}
  hook { payload = "text" }
  hook { payload = [true] }
  ${protocol === 6 ? nestedAttributes : ''}
}`;
}

function server(name: string, ...lines: string[]) {
  return `\nresource "acme_server" "${name}" {\n${lines.join('\n')}\n}\n`;
}

function addOldServer(project: AcmeProject) {
  const state = project.state();
  const instances = [{ schema_version: 0, attributes: { id: 'home-old', title: 'old' }, sensitive_attributes: [] }];
  state.resources.push({
    mode: 'managed',
    type: 'acme_server',
    name: 'old',
    provider: `provider["${ACME}"]`,
    instances,
  });
  project.write({ 'terraform.tfstate': JSON.stringify(state), 'cloud/home-old.json': '{}' });
}

export function story(protocol: number): Step[] {
  const first = [
    server('renamed', 'name = "first"', 'provider = acme.west', 'note = "https://${acme_server.web.id}"'),
    server('disks', 'name = "disks"', 'disk {', 'gb = 1', 'kind = "hdd"', '}'),
    server('drifting', 'name = "drifting"', 'note = "as configured"'),
    server('vanishing', 'name = "vanishing"'),
    'resource "acme_machine" "box" { name = "box" }',
  ];
  const second = [
    server('renamed', 'name = "second"', 'provider = acme.west', 'lifecycle { create_before_destroy = true }'),
    server('disks', 'name = "disks"', 'disk {', 'gb = 1', 'kind = "ssd"', '}'),
    first[2],
    first[3],
    server('box', 'name = "box"'),
    'moved {\n from = acme_machine.box\n to = acme_server.box\n}',
    server('old', 'name = "old"'),
    server('adopted', 'name = "adopted"', 'size = 4'),
    'import {\n to = acme_server.adopted\n id = "home-adopted"\n}',
    server('broken', 'name = "broken"', 'misbehave = "fail-halfway"'),
    server('waiting', 'name = "waiting"', 'note = acme_server.broken.id'),
    server('unaffected', 'name = "unaffected"'),
  ];
  const later = [SUPPORT, web(protocol, true), ...second].join('\n');
  const servers = (action: string, names: string) =>
    Object.fromEntries(names.split(' ').map((name) => [`acme_server.${name}`, action]));
  return [
    {
      title: 'creates every kind of block and attribute',
      main: [SUPPORT, web(protocol, false), ...first].join('\n'),
      actions: {
        ...servers('create', 'web renamed disks drifting vanishing'),
        'acme_legacy.old_sdk': 'create',
        'acme_legacy.ignoring': 'create',
        'acme_machine.box': 'create',
        'data.acme_lookup.later': 'read',
      },
    },
    {
      title: 'updates, replaces, mends drift, upgrades, imports, moves, and keeps a half-made object as tainted',
      main: later,
      meanwhile(project) {
        project.write({
          'cloud/home-drifting.json': '{"note": "by hand"}',
          'cloud/home-adopted.json': '{"name": "adopted"}',
        });
        project.write({ 'cloud/home-ignoring.json': '{"name": "BY HAND"}' });
        rmSync(join(project.cwd, 'cloud/home-vanishing.json'));
        addOldServer(project);
      },
      actions: {
        ...servers('update', 'web drifting adopted'),
        'acme_server.renamed': 'create delete',
        'acme_server.disks': 'delete create',
        ...servers('create', 'vanishing broken waiting unaffected'),
        'data.acme_lookup.later': 'read',
      },
      errors: ['Made, but not started'],
    },
    {
      title: 'destroys',
      main: later,
      flags: ['-destroy'],
      actions: {
        ...servers('delete', 'web renamed disks drifting vanishing box old adopted broken unaffected'),
        'acme_legacy.old_sdk': 'delete',
        'acme_legacy.ignoring': 'delete',
      },
    },
  ];
}

/** Plans, saves the plan, and applies it. */
export async function takeStep(project: AcmeProject, { main, meanwhile, flags = [] }: Step) {
  project.write({ 'main.tf': main });
  meanwhile?.(project);
  const planned = await project.run('plan', '-no-color', '-out=saved', ...flags);
  if (planned.code !== 0) throw new Error(planned.stderr);
  const plan = JSON.parse((await project.run('show', '-json', 'saved')).stdout);
  const applied = await project.run('apply', '-no-color', 'saved');
  const changes = plan.resource_changes.map(({ address, change }) => [address, change.actions.join(' ')]);
  return {
    plan,
    printed: planned.stdout + applied.stdout + applied.stderr,
    actions: Object.fromEntries(changes.filter(([, action]) => action !== 'no-op')),
    errors: Array.from(applied.stderr.matchAll(/Error: (.*)/g), ([, title]) => title),
  };
}
