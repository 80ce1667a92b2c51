/** Plays a recorded scenario in process, and reduces what happened to the facts that the recording holds. */
import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { planFacts, stateFacts, withoutIds } from '../../bench/facts.js';
import { runInProcess } from './cli';
import { scratchDir, writeFiles } from './files';

export const SCENARIOS = join(import.meta.dirname, '../conformance/scenarios');

/** Each is `TOPIC/NAME`. */
export function scenarioNames() {
  const files = readdirSync(SCENARIOS, { recursive: true, encoding: 'utf8' });
  return files
    .filter((file) => file.endsWith('.txtar'))
    .map((file) => file.slice(0, -'.txtar'.length).replace('\\', '/'));
}

/** The entries of each step, by name. */
export function scenarioSteps(name: string) {
  const [, ...parts] = readFileSync(join(SCENARIOS, `${name}.txtar`), 'utf8').split(/^-- (\d+)\/(\S+) --\n/m);
  const steps: Record<string, string>[] = [];
  for (let at = 0; at < parts.length; at += 3) (steps[Number(parts[at]) - 1] ??= {})[parts[at + 1]] = parts[at + 2];
  return steps;
}

export function recordingOf(name: string) {
  return JSON.parse(readFileSync(join(SCENARIOS, `${name}.json`), 'utf8'));
}

const lines = (text = '') => text.split('\n').filter((line) => line.trim() !== '');

export function layStep(step: Record<string, string>, dir: string) {
  for (const path of lines(step['@remove'])) rmSync(join(dir, path));
  writeFiles(dir, Object.fromEntries(Object.entries(step).filter(([path]) => !path.startsWith('@'))));
}

export async function runWithEvents(args: string[], options: Parameters<typeof runInProcess>[1]) {
  const { code, stdout, stderr } = await runInProcess([args[0], '-json', ...args.slice(1)], options);
  if (stderr !== '') throw new Error(stderr);
  const events = lines(stdout).map((line) => JSON.parse(line));
  return { code, events, diagnostics: events.flatMap(({ diagnostic }) => diagnostic ?? []) };
}

/** The rules `ACTION ADDRESS < ACTION ADDRESS` that the events break. */
export function brokenOrder(rules: string[], events) {
  const position = (type: string, step: string) =>
    events.findLastIndex((event) => event.type === type && `${event.hook.action} ${event.hook.resource.addr}` === step);
  return rules.filter((rule) => {
    const [first, second] = rule.split(' < ');
    return position('apply_complete', first) < 0 || position('apply_complete', first) > position('apply_start', second);
  });
}

async function perform(line: string, step: Record<string, string>, cwd: string) {
  const [verb, ...rest] = line.match(/(?:[^\s']+|'[^']*')+/g)!.map((word) => word.replaceAll("'", ''));
  if (verb === 'validate') {
    const { valid, diagnostics } = JSON.parse((await runInProcess(['validate', '-json', ...rest], { cwd })).stdout);
    return { ok: valid, diagnostics };
  }
  if (verb === 'plan') {
    const { code, diagnostics } = await runWithEvents(['plan', '-out=plan.out', ...rest], { cwd });
    if (code !== 0) return { ok: false, diagnostics };
    const { stdout } = await runInProcess(['show', '-json', 'plan.out'], { cwd });
    return { ok: true, diagnostics, ...planFacts(JSON.parse(stdout)) };
  }
  if (verb === 'apply') {
    const { code, diagnostics, events } = await runWithEvents(['apply', ...rest, 'plan.out'], { cwd });
    const misordered = brokenOrder(lines(step['@order']), events);
    return { ok: code === 0, diagnostics, state: stateFacts(cwd), ...(misordered.length > 0 && { misordered }) };
  }
  return { ok: (await runInProcess([verb, ...rest], { cwd })).code === 0, state: stateFacts(cwd) };
}

/** By `STEP.POSITION COMMAND`, as in the recording. */
export async function playScenario(name: string) {
  const cwd = scratchDir();
  const results = {};
  for (const [index, step] of scenarioSteps(name).entries()) {
    layStep(step, cwd);
    for (const [position, line] of lines(step['@run'] ?? 'plan\napply').entries()) {
      const result = await perform(line, step, cwd);
      results[`${index + 1}.${position + 1} ${line}`] = result;
      if (!result.ok && !step['@run']) break;
    }
  }
  return withoutIds(results, cwd);
}
