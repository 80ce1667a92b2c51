import { describe, expect, it } from 'vitest';
import { parseModuleSource } from '../../../src/runtime/sources/module-source';
import { isSatisfiable, newestMatching, parseConstraints } from '../../../src/runtime/sources/versions';

describe('module sources', () => {
  it.each([
    ['./a', { kind: 'local', path: './a' }],
    ['..\\a\\b', { kind: 'local', path: '../a/b' }],
    ['acme/vpc/aws', { kind: 'registry', host: 'registry.terraform.io', module: 'acme/vpc/aws', subdir: '.' }],
    ['App.example.com/a/b/c//modules/x/', { kind: 'registry', host: 'app.example.com', subdir: 'modules/x' }],
    ['github.com/acme/vpc', { kind: 'git', url: 'https://github.com/acme/vpc.git', subdir: '.' }],
    [
      'github.com/acme/vpc/sub?ref=v1',
      { kind: 'git', url: 'https://github.com/acme/vpc.git', ref: 'v1', subdir: 'sub' },
    ],
    ['git@github.com:acme/vpc.git//a?ref=x/y', { url: 'ssh://git@github.com/acme/vpc.git', ref: 'x/y', subdir: 'a' }],
    ['git::ssh://git@example.com:22/a.git', { kind: 'git', url: 'ssh://git@example.com:22/a.git' }],
    ['git::https://example.com/a.git//b?depth=1&ref=v2', { url: 'https://example.com/a.git', ref: 'v2', subdir: 'b' }],
    ['https://example.com/a.tar.gz//*/b', { kind: 'http', archive: 'tar', subdir: '*/b' }],
    ['https://example.com/a?archive=zip&sig=a%2Fb', { archive: 'zip', url: 'https://example.com/a?sig=a%2Fb' }],
    ['s3::https://s3.amazonaws.com/a/b.zip', { kind: 'unsupported' }],
    ['oci://example.com/a', { kind: 'unsupported' }],
    ['/etc', { kind: 'unsupported' }],
    ['modules/vpc', { kind: 'invalid', reason: expect.stringContaining('"./modules/vpc"') }],
    ['acme/vpc/aws//../x', { kind: 'invalid' }],
    ['', { kind: 'invalid' }],
  ])('reads %s', (text, expected) => {
    expect(parseModuleSource(text)).toMatchObject(expected);
  });
});

describe('version constraints', () => {
  const available = ['1.2.0', '1.2.9', '1.10.0', '2.0.0', '2.1.0-rc.1', 'junk'];

  it.each([
    ['>= 0', '2.0.0'],
    ['~> 1.2', '1.10.0'],
    ['~> 1.2.0', '1.2.9'],
    ['>=1.2, <2, != 1.10.0', '1.2.9'],
    ['v1.2', '1.2.0'],
    ['2.1.0-rc.1', '2.1.0-rc.1'],
    ['> 2.0.0', undefined],
  ])('%s chooses %s', (text, expected) => {
    expect(newestMatching(available, parseConstraints(text)!)).toBe(expected);
  });

  it.each(['', 'latest', '>= 1,', '=> 1', '1.2 1.3'])('refuses "%s"', (text) => {
    expect(parseConstraints(text)).toBeUndefined();
  });

  it.each([
    ['>= 1.3, < 1.5', true],
    ['> 1.3, != 1.3.1, ~> 1.3.0', true],
    ['< 0.12', true],
    ['~> 1.2.0, >= 1.3', false],
    ['1.5.0, != 1.5.0', false],
  ])('knows whether %s can be met', (text, expected) => {
    expect(isSatisfiable(parseConstraints(text)!)).toBe(expected);
  });
});
