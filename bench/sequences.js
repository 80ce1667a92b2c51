/** Generates, from a seed, a configuration on the built-in provider and a few rounds of edits to it. */
import { renderFiles } from './sequence-files.js';

const STEPS = 4;
const REPETITIONS = [undefined, undefined, undefined, 0, 1, 2, 3, ['p'], ['p', 'q'], ['q', 'r']];
const LITERALS = [
  'null',
  '1',
  '2',
  '"1"',
  '[1, 2]',
  '{ a = 1, b = 1 }',
  '{ a = 2, b = 1 }',
  '{ a = 1, b = 2 }',
  'tomap({ a = 1, b = 2 })',
  'tomap({ b = 3 })',
  'sensitive(1)',
  '{ a = sensitive(1), b = 1 }',
];

/** Mulberry32, which gives the same numbers on every machine. */
export function seededRandom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

const keysOf = (repeat) =>
  Array.isArray(repeat)
    ? repeat.map((key) => `["${key}"]`)
    : repeat === undefined
      ? ['']
      : Array.from({ length: repeat }, (_, index) => `[${index}]`);
const addressOf = ({ child, name }) => `${child ? 'module' : 'terraform_data'}.${name}`;

/** A module is a list of resources and calls, each of which may refer to those before it. */
class Model {
  constructor(seed) {
    this.random = seededRandom(seed);
    this.names = 0;
    this.modules = ['root', 'app', 'leaf'].map((name) => ({ name, blocks: [], statements: [] }));
    for (const [depth, module] of [...this.modules.entries()].reverse()) {
      for (let count = depth === 0 ? 3 : 1 + this.below(2); count > 0; count--) this.addResource(module);
      for (let calls = this.below(3 - depth); calls > 0; calls--) this.addCall(module);
    }
  }

  below = (limit) => Math.floor(this.random() * limit);
  chance = (probability) => this.random() < probability;
  pick = (items) => items[this.below(items.length)];

  expression(module, block) {
    const earlier = module.blocks.slice(0, module.blocks.indexOf(block));
    if (earlier.length > 0 && this.chance(0.5))
      return { of: this.pick(earlier), attribute: this.pick(['id', 'output']) };
    return module.name !== 'root' && this.chance(0.4) ? 'var.given' : this.pick(LITERALS);
  }

  insert(module, block) {
    module.blocks.splice(this.below(module.blocks.length + 1), 0, block);
    block.input = this.expression(module, block);
    return block;
  }

  addResource(module) {
    const block = this.insert(module, { name: `r${this.names++}`, repeat: this.pick(REPETITIONS) });
    if (this.chance(0.5)) block.triggers = this.expression(module, block);
    if (this.chance(0.4)) this.changeLifecycle(module, block);
    return block;
  }

  addCall(module) {
    const child = this.modules[this.modules.indexOf(module) + 1];
    if (child) this.insert(module, { name: `m${this.names++}`, child, repeat: this.pick(REPETITIONS) });
  }

  changeLifecycle(module, block) {
    const earlier = this.pick(module.blocks.slice(0, module.blocks.indexOf(block)));
    this.pick([
      () => (block.createFirst = !block.createFirst),
      () => (block.createFirst = !block.createFirst),
      () => (block.ignored = this.pick(['all', '[input]', '[triggers_replace]', '[input["a"]]'])),
      () => (block.dependsOn = earlier),
      () => (block.triggeredBy = earlier && { of: earlier, attribute: this.pick(['', '.id', '.input']) }),
      () => (block.protected = this.chance(0.2)),
    ])();
  }

  move(module, from, to) {
    if (from !== to && this.chance(0.8)) module.statements.push(`moved {\n  from = ${from}\n  to = ${to}\n}`);
  }

  /** Moves a resource down into a module that is called beside it. */
  moveIntoModule(module, block) {
    const call = this.pick(module.blocks.filter(({ child }) => child));
    if (!call || block.child) return;
    module.blocks.splice(module.blocks.indexOf(block), 1);
    call.child.blocks.push(block);
    this.move(module, addressOf(block), `${addressOf(call)}${keysOf(call.repeat)[0] ?? '[0]'}.${addressOf(block)}`);
  }

  edit() {
    const module = this.pick([this.modules[0], ...this.modules.slice(0, 2), this.pick(this.modules)]);
    const block = this.pick(module.blocks);
    if (!block) return void this.addResource(module);
    const from = addressOf(block);
    this.pick([
      () => (block.input = this.expression(module, block)),
      () => (block.input = this.expression(module, block)),
      () => (block.triggers = this.expression(module, block)),
      () => (block.triggers = this.pick(LITERALS)),
      () => this.changeLifecycle(module, block),
      () => (this.chance(0.7) ? this.addResource(module) : this.addCall(module)),
      () => (block.repeat = this.pick(REPETITIONS)),
      () => {
        const key = keysOf(block.repeat).at(-1) ?? '';
        block.repeat = this.pick(REPETITIONS);
        this.move(module, from + key, from + (this.pick(keysOf(block.repeat)) ?? ''));
      },
      () => {
        block.name = block.name[0] + this.names++;
        this.move(module, from, addressOf(block));
      },
      () => this.moveIntoModule(module, block),
      () => {
        module.blocks.splice(module.blocks.indexOf(block), 1);
        if (this.chance(0.3))
          module.statements.push(
            `removed {\n  from = ${from}\n  lifecycle {\n    destroy = ${this.chance(0.3)}\n  }\n}`,
          );
      },
      () => this.insert(module, module.blocks.splice(module.blocks.indexOf(block), 1)[0]),
      () => {
        const added = this.addResource(this.modules[0]);
        const [key] = keysOf(added.repeat);
        if (key !== undefined) this.modules[0].once = `import {\n  to = ${addressOf(added)}${key}\n  id = "given"\n}`;
      },
    ])();
  }

  flags() {
    const block = this.pick(this.modules[0].blocks);
    if (!block || this.chance(0.7)) return [];
    const instance = addressOf(block) + (this.pick(keysOf(block.repeat)) ?? '');
    const replace = block.child ? [] : [`-replace=${instance}`];
    const target = `-target=${this.pick([addressOf(block), instance])}`;
    return this.pick([
      replace,
      replace,
      [target],
      [target],
      ['-destroy'],
      ['-destroy', target],
      ['-refresh-only'],
      ['-refresh=false'],
    ]);
  }
}

/** Each step is `{files, flags}`: the whole configuration, and the options of its plan. */
export function generateSequence(seed) {
  const model = new Model(seed);
  const failingStep = model.below(STEPS * 3);
  return Array.from({ length: STEPS }, (_, step) => {
    for (const module of model.modules) {
      module.once = undefined;
      if (model.chance(0.3)) module.statements = [];
    }
    for (let edits = step === 0 ? 0 : 1 + model.below(4); edits > 0; edits--) model.edit();
    const failing = step === failingStep ? model.pick(model.modules[0].blocks) : undefined;
    return { files: renderFiles(model.modules, failing), flags: step === 0 ? [] : model.flags() };
  });
}
