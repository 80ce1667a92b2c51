import { Visitor } from 'rolldown/utils';

/**
 * In Node 20, `{ ...a, more }` gives every result a hidden class of its own. That makes it several times slower, and
 * slows all code that reads the result. `{ ...null, ...a, more }` means the same and shares one class, so the bundle
 * gets that form, and the source can stay as one would write it.
 */
export const spreadPlugin = {
  name: 'shared-hidden-classes',
  renderChunk(code, { moduleIds }) {
    if (moduleIds.every((id) => id.includes('node_modules'))) return null;
    const cuts = [];
    new Visitor({
      ObjectExpression({ properties }) {
        if (properties.length > 1 && properties[0].type === 'SpreadElement') cuts.push(properties[0].start);
      },
    }).visit(this.parse(code));
    cuts.sort((a, b) => a - b);
    return [0, ...cuts].map((start, index) => code.slice(start, cuts[index])).join('...null, ');
  },
};
