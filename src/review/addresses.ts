/** Addresses as a plan writes them. They may hold a stack's components, and `[*]` for an unknown key. */
import type { Move } from './result';

export interface Step {
  /** `module.network`, `aws_vpc.main` or `data.aws_region.current`. */
  readonly name: string;
  /** With its brackets; empty if there is none. */
  readonly key: string;
}

export const KEY_PATTERN = String.raw`\[(?:\d+|\*|"(?:[^"\\]|\\.)*")\]`;

const STEP = new RegExp(String.raw`((?:data\.|ephemeral\.)?[^.[]+\.[^.[]+)(${KEY_PATTERN})?(?:\.|$)`, 'gy');

export function stepsOf(address: string): Step[] {
  const steps = Array.from(address.matchAll(STEP), ([, name, key]) => ({ name: name!, key: key ?? '' }));
  return steps.length > 0 && joinSteps(steps) === address ? steps : [{ name: address, key: '' }];
}

const COMPONENT = new RegExp(
  String.raw`^(?:stack\.[^.[]+(?:${KEY_PATTERN})?\.)*component\.[^.[]+(?:${KEY_PATTERN})?(?=\.)`,
);

/** The stack's component instance that an address lies in, which is empty if there is none, and the address within. */
export function splitComponent(address: string): [component: string, local: string] {
  const component = COMPONENT.exec(address)?.[0];
  return component ? [component, address.slice(component.length + 1)] : ['', address];
}

export function joinSteps(steps: readonly Step[]): string {
  return steps.map(({ name, key }) => name + key).join('.');
}

/** The address without any instance key. */
export function declarationOf(address: string): string {
  if (!address.includes('[')) return address;
  return stepsOf(address)
    .map((step) => step.name)
    .join('.');
}

/** The address and all that contain it, outermost first: `module.a`, `module.a[0]`, `module.a[0].x.y`. */
export function containersOf(address: string): string[] {
  let outer = '';
  return stepsOf(address).flatMap(({ name, key }) => {
    const whole = outer + name;
    outer = `${whole}${key}.`;
    return key ? [whole, whole + key] : [whole];
  });
}

/** Terraform moves `a` to `a[0]`, and back, by itself when `count` comes or goes. */
export function isImpliedMove(from: string, to: string): boolean {
  return `${from}[0]` === to || `${to}[0]` === from;
}

/** A block in a component's module knows nothing of the stack. */
export function withinComponent({ from, to }: Move): Move {
  return { from: splitComponent(from)[1], to: splitComponent(to)[1] };
}
