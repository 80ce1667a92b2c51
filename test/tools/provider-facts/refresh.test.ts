import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compare } from '../../../tools/provider-facts/check/compare';
import { readDump } from '../../../tools/provider-facts/check/dumps';
import { AWS } from '../../../tools/provider-facts/providers/aws';
import { extractedFacts, refresh } from '../../../tools/provider-facts/refresh';
import { readIndex } from '../../../tools/provider-facts/tables';
import { scratchDir } from '../../support/files';
import { gitRepository } from '../../support/git';
import { MODULE, extractFrom, sdkProvider } from './sources';

const DEMO = { name: 'example/demo' };
const source = (forceNew) =>
  sdkProvider(
    `Schema: map[string]*schema.Schema{"name": {Type: schema.TypeString, Required: true, ForceNew: ${forceNew}}},`,
  );

describe('a refresh', () => {
  const upstream = gitRepository({ 'go.mod': `module ${MODULE}\n`, 'main.go': source(false) });
  upstream.git('tag', 'v1.9.0');
  const newest = upstream.commit({ 'main.go': source(true), 'main_test.go': 'package main\nfunc thing() {}\n' });
  for (const tag of ['v1.10.0', 'v2.0.0', 'v3.0.0-beta1']) upstream.git('tag', tag);
  const repository = `file://${upstream.dir}`;
  const contents = (dir) => readdirSync(dir).map((name) => [name, readFileSync(join(dir, name))]);

  it('keeps one table for each major version, with its credit, and reports what changed', () => {
    const tables = scratchDir();
    refresh(DEMO, { repository, release: '1.9.0' }, tables);
    expect(refresh(DEMO, { repository, release: '1' }, tables)).toBe(
      '### example/demo 1.10.0, after 1.9.0: 1 types\n- demo_thing.name: replaced never, now always\n',
    );
    refresh(DEMO, { repository }, tables);
    expect(readIndex(tables).map(({ version, file }) => [version, file])).toEqual([
      ['1.10.0', 'demo-1.table'],
      ['2.0.0', 'demo-2.table'],
    ]);
    expect(readFileSync(join(tables, 'CREDITS.txt'), 'utf8')).toContain(
      `example/demo 2.0.0, from ${repository} at ${newest}`,
    );
  });

  it('writes the same bytes from a clone as from a fetch', () => {
    const [fetched, cloned] = [scratchDir(), scratchDir()];
    refresh(DEMO, { repository }, fetched);
    refresh(DEMO, { repository, clone: upstream.dir }, cloned);
    expect(contents(cloned)).toEqual(contents(fetched));
  });

  it('names a release that does not exist', () => {
    expect(() => refresh(DEMO, { repository, release: '7' }, scratchDir())).toThrow('has no tag for version 7.');
  });
});

describe('aws', () => {
  const ROOT = 'github.com/hashicorp/terraform-provider-aws';
  const imports = `import (\n\t"${ROOT}/names"\n\t"${ROOT}/internal/service/sqs"\n\t"example.com/helper/schema"\n)\n`;
  const declarations = [
    ['internal/provider/sdkv2', 'func.servicePackages', 'func servicePackages() []any { return []any{sqs.Service{}} }'],
    ['internal/service/sqs', 'type.Service', 'type Service struct{}'],
    ['internal/service/sqs', 'var.fifo', 'var fifo = "fifo_queue"'],
    ['internal/service/sqs', 'type.entry', 'type entry struct{ TypeName, Factory, Region any }'],
    [
      'internal/service/sqs',
      'method.Service.SDKResources',
      `func (Service) SDKResources() []entry {
	return []entry{{TypeName: "aws_sqs_queue", Region: schema.Region{IsOverrideEnabled: true}, Factory: func() any {
		flag := &schema.Schema{Type: schema.TypeBool, Optional: true}
		return &schema.Resource{Schema: map[string]*schema.Schema{fifo: flag, names.AttrKMSKeyID: flag}}
	}}}
}`,
    ],
  ];
  const asSource = {
    'go.mod': `module ${ROOT}\n`,
    'names/names.go': 'package names\nconst AttrKMSKeyID = "kms_key_id"\n',
    ...Object.fromEntries(
      declarations.map(([dir, name, code]) => [
        `${dir}/${name}.go`,
        `package ${dir.split('/').at(-1)}\n${imports}${code}\n`,
      ]),
    ),
  };
  const asIndex = Object.fromEntries(
    [...declarations, ['internal', 'var.x', 'var x = 1']].map(([dir, name, code]) => [
      `index/${dir}/${name}.goindex`,
      `package ${ROOT}/${dir}\n${imports}${code.replace(/^var /, '\t')}\n`,
    ]),
  );

  it.each([
    ['its source', asSource],
    ['an index of its declarations', asIndex],
  ])('is read from %s', (_, files) => {
    const { dir, git } = gitRepository(files);
    git('tag', 'v6.0.0');
    const { block, readWhole } = extractedFacts(AWS, { clone: dir }).types.managed.get('aws_sqs_queue');
    expect([readWhole, ...block.attributes.keys()]).toEqual([true, 'fifo_queue', 'id', 'kms_key_id', 'region']);
    expect(block.attributes.get('region').replaces).toBe('always');
  });
});

describe('the check against a dump', () => {
  const check = (forceNew, name, dump) =>
    compare(extractFrom(source(forceNew)).facts, readDump(join(scratchDir({ [name]: dump }), name)));

  it.each([
    [
      'schema.json',
      '{"providerSchema":{"resources":{"demo_thing":{"schema":{"name":{"required":true,"forceNew":true}}}}}}',
    ],
    [
      'provider_gen.go',
      'b := []byte(`{"resource_schemas":{"demo_thing":{"block":{"attributes":[{"name":"name","required":true,"force_new":true}]}}}}`)',
    ],
  ])('passes only a table that agrees with %s', (name, dump) => {
    expect(check(true, name, dump)).toMatchObject({
      passed: true,
      differences: [],
      summary: expect.stringContaining('recall 100.00%'),
    });
    expect(check(false, name, dump)).toMatchObject({
      passed: false,
      differences: ['demo_thing.name: replaces never, but ForceNew is true'],
    });
  });
});
