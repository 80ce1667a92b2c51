/** The comment for a change of state whose run died. `what` names it, in Markdown. */
export function interruptionNotice(what: string): string {
  return [
    '### Interrupted',
    `Planwright stopped during ${what}. It will not run it again. Some of its changes may have been made.`,
    '1. Check that the state is not still locked. Once no engine is running, `terraform force-unlock` frees it.\n' +
      '2. Check for objects that were being created and are not in the state. Import or delete them.\n' +
      '3. Comment `/plan` to see what is left, and `/apply` once that is approved.',
  ].join('\n\n');
}
