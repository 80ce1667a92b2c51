import { describe, expect, it } from 'vitest';
import {
  BOOL,
  DYNAMIC,
  NUMBER,
  STRING,
  listType,
  mapType,
  objectType,
  setType,
} from '../../../src/language/values/types';
import { extractFrom, frameworkProvider, sdkProvider } from './sources';

describe('the plugin SDK', () => {
  it('gives types, flags and defaults, and adds id and timeouts', () => {
    const { thing, attributes } = extractFrom(
      sdkProvider(`Timeouts: &schema.ResourceTimeout{Create: schema.DefaultTimeout(5)},
		Schema: map[string]*schema.Schema{
			"name":   {Type: schema.TypeString, Required: true, ForceNew: true},
			"size":   {Type: schema.TypeInt, Optional: true, Default: 2 * 0x10},
			"on":     {Type: schema.TypeBool, Optional: true, Default: false, Deprecated: "Use " + "size."},
			"tier":   {Type: schema.TypeString, Optional: true, Default: string(cloud.TierBasic)},
			"token":  {Type: schema.TypeString, Required: true, Sensitive: true, DefaultFunc: schema.EnvDefaultFunc("T", nil)},
			"zones":  {Type: schema.TypeSet, Optional: true, Computed: true, Elem: &schema.Schema{Type: schema.TypeString}},
			"tags":   {Type: schema.TypeMap, Optional: true},
		},`),
    );
    expect(attributes).toMatchObject({
      name: { type: STRING, required: true, replaces: 'always' },
      size: { type: NUMBER, optional: true, default: 32, replaces: 'never' },
      on: { type: BOOL, default: false, deprecated: true },
      tier: { default: undefined, unresolvedDefault: true },
      token: { required: false, optional: true, sensitive: true, unresolvedDefault: true },
      zones: { type: setType(STRING), keptWhenOmitted: true },
      tags: { type: mapType(STRING) },
      id: { optional: true, computed: true },
    });
    expect([...thing.block.blocks.get('timeouts').block.attributes.keys()]).toEqual(['create']);
    expect(thing).toMatchObject({ readWhole: true, legacySdk: true });
  });

  it('tells blocks from attributes that hold objects', () => {
    const { thing, attributes } = extractFrom(
      sdkProvider(
        `Schema: map[string]*schema.Schema{
			"disk":   {Type: schema.TypeList, Required: true, ForceNew: true, MaxItems: 1, Elem: element},
			"rule":   {Type: schema.TypeSet, Optional: true, ConfigMode: schema.SchemaConfigModeAttr, Elem: element},
			"status": {Type: schema.TypeList, Computed: true, Elem: element},
		},`,
        `var element = &schema.Resource{Schema: map[string]*schema.Schema{"size": {Type: schema.TypeInt, Optional: true}}}`,
      ),
    );
    const element = objectType([['size', NUMBER]]);
    const disk = thing.block.blocks.get('disk');
    expect(disk).toMatchObject({
      nesting: 'list',
      minItems: 1,
      maxItems: 1,
      replaces: 'always',
      replacesOnCount: true,
    });
    expect(disk.block.attributes.get('size').replaces).toBe('never');
    expect(attributes.rule.type).toEqual(setType(element));
    expect([...attributes.rule.asBlocks.attributes.keys()]).toEqual(['size']);
    expect(attributes.status.type).toEqual(listType(element));
    expect(attributes.status.asBlocks).toBeUndefined();
  });

  it('follows helpers, constants, loops, copies and switches for unreleased features', () => {
    const common = `package common

const (
	Off = iota
	On
)

const Help = \`
func notADeclaration() {
\`

func Text(level int, options ...func(*schema.Schema)) *schema.Schema {
	s := &schema.Schema{Type: schema.TypeString, Optional: true}
	switch level {
	case On:
		s.ForceNew = true
	}
	for _, option := range options {
		option(s)
	}
	return s
}`.replace('\n', '\nimport "github.com/hashicorp/terraform-plugin-sdk/v2/helper/schema"\n');
    const { thing, attributes } = extractFrom(
      sdkProvider(
        'SchemaFunc: build,',
        `var shared = sync.OnceValue(func() map[string]*schema.Schema {
	return map[string]*schema.Schema{"region": common.Text(common.On), "dropped": common.Text(common.Off)}
})

func build() (result map[string]*schema.Schema) {
	result = maps.Clone(shared())
	delete(result, "dropped")
	for i := 1; i <= 2; i++ {
		result[fmt.Sprintf("key_%d", i)] = common.Text(common.Off, func(s *schema.Schema) { s.Sensitive = i == 2 })
	}
	copied := *result["region"]
	copied.ForceNew = false
	result["backup_region"] = &copied
	if strings.EqualFold(os.Getenv("NEXT_MAJOR"), "true") {
		result["future"] = common.Text(common.Off)
	}
	return
}`,
      ),
      { files: { 'common/text.go': common } },
    );
    expect(Object.keys(attributes)).toEqual(['backup_region', 'id', 'key_1', 'key_2', 'region']);
    expect(attributes).toMatchObject({
      region: { replaces: 'always' },
      backup_region: { replaces: 'never' },
      key_1: { sensitive: false },
      key_2: { sensitive: true },
    });
    expect(thing.readWhole).toBe(true);
  });

  it.each([
    ['a name from a library', 's[cloud.Name] = text'],
    ['a schema from a library', 's["other"] = cloud.Schema()'],
    ['a condition that cannot be decided', 'if cloud.Enabled() { s["other"] = text }'],
    ['a loop over something unknown', 'for _, name := range cloud.Names() { s[name] = text }'],
    ['a function that is missing', 'addMore(s)'],
    ['a map from a library', 'maps.Copy(s, cloud.Schemas())'],
    [
      'a gap in a nested block',
      's["other"] = &schema.Schema{Type: schema.TypeList, Optional: true, Elem: &schema.Resource{Schema: cloud.Schemas()}}',
    ],
  ])('marks a type as not read whole for %s', (_, statement) => {
    const build = `func build() map[string]*schema.Schema {
	text := &schema.Schema{Type: schema.TypeString, Optional: true}
	s := map[string]*schema.Schema{"name": text}
	${statement}
	return s
}`;
    const { thing, attributes, warnings } = extractFrom(sdkProvider('Schema: build(),', build));
    expect(thing.readWhole).toBe(false);
    expect(attributes.name.type).toEqual(STRING);
    expect(warnings).toEqual(['demo_thing (managed) was not read whole']);
  });

  it('vouches for nothing about an attribute that it could not read', () => {
    const { attributes } = extractFrom(sdkProvider('Schema: map[string]*schema.Schema{"x": cloud.Schema()},'));
    expect(attributes.x).toMatchObject({ type: DYNAMIC, required: false, replaces: 'sometimes' });
  });

  it.each([
    ['DiffSuppressFunc: func(_, a, b string, _ any) bool { return strings.EqualFold(a, b) }', 'case'],
    [
      'StateFunc: func(v any) string { return strings.ReplaceAll(strings.ToLower(v.(string)), " ", "") }',
      'case-and-spaces',
    ],
    ['DiffSuppressFunc: cloud.SuppressJsonDiff', 'json'],
    ['DiffSuppressFunc: func(_, a, b string, _ any) bool { return cloud.Same(a, b) }', 'other'],
  ])('finds what %s disregards', (field, normalized) => {
    const source = sdkProvider(
      `Schema: map[string]*schema.Schema{"x": {Type: schema.TypeString, Optional: true, ${field}}},`,
    );
    expect(extractFrom(source).attributes.x.normalized).toBe(normalized);
  });

  it('finds types that register themselves, and says when it may have missed some', () => {
    const provider = (extra) => `package main
import "github.com/hashicorp/terraform-plugin-sdk/v2/helper/schema"
var all = map[string]*schema.Resource{}
func init() { all["demo_thing"] = &schema.Resource{}; ${extra} }
func Provider() *schema.Provider { return &schema.Provider{ResourcesMap: all} }`;
    const { facts } = extractFrom(provider(''));
    expect([facts.listsAllTypes, ...facts.types.managed.keys()]).toEqual([true, 'demo_thing']);
    expect(extractFrom(provider('all[schema.Name()] = nil')).facts.listsAllTypes).toBe(false);
    expect(() => extractFrom('package main')).toThrow('No types were found');
  });
});

