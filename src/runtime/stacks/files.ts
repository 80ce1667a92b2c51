/** The names of a stack's files. It imports nothing, so that looking for a stack loads none of the code for one. */

export function isComponentFile(path: string): boolean {
  return /(?:^|\/)[^./][^/]*\.tf(?:component|stack)\.(?:hcl|json)$/.test(path);
}

export function isDeploymentFile(path: string): boolean {
  return /(?:^|\/)[^./][^/]*\.tfdeploy\.(?:hcl|json)$/.test(path);
}

export function isStackFile(path: string): boolean {
  return isComponentFile(path) || isDeploymentFile(path);
}
