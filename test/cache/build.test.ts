import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { digestOfCode } from '../../src/cache/build.js';
import { repositoryRoot } from '../support/project.js';

/** In an archive, every file has one fixed time. */
function digestInArchive(version: string): string {
  const [manifest, read] = [join(repositoryRoot, 'package.json'), fs.readFileSync];
  const spies = [
    vi.spyOn(fs, 'statSync').mockReturnValue(fs.statSync(manifest)),
    vi
      .spyOn(fs, 'readFileSync')
      .mockImplementation((path, options) => (path === manifest ? JSON.stringify({ version }) : read(path, options))),
  ];
  syncBuiltinESMExports();
  try {
    return digestOfCode();
  } finally {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  }
}

test("an upgrade is another build, even where the files' times do not change", () => {
  expect(digestInArchive('1.0.0')).toBe(digestInArchive('1.0.0'));
  expect(digestInArchive('1.0.1')).not.toBe(digestInArchive('1.0.0'));
});
