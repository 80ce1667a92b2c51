/** The checks that a review case can make of the JSON report and of the comment. */
export function checker(jsonText: string, comment: string) {
  const report = JSON.parse(jsonText);
  const { projects } = report;
  const unpreviewed = report.unpreviewed.map(({ path }) => path);
  const doubted = projects.flatMap((project) => project.possible_destroys.map(({ address }) => address));
  const moves = projects.flatMap((project) => project.suggested_moves.map(({ from, to }) => `${from} ${to}`));
  const changes = projects
    .flatMap(({ plan }) => [
      ...(plan?.resource_changes ?? []),
      ...(plan?.deferred_changes ?? []).map((entry) => entry.resource_change),
    ])
    .map(({ address, change: { actions } }) => ({ address, action: actions.length === 2 ? 'replace' : actions[0] }))
    .filter(({ action }) => action !== 'no-op' && action !== 'read');

  const among = (texts: string[], pattern: string) => texts.some((text) => new RegExp(pattern).test(text));
  const addresses = (...actions: string[]) =>
    changes.filter(({ action }) => actions.length === 0 || actions.includes(action)).map(({ address }) => address);
  const count = (text: string, pattern: string) => text.match(new RegExp(pattern, 'gi'))?.length ?? 0;
  const lines = comment.trimEnd().split('\n');
  const checks: Record<string, (argument: string) => boolean> = {
    not: (check) => !holds(check),
    passes: () => report.passed,
    fails: () => !report.passed,
    quiet: () => report.passed && changes.length + doubted.length + unpreviewed.length === 0,
    create: (pattern) => among(addresses('create'), pattern),
    update: (pattern) => among(addresses('update'), pattern),
    replace: (pattern) => among(addresses('replace'), pattern),
    delete: (pattern) => among(addresses('delete'), pattern),
    change: (pattern) => among(addresses(), pattern),
    'may-destroy': (pattern) => among([...addresses('delete', 'replace'), ...doubted], pattern),
    unpreviewed: (pattern) => among(unpreviewed, pattern),
    suggests: (pattern) => among(moves, pattern),
    says: (pattern) => count(comment, pattern) > 0,
    once: (pattern) => count(comment, pattern) === 1,
    headline: (pattern) => count(lines[0], pattern) > 0,
    unfolded: (pattern) => count(comment.replace(/<details>.*?<\/details>/gs, ''), pattern) > 0,
    hides: (text) => !(comment + jsonText).includes(text),
    lines: (most) => lines.length <= Number(most),
    width: (most) => lines.every((line) => line.length <= Number(most)),
  };

  function holds(check: string): boolean {
    if (check.includes(' OR ')) return check.split(' OR ').some(holds);
    const [word, ...rest] = check.split(' ');
    return checks[word](rest.join(' '));
  }
  return holds;
}
