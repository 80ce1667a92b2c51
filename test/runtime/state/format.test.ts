import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { markPaths } from '../../../src/language/values/marks';
import { DYNAMIC, STRING, objectType } from '../../../src/language/values/types';
import { SENSITIVE, mapValue, objectValue, stringValue, tupleValue } from '../../../src/language/values/value';
import { WILDCARD } from '../../../src/runtime/addresses/addresses';
import { parseState } from '../../../src/runtime/state/format/read';
import { serializeState } from '../../../src/runtime/state/format/write';
import { instanceAddressOf as at } from '../../../src/runtime/state/select';
import { scratchDir } from '../../support/files';
import { describeWith } from '../../support/programs';
import { BUILTIN, resourceJson, stateText, terraform } from '../../support/states';

const parse = (text: string) => parseState(text, 'my.tfstate');
const withoutVersion = (text: string) => text.replace(/"terraform_version": ".*"/, '');

describe('the state format', () => {
  it('keeps fields that it does not know, at every level', () => {
    const later = JSON.parse('{"later": {"x": [1]}, "__proto__": "text"}');
    const checked = { object_addr: 'check.c', status: 'fail', failure_messages: ['no'], ...later };
    const text = stateText(
      [resourceJson('a', [{ private: 'AA==', identity_schema_version: 1, identity: { id: 1 }, ...later }], later)],
      {
        outputs: { o: { value: 1, type: 'number', ...later } },
        check_results: [{ object_kind: 'check', config_addr: 'check.c', status: 'fail', objects: [checked], ...later }],
        ...later,
      },
    );
    expect(JSON.parse(serializeState(parse(text)))).toEqual({ ...JSON.parse(text), terraform_version: '1.15.0' });
    expect(serializeState(parse(text)).match(/"__proto__"/g)).toHaveLength(6);
  });

  it('keeps every digit of a number', () => {
    const text = stateText([resourceJson('a', [{ attributes: { n: 'N' } }])]).replace('"N"', '9007199254740993.25');
    expect(serializeState(parse(text))).toContain('"n": 9007199254740993.25');
  });

  it("keeps deposed objects, flat attributes and OpenTofu's provider for each instance", () => {
    const keyed = ['a', 'b'].map((key) => ({ index_key: key, provider: `${BUILTIN}.by["${key}"]` }));
    const text = stateText([
      resourceJson('a', [{ status: 'tainted' }, { deposed: '00000001' }]),
      resourceJson('b', [{ attributes: undefined, attributes_flat: { 'tags.%': '0' } }]),
      resourceJson('c', keyed, { provider: undefined }),
    ]);
    expect(JSON.parse(serializeState(parse(text))).resources).toEqual(JSON.parse(text).resources);
  });

  it('writes a value with its dynamic types and sensitive paths, and reads those paths back', () => {
    const file = parse(stateText([]));
    const input = objectValue([
      ['m', mapValue(STRING, [['k', stringValue('v')]])],
      ['t', tupleValue([stringValue('w')])],
    ]);
    const paths = [
      ['input', 'm', 'k'],
      ['input', 't', 0],
    ];
    const value = markPaths(objectValue([['input', input]]), paths, SENSITIVE);
    const content = { kind: 'value', value, type: objectType([['input', DYNAMIC]]) } as const;
    file.state.setObject(at('terraform_data.a'), { content, provider: BUILTIN, schemaVersion: 0, dependencies: [] });

    const text = serializeState(file);
    const [instance] = JSON.parse(text).resources[0].instances;
    expect(instance.attributes.input.value).toEqual({ m: { k: 'v' }, t: ['w'] });
    expect(instance.sensitive_attributes[0]).toEqual([
      { type: 'get_attr', value: 'input' },
      { type: 'get_attr', value: 'm' },
      { type: 'index', value: { value: 'k', type: 'string' } },
    ]);
    expect(parse(text).state.object(at('terraform_data.a'))?.content).toMatchObject({ sensitivePaths: paths });
  });

  it.each([
    [
      stateText([resourceJson('secret')]).slice(0, -40),
      /^Truncated or damaged state: The state my.tfstate .* ends too early/,
    ],
    ['{"version": 4, "resources": secret}', /^Truncated or damaged state/],
    ['{}', /no valid "version"/],
    [stateText([], { version: 5 }), /my.tfstate has format version 5, which is newer/],
    [stateText([], { version: 3 }), /format version 3, which is older/],
    ['{"serial": 1, "encrypted_data": "secret", "encryption_version": "v0"}', /^Encrypted state: .*engine: tofu/],
    [stateText([resourceJson('a', [{}, {}])]), /lists terraform_data.a twice/],
    [stateText([resourceJson('a', [{ index_key: true }])]), /no valid "index_key"/],
    [stateText([resourceJson('a', [{}], { module: 'a.b' })]), /no valid "module"/],
    [stateText([], { outputs: { o: { value: 'secret', type: 'number' } } }), /output "o" has no valid "value"/],
  ])('refuses what it cannot read, and quotes none of it (%#)', (text, message) => {
    expect(() => parse(text)).toThrow(message);
    expect(() => parse(text)).not.toThrow(/secret/);
  });
});

