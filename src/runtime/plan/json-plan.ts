/** The content of `terraform show -json PLAN`: what every engine yields, and all that a review needs of a plan. */
import type { Json } from '../../language/values/json-text';

export type { Json };

/** Mirrors a value's structure, with `true` at each flagged place. */
export type JsonFlags = boolean | readonly JsonFlags[] | { readonly [key: string]: JsonFlags };

export interface JsonChange {
  /** Strings, because a newer Terraform may know actions that we do not. */
  readonly actions: readonly string[];
  /**
   * A preview writes a symbolic term as its source text, with absolute addresses: `"${aws_s3_bucket.logs.arn}/*"`.
   * It sets `after_unknown` there only if the term is new or changed, which it can be while its text stays the same.
   */
  readonly before?: Json;
  readonly after?: Json;
  readonly after_unknown?: JsonFlags;
  readonly before_sensitive?: JsonFlags;
  readonly after_sensitive?: JsonFlags;
  readonly replace_paths?: readonly (readonly (string | number)[])[];
  readonly importing?: { readonly id?: string; readonly identity?: Json; readonly unknown?: boolean };
  readonly generated_config?: string;
}

export interface JsonResourceChange {
  /** A placeholder for an unknown number of instances has `[*]` for a key. */
  readonly address: string;
  readonly previous_address?: string;
  readonly module_address?: string;
  readonly mode: string;
  readonly type: string;
  readonly name: string;
  readonly index?: string | number;
  readonly provider_name?: string;
  readonly deposed?: string;
  readonly change: JsonChange;
  readonly action_reason?: string;
}

export interface JsonDeferredChange {
  readonly reason: string;
  readonly resource_change: JsonResourceChange;
}

export interface JsonPlan {
  readonly format_version: string;
  readonly terraform_version?: string;
  readonly resource_changes?: readonly JsonResourceChange[];
  readonly resource_drift?: readonly JsonResourceChange[];
  readonly deferred_changes?: readonly JsonDeferredChange[];
  readonly output_changes?: Readonly<Record<string, JsonChange>>;
  readonly applyable?: boolean;
  readonly complete?: boolean;
  readonly errored?: boolean;
  readonly timestamp?: string;
  readonly action_invocations?: readonly Json[];
  readonly relevant_attributes?: readonly Json[];
  readonly checks?: readonly Json[];
  /** These four repeat values, sensitive ones too, and are dropped when a plan is redacted. */
  readonly variables?: Json;
  readonly planned_values?: Json;
  readonly prior_state?: Json;
  readonly configuration?: Json;
}