describe('the plugin framework', () => {
  it('gives attributes, nested attributes and blocks', () => {
    const { thing, attributes } = extractFrom(
      frameworkProvider(`Attributes: map[string]schema.Attribute{
			"size":   schema.Int64Attribute{Optional: true, Computed: true, Default: int64default.StaticInt64(3)},
			"secret": schema.StringAttribute{Optional: true, Sensitive: true, WriteOnly: true},
			"ports":  schema.MapAttribute{Computed: true, ElementType: types.ListType{ElemType: types.Int64Type}},
			"owner":  schema.SingleNestedAttribute{Required: true, Attributes: map[string]schema.Attribute{
				"name": schema.StringAttribute{Required: true},
			}},
		},
		Blocks: map[string]schema.Block{
			"disk": schema.ListNestedBlock{PlanModifiers: []planmodifier.List{listplanmodifier.RequiresReplace()}},
			"timeouts": timeouts.Block(ctx, timeouts.Opts{Create: true, Delete: true}),
		},`),
    );
    expect(attributes).toMatchObject({
      size: { type: NUMBER, default: 3, keptWhenOmitted: false },
      secret: { sensitive: true, writeOnly: true },
      ports: { type: mapType(listType(NUMBER)), computed: true },
      owner: { type: objectType([['name', STRING]]), nested: { nesting: 'single' } },
    });
    expect(attributes.id).toBeUndefined();
    expect(thing.block.blocks.get('disk')).toMatchObject({ replaces: 'always', replacesOnCount: false });
    expect([...thing.block.blocks.get('timeouts').block.attributes.keys()]).toEqual(['create', 'delete']);
    expect(thing).toMatchObject({ readWhole: true, legacySdk: false });
  });
});
