import { quoteString } from '../../language/syntax/characters';
import { compareText } from '../../language/text';

/** The key of a placeholder, which stands for any number of instances. It prints as `[*]`. */
export const WILDCARD = Symbol('any instance');

/** `undefined` where there is neither `count` nor `for_each`. */
export type InstanceKey = undefined | number | string | typeof WILDCARD;

export interface ModuleStep {
  readonly name: string;
  readonly key: InstanceKey;
}

/** A module instance; empty for the root module. */
export type ModulePath = readonly ModuleStep[];

export type ResourceMode = 'managed' | 'data' | 'ephemeral';

/** A resource as its own module names it. */
export interface ResourceName {
  readonly mode: ResourceMode;
  readonly type: string;
  readonly name: string;
}

export interface ResourceAddress extends ResourceName {
  /** The address of a stack's component instance. Set only for showing: no module or state knows it. */
  readonly component?: string;
  readonly module: ModulePath;
}

export interface InstanceAddress extends ResourceAddress {
  readonly key: InstanceKey;
}

export function formatKey(key: InstanceKey): string {
  if (key === undefined) return '';
  return `[${key === WILDCARD ? '*' : typeof key === 'number' ? key : quoteString(key)}]`;
}

const formattedModules = new WeakMap<ModulePath, string>();

export function formatModule(module: ModulePath): string {
  if (module.length === 0) return '';
  let text = formattedModules.get(module);
  if (text === undefined) {
    text = module.map(({ name, key }) => `module.${name}${formatKey(key)}`).join('.');
    formattedModules.set(module, text);
  }
  return text;
}

/** Puts the module's address, if it has one, before a local one. */
export function inModule(module: ModulePath, local: string): string {
  return module.length === 0 ? local : `${formatModule(module)}.${local}`;
}

export function formatResourceName({ mode, type, name }: ResourceName): string {
  return mode === 'managed' ? `${type}.${name}` : `${mode}.${type}.${name}`;
}

export function formatResource(address: ResourceAddress): string {
  const local = inModule(address.module, formatResourceName(address));
  return address.component === undefined ? local : `${address.component}.${local}`;
}

export function formatInstance(address: InstanceAddress): string {
  return formatResource(address) + formatKey(address.key);
}

/** The address of the declaration, with no instance key at any level: the form of a dependency in state. */
export function formatDeclaration(address: ResourceAddress): string {
  let calls = '';
  for (const { name } of address.module) calls += `module.${name}.`;
  return calls + formatResourceName(address);
}

export function isPlaceholder({ module, key }: InstanceAddress): boolean {
  return key === WILDCARD || module.some((step) => step.key === WILDCARD);
}

const KEY_ORDER = ['undefined', 'number', 'string', 'symbol'];

export function compareKeys(a: InstanceKey, b: InstanceKey): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  return KEY_ORDER.indexOf(typeof a) - KEY_ORDER.indexOf(typeof b);
}

/** Shallower modules come first. */
export function compareModules(a: ModulePath, b: ModulePath): number {
  if (a === b || a.length !== b.length) return a.length - b.length;
  for (let index = 0; index < a.length; index++) {
    const order = compareText(a[index]!.name, b[index]!.name) || compareKeys(a[index]!.key, b[index]!.key);
    if (order !== 0) return order;
  }
  return 0;
}

export function compareResources(a: ResourceAddress, b: ResourceAddress): number {
  return (
    compareModules(a.module, b.module) ||
    compareText(a.mode, b.mode) ||
    compareText(a.type, b.type) ||
    compareText(a.name, b.name)
  );
}

/** The order in which plans and states list instances. */
export function compareInstances(a: InstanceAddress, b: InstanceAddress): number {
  return compareResources(a, b) || compareKeys(a.key, b.key);
}
