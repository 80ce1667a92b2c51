/** Generates expressions over the variables `name`, `zones`, `on` and `tags`, and the resource `terraform_data.seed`. */
import fc from 'fast-check';

/** For each type, its forms. A capital letter in angle brackets is a hole for another expression. */
const FORMS = {
  S: [
    ['"a"', '"b"', '"shop"', 'var.name', 'terraform_data.seed.id', 'terraform_data.seed.output'],
    [
      '"${<S>}-${<S>}"',
      'upper(<S>)',
      '(<B> ? <S> : <S>)',
      'try(<M>["a"], <S>)',
      'try(<L>[2], <S>)',
      'lookup(<M>, <S>, <S>)',
      'join(",", <L>)',
      'jsonencode(<M>)',
      'format("%s/%s", <S>, <S>)',
      'coalesce(<S>, <S>, "z")',
      'tostring(length(<L>))',
      'try(tostring(tonumber(<S>)), <S>)',
      '"%{ for x in <L> }${x}${<S>}%{ endfor }"',
      'replace(<S>, "a", <S>)',
      'element(concat(<L>, ["z"]), 1)',
      'yamlencode(<L>)',
      'try(regex("^s.*", <S>), <S>)',
    ],
  ],
  B: [
    ['true', 'false', 'var.on'],
    [
      '(<S> == <S>)',
      '!<B>',
      '(<B> && <B>)',
      '(<B> || <B>)',
      'contains(<L>, <S>)',
      'can(<M>["b"])',
      '(length(<L>) > 1)',
      'startswith(<S>, "s")',
    ],
  ],
  L: [
    ['["a"]', '["a", "b"]', 'var.zones', 'slice(var.zones, 0, 2)'],
    [
      '[<S>, <S>]',
      'concat(<L>, <L>)',
      '[for x in <L> : "${x}${<S>}"]',
      '[for x in <L> : x if x != <S>]',
      'keys(<M>)',
      'values(<M>)',
      'distinct(<L>)',
      '(<B> ? <L> : <L>)',
      'flatten([<L>, <L>])',
      'compact(<L>)',
      '[for x in <L> : { v = x }][*].v',
      'tolist(toset(<L>))',
    ],
  ],
  M: [
    ['{ a = "1" }', '{ b = "x" }', 'var.tags'],
    [
      '{ a = <S>, c = <S> }',
      'merge(<M>, <M>)',
      '{ (<S>) = <S> }',
      '{ for k, v in <M> : k => <S> if <B> }',
      '{ for i, x in <L> : "k${i}" => x }',
    ],
  ],
};

interface Tree {
  readonly pick: number;
  readonly holes: readonly Tree[];
}

export const tree = (depth: number): fc.Arbitrary<Tree> =>
  fc.record({
    pick: fc.noBias(fc.nat(1000)),
    holes: depth === 0 ? fc.constant([]) : fc.array(tree(depth - 1), { minLength: 3, maxLength: 3 }),
  });

/** Fills the holes of `form`. Leaves are numbered as they are written, and the one numbered `edit.leaf` is changed. */
export function fill(form: string, { holes }: Tree, edit: { leaf: number; seen: number }): string {
  let next = 0;
  return form.replace(/<([SBLM])>/g, (_, type) => {
    const hole = holes[next++];
    const [leaves, compounds] = FORMS[type];
    if (hole.holes.length > 0 && hole.pick % 4 > 0) return fill(compounds[hole.pick % compounds.length], hole, edit);
    return leaves[(hole.pick + (edit.seen++ === edit.leaf ? 1 : 0)) % leaves.length];
  });
}
