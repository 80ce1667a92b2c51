import type { Node, ParsedNode, Scalar, YAMLError, YAMLMap } from 'yaml';
import { LimitExceeded, checkLimit } from '../../limits';
import { Mismatch, convert } from '../../values/convert';
import { DYNAMIC, STRING } from '../../values/types';
import {
  NULL,
  isMapping,
  isSequence,
  isWhollyKnown,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  type Value,
} from '../../values/value';
import type { FunctionEnvironment } from '../environment';
import { FunctionError, QuotingError, type FunctionGroup } from '../function';
import { onDemand } from '../on-demand';
import { NULL_OR_UNKNOWN, anyParameter, ofStrings } from '../parameters';
import { encodeYaml } from './yaml-encode';
import { CORE_TAG, resolveScalar } from './yaml-scalars';

const library = onDemand(() => import('yaml'));

const MERGE_KEY = '<<';

export function yamlFunctions({ mode }: FunctionEnvironment): FunctionGroup {
  return {
    yamlencode: {
      parameters: [anyParameter('value', NULL_OR_UNKNOWN)],
      returns: STRING,
      mayReturnNull: mode !== 'preview',
      run: ([value]: readonly [Value]) =>
        isWhollyKnown(value) ? stringValue(encodeYaml(value)) : unknownValue(STRING),
    },
    // OpenTofu merges a list of mappings too, and a preview does not know which program will apply.
    yamldecode: ofStrings(['src'], DYNAMIC, (text) => new YamlReader(text, mode === 'preview').read()),
  };
}

class YamlReader {
  /** `undefined` while the anchored node is itself being read. */
  private readonly anchors = new Map<string, Value | undefined>();
  private readonly yaml = library();

  constructor(
    private readonly text: string,
    private readonly mergesLists: boolean,
  ) {}

  read(): Value {
    const options = {
      schema: 'failsafe',
      uniqueKeys: false,
      merge: false,
      prettyErrors: false,
      resolveKnownTags: false,
    };
    const [document, second] = this.yaml.parseAllDocuments(this.text, options);
    if (!document) throw new FunctionError('the YAML text holds no document', 0);
    if (second) throw new FunctionError('the YAML text must hold a single document', 0);
    const fault = document.errors.find((error) => !isTolerated(error));
    if (fault?.code === 'RESOURCE_EXHAUSTION') throw new LimitExceeded('nesting');
    if (fault) throw new QuotingError(this.at(fault.pos[0], 'is not valid'), fault.message, 0);
    const { explicit, version } = document.directives.yaml;
    if (explicit && version !== '1.1') throw new FunctionError('a %YAML directive must name version 1.1', 0);
    return this.node(document.contents, 1);
  }

  private at(offset: number, problem: string): string {
    return `line ${this.text.slice(0, offset).split('\n').length} of the YAML text ${problem}`;
  }

  private fault(node: Node, problem: string): FunctionError {
    return new FunctionError(this.at(node.range?.[0] ?? 0, problem), 0);
  }

  private node(node: ParsedNode | null, depth: number): Value {
    if (!node) return NULL;
    checkLimit('nesting', depth);
    if (this.yaml.isAlias(node)) {
      const value = this.anchors.get(node.source);
      if (value) return value;
      throw this.fault(
        node,
        this.anchors.has(node.source) ? 'refers to an anchor from inside it' : 'refers to no anchor',
      );
    }
    if (node.anchor) this.anchors.set(node.anchor, undefined);
    const value = this.yaml.isScalar(node) ? this.scalar(node) : this.collection(node, depth);
    if (node.anchor) this.anchors.set(node.anchor, value);
    return value;
  }

  private scalar(node: Scalar.Parsed): Value {
    const written = node.type === 'QUOTE_DOUBLE' ? this.text.slice(node.range[0], node.range[1]) : '';
    if (written.includes('\\/') && written.replaceAll('\\\\', '').includes('\\/')) {
      throw this.fault(node, 'has the escape \\/, which YAML 1.1 lacks');
    }
    return resolveScalar(node.source, node.tag, node.type === 'QUOTE_DOUBLE' || node.type === 'QUOTE_SINGLE');
  }

  private collection(node: Exclude<ParsedNode, Scalar.Parsed | { source: string }>, depth: number): Value {
    const isMap = this.yaml.isMap(node);
    if (node.tag && node.tag !== CORE_TAG + (isMap ? 'map' : 'seq')) throw this.fault(node, 'has an unsupported tag');
    return isMap ? this.mapping(node, depth) : tupleValue(node.items.map((item) => this.node(item, depth + 1)));
  }

  private mapping(node: YAMLMap.Parsed, depth: number): Value {
    const entries = new Map<string, Value>();
    for (const pair of node.items) {
      const key = convert(this.node(pair.key, depth + 1), STRING);
      if (key instanceof Mismatch || key.kind !== 'string')
        throw this.fault(pair.key ?? node, 'has a key that is not a string');
      const value = this.node(pair.value, depth + 1);
      if (key.value !== MERGE_KEY) {
        entries.set(key.value, value);
        continue;
      }
      for (const merged of this.mergesLists && isSequence(value) ? value.items.toReversed() : [value]) {
        if (!isMapping(merged)) throw this.fault(pair.key, 'merges something other than a mapping');
        for (const [name, entry] of merged.entries) entries.set(name, entry);
      }
    }
    return objectValue(entries);
  }
}

/** Terraform's parser is less strict than the library, which still reads these as meant. */
function isTolerated({ message }: YAMLError): boolean {
  return message.startsWith('Comments must be separated');
}
