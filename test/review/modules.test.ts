import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Review } from '../../src/review/result';
import { scratchDir } from '../support/files';
import { startModuleHost } from '../support/module-host';
import { call, previewChange, resource, reviewContext } from '../support/review';

const actions = ({ projects }: Review) =>
  (projects[0]!.plan!.resource_changes ?? [])
    .filter(({ change }) => change.actions[0] !== 'no-op')
    .map(({ address, change }) => `${change.actions.join()} ${address}`);

describe('remote modules in a review', () => {
  async function bump(available: string[]) {
    const server = await startModuleHost();
    const kept = resource('kept', '[path.module, file("${path.module}/a.txt")]');
    const { git, commit } = server.repository('m', { 'main.tf': kept + resource('old'), 'a.txt': 'same' });
    git('tag', '1.0.0');
    commit({ 'main.tf': kept });
    git('tag', '2.0.0');
    const at = (tag: string) => `git::${server.origin}/${available.includes(tag) ? 'm' : 'private'}.git?ref=${tag}`;
    server.publish('a/m/c', { '1.0.0': at('1.0.0'), '2.0.0': at('2.0.0') });
    const root = (version: string) => ({ 'main.tf': call('m', `${server.host}/a/m/c`, `version = "${version}"`) });
    const context = reviewContext({
      modules: { offline: false, cacheDir: scratchDir(), hosts: [server.origin], tokens: new Map() },
    });
    return (await previewChange(root('1.0.0'), root('2.0.0'), {}, context)).review;
  }

  it('shows what a version bump changes inside the module', async () => {
    expect(actions(await bump(['1.0.0', '2.0.0']))).toEqual(['delete module.m.terraform_data.old']);
  });

  it('invents no destroy when only the old version can be had', async () => {
    const review = await bump(['1.0.0']);
    expect(actions(review).join()).not.toContain('terraform_data');
    expect(review.projects[0]).toMatchObject({ outcome: 'changes', hazards: [{ kind: 'opaque-module' }] });
  });

  it('uses what init installed', async () => {
    const manifest = {
      Modules: [{ Key: 'm', Source: 'registry.terraform.io/a/m/c', Version: '1.0.0', Dir: '.terraform/modules/m' }],
    };
    const { review } = await previewChange(
      {},
      {
        'main.tf': call('m', 'a/m/c'),
        '.terraform/modules/modules.json': JSON.stringify(manifest),
        '.terraform/modules/m/main.tf': resource('a'),
      },
    );
    expect(actions(review)).toEqual(['create module.m.terraform_data.a']);
  });
});

describe('a configuration that reads outside the repository', () => {
  it.each([
    'file("SECRET")',
    'file("link")',
    'file("../secret")',
    'templatefile("link", {})',
    'fileset("elsewhere", "*")',
  ])('gets no content and an error from %s', async (expression) => {
    const outside = scratchDir({ secret: 'planted content', 'planted name': '' });
    const secret = join(outside, 'secret');
    const files = {
      'main.tf': resource('a', expression.replace('SECRET', secret)),
      link: { link: secret },
      elsewhere: { link: outside },
    };
    const { review } = await previewChange({}, files, {}, reviewContext({ env: { HOME: outside } }));
    expect(review.projects[0]!.diagnostics).toMatchObject([
      { severity: 'error', detail: expect.stringContaining('outside the repository') },
    ]);
    expect(JSON.stringify(review)).not.toContain('planted');
  });

  it.each(['file("~/secret")', 'file(pathexpand("~/secret"))'])(
    'gets no content and a term from %s',
    async (expression) => {
      const env = { HOME: scratchDir({ secret: 'planted content' }) };
      const { review } = await previewChange({}, { 'main.tf': resource('a', expression) }, {}, reviewContext({ env }));
      expect(review.projects).toMatchObject([
        {
          outcome: 'changes',
          diagnostics: [],
          assumptions: [{ text: expect.stringContaining('~/secret is in the home directory') }],
        },
      ]);
      expect(JSON.stringify(review)).not.toContain('planted');
    },
  );

  it('gets a warning when try hides the error', async () => {
    const secret = join(scratchDir({ secret: 'planted content' }), 'secret');
    const { review } = await previewChange({}, { 'main.tf': resource('a', `try(file("${secret}"), "")`) });
    expect(review.projects[0]!.diagnostics).toMatchObject([
      { severity: 'warning', summary: 'A path outside the repository was not read' },
    ]);
    expect(JSON.stringify(review)).not.toContain('planted');
  });

  it('is not loaded through a link', async () => {
    const outside = scratchDir({ 'main.tf': 'planted content' });
    const { review } = await previewChange({}, { 'main.tf': { link: join(outside, 'main.tf') } });
    expect(review.projects).toMatchObject([{ outcome: 'failed' }]);
    expect(JSON.stringify(review)).not.toContain('planted');
  });
});
