import type { ResourceMode } from '../../../src/runtime/addresses/addresses';
import type { GoProgram, Substitutes } from '../go/program';
import type { Value } from '../go/values';
import type { Block, Replacement } from '../schema/members';

/** One type, as its provider announces it. */
export interface Registration {
  readonly mode: ResourceMode;
  readonly name: string;
  readonly library: 'sdk' | 'framework';
  /** A `*schema.Resource`, or a value that has the framework's methods. */
  readonly implementation: Value;
  /** What the provider does to the type when it registers it. */
  readonly amend?: (block: Block) => Block;
}

export interface Registrations {
  readonly types: Registration[];
  /** If not, the provider may have more. */
  complete: boolean;
}

/** What the extractor has to be told about a provider. */
export interface Provider {
  /** As `hashicorp/aws`. Its source is at `github.com/hashicorp/terraform-provider-aws`. */
  readonly name: string;
  /** For a provider whose types are not found by following its `Provider` function and its framework provider. */
  readonly registrations?: (program: GoProgram, module: string) => Registrations;
  readonly substitutes?: Substitutes;
  /** A rule that holds for all of its resource types. */
  readonly amend?: (block: Block) => Block;
  /** Types that are written with neither library. */
  readonly unreadTypes?: readonly (readonly [ResourceMode, string])[];
  /**
   * Conditions that the extractor cannot work out, and that were read in the source instead. They replace its
   * `sometimes`. A key is a regular expression for a type, a dot, and one for a path.
   */
  readonly settled?: Readonly<Record<string, Replacement>>;
}
