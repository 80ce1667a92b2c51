import { onlyWhen, onlyWhile, surelyWhen, withReplacement, type Block } from '../schema/members';
import type { Provider } from './provider';

/** `labels` and `annotations` are merged with the provider's defaults into an attribute that may replace. */
function withEffectiveLabels(block: Block): Block {
  return ['labels', 'annotations'].reduce((amended, name) => {
    const effective = block.members.get(`effective_${name}`);
    return effective ? withReplacement(amended, [name], effective.replacement) : amended;
  }, block);
}

export const GOOGLE: Provider = {
  name: 'hashicorp/google',
  amend: withEffectiveLabels,
  settled: {
    'google_compute_forwarding_rule.allow_global_access': onlyWhile('load_balancing_scheme', {
      oneOf: ['INTERNAL_MANAGED'],
    }),
    'google_compute_forwarding_rule.target': onlyWhen({
      from: { oneOf: ['*/serviceAttachments/*'] },
      to: { oneOf: ['*/serviceAttachments/*'] },
    }),
    // Only moving the same script to or from `metadata` is exempt.
    'google_compute_instance(_from_template)?.metadata_startup_script': surelyWhen('altered'),
    'google_container_cluster.enable_k8s_beta_apis.enabled_apis': onlyWhen('element-removed'),
    'google_redis_instance.redis_version': onlyWhen('decreased'),
  },
};
