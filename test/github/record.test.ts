import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import {
  commentBody,
  encodeRecord,
  parseReviewComment,
  requireKnownVersion,
  sealOf,
} from '../../src/github/review/record';

const noise = (seed) => createHash('sha256').update(String(seed)).digest('hex');
const recordOf = (projects) => ({
  head: 'a'.repeat(40),
  projects,
  diagnostics: [],
  waivers: [],
  applied: [],
  followsLoss: false,
});

it('reads back a record, whatever the report holds and however lines end', () => {
  const record = recordOf([{ name: '--> <b>' }]);
  const body = commentBody(`Report \t\n\0\ud83d${encodeRecord(recordOf([])).text}\nMore`, encodeRecord(record).text);
  const stored = `${body.replace(/\0|[ \t]+$/gm, '').replaceAll('\n', '\r\n')}\r\n`;
  expect(body.isWellFormed()).toBe(true);
  expect([parseReviewComment(stored).record, sealOf(stored)]).toEqual([record, sealOf(body)]);
});

it('gives up outlines and fingerprints before digests', () => {
  const bulk = (index) => Array.from({ length: 10 }, (_, part) => noise([index, part]));
  const projects = Array.from({ length: 200 }, (_, index) => ({
    standing: { digest: noise(index) },
    outline: bulk(index),
    fingerprint: bulk(index),
  }));
  const body = commentBody('Report', encodeRecord(recordOf(projects)).text);
  expect(body.length).toBeLessThan(16_100);
  expect(parseReviewComment(body).record.projects).toEqual(projects.map(({ standing }) => ({ standing })));
});

it('keeps the digests that are still needed when it cannot keep all', () => {
  const standing = (index) => ({
    engine: 'native',
    outcome: index ? 'no-changes' : 'changes',
    digest: noise(index),
    findings: [],
  });
  const projects = Array.from({ length: 2000 }, (_, index) => ({
    name: `p${index}`,
    engine: 'native',
    standing: standing(index),
  }));
  const kept = parseReviewComment(commentBody('Report', encodeRecord(recordOf(projects)).text)).record.projects;
  expect([kept.length, kept[0], kept[1].standing.digest]).toEqual([2000, projects[0], null]);
});

it('finds no record in a damaged comment, and refuses a newer one by name', () => {
  const body = commentBody('Report', encodeRecord(recordOf([])).text);
  expect(parseReviewComment(body.replace(/v1 .{8}/, 'v1 '))).toBeUndefined();
  expect(() => requireKnownVersion(parseReviewComment(body.replace(' v1 ', ' v2 ')))).toThrow(
    'version 2, from a newer',
  );
});
