// These pages are their own snapshots. When output changes on purpose, `npm test -- test/manual -u` writes it into them.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commit, git } from '../review/support.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { slowTest } from '../support/slow.js';
import { walkThrough } from './walk-through.js';

function pageAt(name: string): { path: string; text: string } {
  const path = join(repositoryRoot, name);
  return { path, text: readFileSync(path, 'utf8').replaceAll('\r\n', '\n') };
}

function replaced(text: string, part: RegExp, replacement: string): string {
  expect(text).toMatch(part);
  return text.replace(part, () => replacement);
}

/** The Markdown report on a branch of the shop that gives products a unique SKU, and drops their shelf. */
async function shopReport(): Promise<string> {
  const project = createProject({ 'hope-db.config.json': '{ "dialect": "postgres" }' });
  cpSync(join(repositoryRoot, 'fixtures/shop/proto'), join(project.cwd, 'proto'), { recursive: true });
  await project.ok('diff', '--write', 'init');
  git(project.cwd, 'init', '-qb', 'main');
  commit(project.cwd);

  const path = 'proto/shop/domain/catalog.proto';
  const sku = 'string sku = 11 [(hope.persistence.column) = { length: 20 }];';
  const key = 'wires: [ALL] unique_constraints: { column_list: ["tenant_id", "sku"] }';
  project.write(path, replaced(replaced(project.read(path), /string shelf = .*/, sku), /wires: \[ALL\]/, key));
  await project.ok('diff', '--write', 'sku', '--allow-destructive');
  const { stdout } = await project.ok('review', '--base', 'main', '--format', 'markdown');
  return stdout.slice(stdout.indexOf('###')).trimEnd();
}

slowTest('the tutorial shows what its commands and code print', async () => {
  const { path, text } = pageAt('docs/tutorial.md');
  expect(text).toContain('$ npx hope-db rollback');
  await expect(walkThrough(text)).toMatchFileSnapshot(path);
});

test('the README shows what its quick start prints, and the top of the report on the shop', async () => {
  const { path, text } = pageAt('README.md');
  expect(text).toContain('$ npx hope-db dev');
  const [top = ''] = (await shopReport()).split('\n\n<details>');
  const quoted = top.replace(/^/gm, '> ').replace(/ $/gm, '');
  await expect(replaced(walkThrough(text), /^> ###.*(\n>.*)*/m, quoted)).toMatchFileSnapshot(path);
});

slowTest('the guide to an API shows what its commands and code print', async () => {
  const { path, text } = pageAt('docs/api.md');
  expect(text).toContain('$ npx tsx edit.ts');
  await expect(walkThrough(text)).toMatchFileSnapshot(path);
});

test('the guide to review shows the whole report on the shop', async () => {
  const { path, text } = pageAt('docs/review.md');
  await expect(replaced(text, /(?<=\n---\n\n).*(?=\n\n---\n)/s, await shopReport())).toMatchFileSnapshot(path);
});
