/** A version or ref that its host says does not exist, which no credential or network would mend. */
export class ModuleMissing extends Error {}
