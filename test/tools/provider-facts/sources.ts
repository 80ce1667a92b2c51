/** Small providers in Go, and the facts that the extractor finds in them. */
import { posix } from 'node:path';
import { readTable } from '../../../src/runtime/providers/facts/table';
import { encodeTable } from '../../../tools/provider-facts/encode-table';
import { extract } from '../../../tools/provider-facts/extract';

export const MODULE = 'example.com/terraform-provider-demo';

const SDK = 'github.com/hashicorp/terraform-plugin-sdk/v2/helper';
const FRAMEWORK = 'github.com/hashicorp/terraform-plugin-framework';

/** A provider on the plugin SDK with the one resource `demo_thing`, which has these fields. */
export function sdkProvider(fields: string, declarations = '') {
  return `package main

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"sync"

	"${SDK}/customdiff"
	"${SDK}/schema"
	"${MODULE}/common"
	cloud "example.com/cloud-client/v3"
)

func Provider() *schema.Provider {
	return &schema.Provider{ResourcesMap: map[string]*schema.Resource{"demo_thing": thing()}}
}

func thing() *schema.Resource {
	return &schema.Resource{
		${fields}
	}
}

${declarations}
`;
}

/** The same on the plugin framework. `fields` are those of the resource's schema. */
export function frameworkProvider(fields: string, declarations = '') {
  return `package main

import (
	"${FRAMEWORK}-timeouts/resource/timeouts"
	"${FRAMEWORK}/path"
	"${FRAMEWORK}/resource"
	"${FRAMEWORK}/resource/schema"
	"${FRAMEWORK}/resource/schema/int64default"
	"${FRAMEWORK}/resource/schema/int64planmodifier"
	"${FRAMEWORK}/resource/schema/listplanmodifier"
	"${FRAMEWORK}/resource/schema/planmodifier"
	"${FRAMEWORK}/resource/schema/stringplanmodifier"
	"${FRAMEWORK}/types"
)

type demo struct{}

func (p *demo) Metadata(_, _ any, response *Response) { response.TypeName = "demo" }
func (p *demo) Configure() {}
func (p *demo) DataSources(_ any) []func() any { return nil }
func (p *demo) Resources(_ any) []func() resource.Resource {
	return []func() resource.Resource{func() resource.Resource { return &thing{} }}
}

type named struct{}

func (named) Metadata(_ any, request Request, response *Response) { response.TypeName = request.ProviderTypeName + "_thing" }

type thing struct {
	named
}

func (t *thing) Schema(ctx, _ any, response *Response) {
	response.Schema = schema.Schema{
		${fields}
	}
}

${declarations}
`;
}

export function extractFrom(main: string, { files = {}, provider = {} } = {}) {
  const sources = Object.entries<string>({ 'main.go': main, ...files });
  const readPackage = (path) =>
    sources.filter(([name]) => posix.join(MODULE, posix.dirname(name)) === path).map(([, text]) => text);
  const extraction = extract({ name: 'example/demo', ...provider }, { path: MODULE, readPackage });
  const entry = { source: 'example.com/example/demo', version: '1.0.0', listsAllTypes: extraction.listsAllTypes };
  const facts = readTable(entry, Buffer.from(encodeTable(extraction)));
  const thing = facts.types.managed.get('demo_thing')!;
  return { facts, warnings: extraction.warnings, thing, attributes: Object.fromEntries(thing?.block.attributes ?? []) };
}
