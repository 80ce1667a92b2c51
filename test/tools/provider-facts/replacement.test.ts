import { describe, expect, it } from 'vitest';
import { givenArgument, replacementFor } from '../../../src/runtime/providers/facts/replace-conditions';
import { ALWAYS, onlyWhen } from '../../../tools/provider-facts/schema/members';
import { extractFrom, frameworkProvider, sdkProvider } from './sources';

/** Each edit is `[before, after, what it does]`. */
function expectEdits(facts, edits) {
  expect(edits.map(([before, after]) => [before, after, replacementFor(facts, before, after)])).toEqual(edits);
}

function customized(customizeDiff: string, provider = {}) {
  const fields = `CustomizeDiff: ${customizeDiff},
		Schema: map[string]*schema.Schema{
			"name":  {Type: schema.TypeString, Optional: true},
			"size":  {Type: schema.TypeInt, Optional: true},
			"fresh": {Type: schema.TypeBool, Optional: true},
			"image": {Type: schema.TypeString, Optional: true, Computed: true, ForceNew: true},
			"disk":  {Type: schema.TypeList, Optional: true, Elem: &schema.Resource{Schema: map[string]*schema.Schema{
				"kind": {Type: schema.TypeString, Optional: true},
			}}},
		},`;
  return extractFrom(sdkProvider(fields), { provider });
}

const ifChange = (key, condition) =>
  `customdiff.ForceNewIfChange("${key}", func(_, old, new, _ any) bool { return ${condition} })`;
const inline = (body) => `func(_ any, d *schema.ResourceDiff, meta any) error {\n${body}\nreturn nil\n}`;

describe('CustomizeDiff', () => {
  it('finds that a size replaces only when it shrinks', () => {
    const { attributes } = customized(`customdiff.All(${ifChange('size', 'new.(int) < old.(int)')})`);
    expectEdits(attributes.size, [
      [10, 20, 'never'],
      [20, 10, 'always'],
      [null, 10, 'never'],
      [10, null, 'always'],
    ]);
    expect(attributes.name.replaces).toBe('never');
  });

  it('finds the values between which an edit replaces', () => {
    const { attributes } = customized(ifChange('name', 'old == "premium" && new != "ultra"'));
    expectEdits(attributes.name, [
      ['premium', 'basic', 'always'],
      ['premium', null, 'always'],
      ['premium', 'ultra', 'never'],
      ['basic', 'premium', 'never'],
      ['a', 'b', 'never'],
    ]);
  });

  it('leaves in doubt what depends on more than it can work out', () => {
    const { attributes } = customized(ifChange('name', 'old != "" && strings.HasPrefix(new.(string), "x")'));
    expectEdits(attributes.name, [
      ['a', 'b', 'sometimes'],
      [null, 'b', 'never'],
    ]);
  });

  it('is in doubt after a return that may have been taken, but not after an error', () => {
    const after = (exit) =>
      customized(
        inline(`if cloud.Ask(meta) {\nreturn ${exit}\n}\nif d.HasChange("name") {\nreturn d.ForceNew("name")\n}`),
      );
    expect(after('nil').attributes.name.replaces).toBe('sometimes');
    expect(after('fmt.Errorf("no")').attributes.name.replaces).toBe('always');
  });

  it('finds the argument that switches replacement on', () => {
    const { name } = customized(
      'customdiff.ForceNewIf("name", func(_ any, d *schema.ResourceDiff, _ any) bool { return d.Get("fresh").(bool) })',
    ).attributes;
    expect(name.prerequisite.argument).toBe('fresh');
    const given = [
      [true, true],
      [null, false],
      [false, true],
    ].map(([before, after]) => givenArgument(name, before, after).replaces);
    expect(given).toEqual(['always', 'never', 'sometimes']);
  });

  it('follows a path that is put together in a loop', () => {
    const { thing } = customized(
      inline('for i := 0; i < d.Get("disk.#").(int); i++ {\nd.ForceNew(fmt.Sprintf("disk.%d.kind", i))\n}'),
    );
    expect(thing.block.blocks.get('disk').block.attributes.get('kind').replaces).toBe('sometimes');
  });

  it('sees that an edit replaces by making unknown an attribute that does', () => {
    const { attributes } = customized(
      'customdiff.ComputedIf("image", func(_ any, d *schema.ResourceDiff, _ any) bool { return d.HasChange("name") })',
    );
    expect([attributes.name.replaces, attributes.size.replaces]).toEqual(['always', 'never']);
  });

  it('warns of a path that it cannot work out, unless the type is settled', () => {
    const unplaced = inline('d.ForceNew(cloud.Key())');
    expect(customized(unplaced).warnings).toEqual(['demo_thing may be replaced for "*", which is no known path']);
    const { warnings, attributes } = customized(unplaced, { settled: { 'demo_\\w+.name': ALWAYS } });
    expect([warnings, attributes.name.replaces]).toEqual([[], 'always']);
  });

  it('lets what was settled override only a doubt', () => {
    const settled = { 'demo_thing.(name|size|image)': onlyWhen('cleared') };
    const { attributes } = customized(ifChange('name', 'cloud.Ask()'), { settled });
    expect(attributes).toMatchObject({
      name: { certainWhen: ['cleared'] },
      size: { replaces: 'never' },
      image: { replaces: 'always' },
    });
  });
});

describe('plan modifiers', () => {
  const { attributes } = extractFrom(
    frameworkProvider(
      `Attributes: map[string]schema.Attribute{
			"kept":       schema.StringAttribute{Optional: true, PlanModifiers: []planmodifier.String{stringplanmodifier.UseStateForUnknown()}},
			"configured": schema.StringAttribute{Optional: true, PlanModifiers: []planmodifier.String{stringplanmodifier.RequiresReplaceIfConfigured()}},
			"own":        schema.StringAttribute{Optional: true, PlanModifiers: []planmodifier.String{onceSet{}}},
			"size":       schema.Int64Attribute{Required: true, PlanModifiers: []planmodifier.Int64{int64planmodifier.RequiresReplaceIf(shrinks, "", "")}},
			"whole":      schema.StringAttribute{Optional: true},
		},`,
      `type onceSet struct{}

func (onceSet) PlanModifyString(_ any, request Request, response *Response) {
	if request.StateValue.IsNull() || request.PlanValue.Equal(request.StateValue) {
		return
	}
	response.RequiresReplace = true
}

func shrinks(_ any, request Request, response *Response) {
	response.RequiresReplace = request.PlanValue.ValueInt64() < request.StateValue.ValueInt64()
}

func (t *thing) ModifyPlan(ctx any, request Request, response *Response) {
	var model struct{ Whole string }
	request.Plan.Get(ctx, &model)
	if model.Whole != "" {
		response.RequiresReplace = append(response.RequiresReplace, path.Root("whole"))
	}
}`,
    ),
  );

  it.each([
    ['kept', [['a', 'b', 'never']]],
    [
      'configured',
      [
        ['a', 'b', 'always'],
        ['a', null, 'never'],
      ],
    ],
    [
      'own',
      [
        [null, 'a', 'never'],
        ['a', 'b', 'always'],
        ['a', null, 'always'],
      ],
    ],
    [
      'size',
      [
        [1, 2, 'never'],
        [2, 1, 'always'],
      ],
    ],
    ['whole', [['a', 'b', 'sometimes']]],
  ])('are followed for %s', (name, edits) => expectEdits(attributes[name], edits));
});
