import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { planFacts, stateFacts, withoutIds } from './facts.js';

/** Plans and applies each step in `dir`. `run(args, dir)` runs a command line, and gives its `code` and `stdout`. */
export async function playSequence(steps, dir, run) {
  const results = [];
  for (const { files, flags } of steps) {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(dir, path)), { recursive: true });
      writeFileSync(join(dir, path), text);
    }
    const result = { planned: (await run(['plan', '-json', '-out=plan.out', ...flags], dir)).code === 0 };
    if (result.planned) {
      result.plan = planFacts(JSON.parse((await run(['show', '-json', 'plan.out'], dir)).stdout));
      result.applied = (await run(['apply', '-json', 'plan.out'], dir)).code === 0;
      result.state = stateFacts(dir);
    }
    results.push(result);
  }
  return withoutIds(results, dir);
}
