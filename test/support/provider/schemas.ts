/** The schemas of the test provider, `acme`. Version 6 of the protocol adds nested attributes to them. */
import { NESTINGS } from '../../../src/runtime/providers/plugin/messages';

export const typeBytes = (type: unknown) => Buffer.from(JSON.stringify(type));

/** `flags` are names such as `optional computed`. */
function attribute(name: string, type: unknown, flags = 'optional') {
  return { name, type: typeBytes(type), ...Object.fromEntries(flags.split(' ').map((flag) => [flag, true])) };
}

function nestedAttribute(name: string, nesting) {
  const attributes = [attribute('cidr', 'string', 'required'), attribute('gateway', 'string', 'computed')];
  return { name, optional: true, nested: { nesting: NESTINGS.indexOf(nesting), attributes } };
}

function block(name: string, nesting, ...attributes) {
  return { name, nesting: NESTINGS.indexOf(nesting), block: { attributes } };
}

const ID = attribute('id', 'string', 'computed');
const NAME = attribute('name', 'string', 'required');

function server(protocol: number) {
  const nested = Object.entries({ network: 'single', routes: 'list', peers: 'set', zones: 'map' });
  return {
    attributes: [
      ID,
      NAME,
      attribute('size', 'number', 'optional computed'),
      attribute('note', 'string'),
      attribute('tags', ['map', 'string']),
      attribute('ports', ['set', 'number']),
      attribute('extra', 'dynamic'),
      attribute('password', 'string', 'optional sensitive'),
      attribute('token', 'string', 'computed sensitive'),
      attribute('key_wo', 'string', 'optional writeOnly'),
      attribute('misbehave', 'string'),
      ...(protocol === 6 ? nested.map(([name, nesting]) => nestedAttribute(name, nesting)) : []),
    ],
    blocks: [
      block(
        'disk',
        'list',
        attribute('gb', 'number', 'required'),
        attribute('kind', 'string'),
        attribute('serial', 'string', 'computed'),
      ),
      block('rule', 'set', attribute('port', 'number', 'required'), ID),
      block('user', 'map', attribute('shell', 'string'), attribute('pin', 'string', 'optional sensitive')),
      block('boot', 'single', attribute('image', 'string', 'required')),
      block('limits', 'group', attribute('cpu', 'number')),
      block('hook', 'list', attribute('payload', 'dynamic')),
    ],
  };
}

export function schemasFor(protocol: number) {
  return {
    provider: { block: { attributes: [attribute('region', 'string')] } },
    providerMeta: { block: { attributes: [attribute('module_name', 'string')] } },
    managed: {
      acme_server: { version: 1, block: server(protocol) },
      acme_machine: { block: { attributes: [ID, NAME] } },
      acme_legacy: { block: { attributes: [ID, NAME], blocks: [block('option', 'list', NAME)] } },
    },
    data: { acme_lookup: { block: { attributes: [ID, NAME, attribute('secret', 'string', 'computed sensitive')] } } },
    ephemeral: { acme_lease: { block: { attributes: [NAME, attribute('key', 'string', 'computed')] } } },
  };
}
