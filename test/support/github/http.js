/** An answer other than success, which a route throws. */
export class Refusal extends Error {
  constructor(status, message, headers = {}) {
    super(message);
    Object.assign(this, { status, headers });
  }
}

export function found(thing) {
  if (thing === undefined) throw new Refusal(404, 'Not Found');
  return thing;
}

/** GitHub does not say in which unit it counts, so the stand-in takes the strictest. */
export function limit(field, text, maxBytes) {
  if (Buffer.byteLength(text ?? '') > maxBytes) {
    throw new Refusal(422, `${field} is too long (maximum is ${maxBytes} characters)`);
  }
}

/** Gives a function from a request line to its route, with the path's parameters. */
export function router(routes) {
  const patterns = Object.keys(routes).map((route) => {
    const source = route.replace(/\{(\w+)\}/g, (_, name) => {
      const isGitRef = name === 'ref' && route.includes('/git/');
      return `(?<${name}>${isGitRef ? '.+' : '[^/]+'})`;
    });
    return { route, pattern: new RegExp(`^${source}$`) };
  });
  return (line) => {
    const { route, pattern } = patterns.find((candidate) => candidate.pattern.test(line)) ?? {};
    if (!route) return undefined;
    const groups = Object.entries(pattern.exec(line).groups ?? {});
    return { route, params: Object.fromEntries(groups.map(([name, text]) => [name, decodeURIComponent(text)])) };
  };
}

/** One page of a list, with the header that leads to the next. */
export function paged(items, url) {
  const size = Math.min(Number(url.searchParams.get('per_page') ?? 30), 100);
  const page = Number(url.searchParams.get('page') ?? 1);
  const next = new URL(url);
  next.searchParams.set('page', page + 1);
  return {
    body: items.slice((page - 1) * size, page * size),
    headers: items.length > page * size ? { link: `<${next}>; rel="next"` } : {},
  };
}
