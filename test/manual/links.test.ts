import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { repositoryRoot } from '../support/project.js';

const docs = readdirSync(join(repositoryRoot, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'examples/blog/README.md', ...docs.map((name) => `docs/${name}`)];

function tokensOf(page: string) {
  return new MarkdownIt().parse(readFileSync(join(repositoryRoot, page), 'utf8'), {});
}

/** The targets of a page's links and images, other than URLs. */
function linksIn(page: string): string[] {
  return tokensOf(page)
    .flatMap(({ children }) => children ?? [])
    .flatMap((token) => token.attrGet('href') ?? token.attrGet('src') ?? [])
    .map((link) => decodeURI(String(link)))
    .filter((link) => !/^[a-z]+:/.test(link));
}

/** The anchors that GitHub gives a page's headings. */
function anchorsIn(page: string): Set<string> {
  const anchors = new Set<string>();
  const tokens = tokensOf(page);
  for (const [at, { children }] of tokens.entries()) {
    if (tokens[at - 1]?.type !== 'heading_open') continue;
    const text = (children ?? []).map(({ content }) => content.toLowerCase()).join('');
    const slug = text.replace(/[^\p{L}\p{N}_ -]/gu, '').replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function resolves(page: string, link: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(repositoryRoot, target)) && (anchor === undefined || anchorsIn(target).has(anchor));
}

test('every link and anchor in the manual resolves', () => {
  const links = pages.flatMap((page) => linksIn(page).map((link) => ({ page, link })));
  expect(links.length).toBeGreaterThan(200);
  expect(links.filter(({ page, link }) => !resolves(page, link))).toEqual([]);
});

test('a missing page or heading is noticed', () => {
  expect(resolves('README.md', 'docs/options.md#the-hopedb-options')).toBe(true);
  expect(resolves('README.md', 'docs/options.md#nowhere')).toBe(false);
  expect(resolves('docs/options.md', 'nowhere.md')).toBe(false);
});

test("the manual's front page links to every other page", () => {
  const linked = linksIn('docs/README.md').map((link) => link.split('#')[0]);
  expect(docs.filter((name) => name !== 'README.md' && !linked.includes(name))).toEqual([]);
});
