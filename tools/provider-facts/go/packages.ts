/**
 * The declarations of Go packages, by name. A provider has millions of lines, of which its schemas are a small part, so
 * files are only cut into declarations here, and each declaration is parsed when it is first needed.
 */
import { child, childrenIn, parse, type Node } from './syntax';

/** Gives the texts of a package's files, without its tests. None for a package outside the source. */
export type PackageReader = (importPath: string) => readonly string[];

export interface GoFile {
  readonly package: GoPackage;
  readonly imports: () => readonly Import[];
}

interface Import {
  readonly alias?: string;
  readonly path: string;
}

export interface Declaration {
  readonly kind: 'func' | 'type' | 'var' | 'const';
  readonly name: string;
  readonly file: GoFile;
  /** The function, or the one specification of a group that declares the name. */
  readonly node: () => Node;
  /** In a group of constants: its place, and the specification whose expressions it repeats. */
  readonly iota?: number;
  readonly repeats?: Node;
}

/** Comments and literals are matched only to be stepped over. Formatted code starts a declaration in column 1. */
const DECLARATION_START =
  /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`|^(package|import|func|type|var|const)\b/gm;
const FUNCTION_HEAD = /^func\s*(?:\(\s*(?:\w+\s+)?\*?(\w+)[^)]*\)\s*)?(\w+)/;
const SINGLE_NAME = /^\w+\s+(\w+)[\s[]/;
const NEEDS_BUILD_TAG = /^\/\/go:build [^!]/m;

const UNREADABLE: Node = { type: 'ERROR', field: null, text: '', children: [] };

export class GoPackage {
  /** What its `package` clauses say. Empty for a package outside the source. */
  name = '';
  readonly declarations = new Map<string, Declaration>();
  /** By the name of the receiver's type, then by their own. */
  readonly methods = new Map<string, Map<string, Declaration>>();
  readonly initializers: Declaration[] = [];
  readonly files: GoFile[] = [];

  constructor(
    readonly path: string,
    texts: readonly string[],
  ) {
    for (const text of texts) if (!NEEDS_BUILD_TAG.test(text.slice(0, 500))) this.addFile(text);
  }

  private addFile(text: string): void {
    const importSources: string[] = [];
    const file = { package: this, imports: once(() => importSources.flatMap(readImports)) };
    this.files.push(file);
    const starts: RegExpExecArray[] = [];
    for (const match of text.matchAll(DECLARATION_START)) if (match[1]) starts.push(match);
    for (const [index, start] of starts.entries()) {
      const source = text.slice(start.index, starts[index + 1]?.index);
      const keyword = start[1] as Declaration['kind'] | 'package' | 'import';
      if (keyword === 'package') this.name ||= /^package (?:\S*\/)?(\w+)/.exec(source)![1]!;
      else if (keyword === 'func') this.addFunction(source, file);
      else if (keyword === 'import') importSources.push(source);
      else this.addNames(keyword, source, file);
    }
  }

  private addFunction(source: string, file: GoFile): void {
    const [, receiver, name = ''] = FUNCTION_HEAD.exec(source) ?? [];
    const declaration: Declaration = {
      kind: 'func',
      name,
      file,
      node: once(() => parse(source).children[0] ?? UNREADABLE),
    };
    if (receiver)
      this.methods.set(receiver, (this.methods.get(receiver) ?? new Map<string, Declaration>()).set(name, declaration));
    else if (name === 'init') this.initializers.push(declaration);
    else this.declarations.set(name, declaration);
  }

  private addNames(kind: Declaration['kind'], source: string, file: GoFile): void {
    const specifications = once(() =>
      (parse(source).children[0]?.children ?? []).filter(({ type }) => /_(spec|alias)$/.test(type)),
    );
    const single = SINGLE_NAME.exec(source)?.[1];
    if (single) {
      this.declarations.set(single, {
        kind,
        name: single,
        file,
        node: () => specifications()[0] ?? UNREADABLE,
        iota: 0,
      });
      return;
    }
    let repeats: Node | undefined;
    for (const [iota, specification] of specifications().entries()) {
      if (kind === 'const' && child(specification, 'value')) repeats = specification;
      for (const { text: name } of childrenIn(specification, 'name')) {
        this.declarations.set(name, { kind, name, file, node: () => specification, iota, repeats });
      }
    }
  }
}

function readImports(source: string): Import[] {
  return Array.from(source.matchAll(/^(?:import)?[\s(]*(?:([\w.]+) +)?"(.+?)"/gm), ([, alias, path]) => ({
    alias,
    path: path!,
  }));
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}

/** The name that a package outside the source goes by, as far as its path tells. */
export function conventionalName(importPath: string): string {
  return importPath.replace(/[/.]v\d+$/, '').replace(/^.*[/-]/, '');
}
