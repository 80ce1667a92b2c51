/** Writes out the modules that sequences.js generates. */

/** A reference to a block that has gone, or no longer comes earlier, is left out. */
function renderBlock(module, block, failing) {
  const isEarlier = (other) => module.blocks.slice(0, module.blocks.indexOf(block)).includes(other);
  const expression = (value) =>
    typeof value !== 'object' ? value : isEarlier(value.of) ? reference(value) : '"unlinked"';
  const argument = (name, value) => (value === undefined || value === false ? [] : `  ${name} = ${value}\n`);
  const { name, child, repeat, dependsOn, triggeredBy } = block;
  const shared = [
    Array.isArray(repeat) ? argument('for_each', `toset(${JSON.stringify(repeat)})`) : argument('count', repeat),
    argument('depends_on', isEarlier(dependsOn) && `[${address(dependsOn)}]`),
  ];
  if (child) {
    const lines = [argument('source', `"./${child.name}"`), argument('given', expression(block.input)), ...shared];
    return `module "${name}" {\n${lines.flat().join('')}}`;
  }
  const triggers = isEarlier(triggeredBy?.of) && !triggeredBy.of.child;
  const lines = [
    ...shared,
    argument('input', expression(block.input)),
    argument('triggers_replace', expression(block.triggers)),
    block === failing ? '  provisioner "local-exec" {\n    command = "exit 1"\n  }\n' : [],
    '  lifecycle {\n',
    argument('  create_before_destroy', block.createFirst),
    argument('  prevent_destroy', block.protected),
    argument('  ignore_changes', block.ignored),
    argument(
      '  replace_triggered_by',
      triggers && `[${address(triggeredBy.of)}${triggeredBy.of.repeat === undefined ? triggeredBy.attribute : ''}]`,
    ),
    '  }\n',
  ];
  return `resource "terraform_data" "${name}" {\n${lines.flat().join('')}}`;
}

function address({ child, name }) {
  return `${child ? 'module' : 'terraform_data'}.${name}`;
}

function reference({ of, attribute }) {
  const member = of.child ? 'result' : attribute;
  return of.repeat === undefined ? `${address(of)}.${member}` : `[for each in ${address(of)} : each.${member}]`;
}

/** Terraform finds even local modules through this manifest. */
function manifest(module, path = [], dir = '.') {
  return module.blocks
    .filter(({ child }) => child)
    .flatMap(({ name, child }) => {
      const inner = dir === '.' ? child.name : `${dir}/${child.name}`;
      return [
        { Key: [...path, name].join('.'), Source: `./${child.name}`, Dir: inner },
        ...manifest(child, [...path, name], inner),
      ];
    });
}

/** By path. `failing` is a resource that gets a provisioner that fails. */
export function renderFiles(modules, failing) {
  const files = {
    '.terraform/modules/modules.json': JSON.stringify({
      Modules: [{ Key: '', Source: '', Dir: '.' }, ...manifest(modules[0])],
    }),
  };
  for (const [depth, module] of modules.entries()) {
    const last = module.blocks.at(-1);
    const parts = [
      depth > 0 ? 'variable "given" {}' : [],
      module.blocks.map((block) => renderBlock(module, block, failing)),
      module.statements,
      module.once ?? [],
      `output "result" {\n  value = ${last ? reference({ of: last, attribute: depth > 0 ? 'id' : 'output' }) : 'null'}\n}`,
    ];
    const dirs = modules.slice(1, depth + 1).map(({ name }) => name);
    files[[...dirs, 'main.tf'].join('/')] = `${parts.flat().join('\n\n')}\n`;
  }
  return files;
}
