/** Why a command is not carried out, and what to do next. The message is Markdown, and becomes the reply. */
export class Refusal extends Error {}
