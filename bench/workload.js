/** The configurations that the benchmark plans. They need only the built-in provider. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export function writeFiles(dir, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text);
  }
  return dir;
}

function repeat(count, line) {
  return Array.from({ length: count }, (_, index) => line(index)).join('');
}

const SERVICE = `variable "name" { type = string }
variable "cidr" { type = string }
variable "tags" { type = map(string) }

resource "terraform_data" "node" {
  count = 8
  input = {
    ip        = cidrhost(var.cidr, count.index + 10)
    tags      = merge(var.tags, { Name = "\${var.name}-\${count.index}" })
    user_data = templatefile("\${path.module}/boot.tftpl", { name = var.name, ports = [80, 443, 8080] })
  }
}

resource "terraform_data" "policy" {
  input = jsonencode({ Statement = [for node in terraform_data.node : { Effect = "Allow", Source = node.input.ip }] })
}

resource "terraform_data" "balancer" {
  input            = yamlencode({ name = upper(var.name), targets = terraform_data.node[*].input.ip })
  triggers_replace = sha256(terraform_data.policy.input)
}

output "endpoint" {
  value = terraform_data.balancer.id
}
`;

/** `size` resource instances in module instances, with templates, encoders and references between them. */
function services(size, call = 'service') {
  const root = `locals {
  tags     = { team = "platform", env = "prod" }
  services = { for i in flatten([for a in range(${Math.max(1, Math.floor(size / 100))}) : [for b in range(10) : a * 10 + b]]) : format("svc-%04d", i) => i }
}

resource "terraform_data" "network" {
  input = { cidr = "10.0.0.0/8" }
}

module "${call}" {
  source   = "./service"
  for_each = local.services
  name     = each.key
  cidr     = cidrsubnet(terraform_data.network.input.cidr, 12, each.value)
  tags     = merge(local.tags, { service = each.key })
}

output "endpoints" {
  value = { for name, service in module.${call} : name => service.endpoint }
}
`;
  const boot = '#!/bin/sh\nhostname ${name}\n%{ for port in ports ~}\nopen ${port}\n%{ endfor ~}\n';
  return { 'main.tf': root, 'service/main.tf': SERVICE, 'service/boot.tftpl': boot };
}

/** `size` resource blocks in one file, each referring to an earlier one. */
function flat(size, prefix = 'r') {
  const block = (index) => {
    const parent = index > 0 ? `terraform_data.${prefix}${Math.floor(index / 4)}.id` : 'null';
    const input = `{ name = lower("Item-${index}"), parent = ${parent} }`;
    return `resource "terraform_data" "${prefix}${index}" {\n  input = ${input}\n}\n`;
  };
  return { 'main.tf': repeat(size, block) };
}

/** `size` local values, each depending on the one before. */
function chain(size) {
  const steps = repeat(size - 1, (index) => `  v${index + 1} = local.v${index} + 1\n`);
  return { 'main.tf': `locals {\n  v0 = 0\n${steps}}\noutput "last" {\n  value = local.v${size - 1}\n}\n` };
}

export const SHAPES = { services, flat, chain };

function moved(from, to) {
  return `moved {\n  from = ${from}\n  to   = ${to}\n}\n`;
}

/** Each shape with everything in it renamed, and the `moved` blocks that say so. */
export const RENAMES = {
  services: (size) => ({ files: services(size, 'renamed'), blocks: moved('module.service', 'module.renamed') }),
  flat: (size) => ({
    files: flat(size, 's'),
    blocks: repeat(size, (index) => moved(`terraform_data.r${index}`, `terraform_data.s${index}`)),
  }),
};

/** A repository of `count` projects that each have a backend and call one shared module. */
export function projects(count) {
  const files = Object.entries(services(100)).filter(([path]) => path.startsWith('service/'));
  const project = (index) => [
    [
      `projects/p${index}/backend.tf`,
      `terraform {\n  backend "s3" {\n    bucket = "state"\n    key    = "p${index}"\n  }\n}\n`,
    ],
    [`projects/p${index}/variables.tf`, `variable "name" {\n  default = "p${index}"\n}\n`],
    [
      `projects/p${index}/main.tf`,
      `module "service" {\n  source = "../../modules/service"\n  name   = var.name\n` +
        `  cidr   = "10.0.0.0/16"\n  tags   = { env = "prod", project = "p${index}" }\n}\n`,
    ],
  ];
  return Object.fromEntries([
    ...files.map(([path, text]) => [`modules/${path}`, text]),
    ...Array.from({ length: count }, (_, index) => project(index)).flat(),
  ]);
}