describe('a state in memory', () => {
  it('deposes an object without touching its clone, and drops a resource that has none left', () => {
    const { state } = parse(stateText([resourceJson('a')]));
    const address = at('terraform_data.a');
    const copy = state.clone();
    const key = state.depose(address);
    expect([state.object(address), state.object(address, key)]).toEqual([undefined, copy.object(address)]);
    state.setObject(address, undefined, key);
    expect([state.isEmpty, copy.isEmpty]).toEqual([true, false]);
  });

  it('is written afresh after each change to a resource', () => {
    const file = parse(stateText([resourceJson('a', [{ index_key: 0 }, { index_key: 1 }])]));
    const [first, second] = [at('terraform_data.a[0]'), at('terraform_data.a[1]')];
    const written = () => JSON.parse(serializeState(file)).resources[0].instances;
    expect(written()).toHaveLength(2);
    file.state.removeInstance(first);
    expect(written()).toMatchObject([{ index_key: 1 }]);
    file.state.setObject(second, { ...file.state.object(second)!, tainted: true });
    expect(written()).toMatchObject([{ status: 'tainted' }]);
  });

  it('holds a placeholder, which can never be written', () => {
    const file = parse(stateText([resourceJson('a')]));
    const address = at('terraform_data.a');
    file.state.moveInstance(address, { ...address, key: WILDCARD });
    expect(file.state.object({ ...address, key: WILDCARD })).toBeDefined();
    expect(() => serializeState(file)).toThrow('terraform_data.a[*] is not wholly known');
  });
});

describeWith('terraform', "Terraform's own state", () => {
  it('is written back byte for byte', async () => {
    const dir = scratchDir({
      'm/main.tf': 'resource "terraform_data" "in" { count = 11 }',
      'main.tf': `
        resource "terraform_data" "a" {
          input = { m = tomap({ k = sensitive("<x>") }), n = 12345678901234567890.5, e = [], u = "é" }
          lifecycle {
            create_before_destroy = true
            postcondition {
              condition     = self.id != ""
              error_message = "It has no id."
            }
          }
        }
        module "m" {
          source     = "./m"
          for_each   = toset(["a \\"b\\"", "c"])
          depends_on = [terraform_data.a]
        }
        output "o" { value = { a = tolist([1]), c = toset([]), d = null } }`,
    });
    await terraform(dir, 'get');
    expect(await terraform(dir, 'apply -auto-approve')).toMatchObject({ code: 0 });
    const text = readFileSync(join(dir, 'terraform.tfstate'), 'utf8');
    expect(withoutVersion(serializeState(parse(text)))).toBe(withoutVersion(text));
  });
});
