import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { createProject, repositoryRoot } from '../../support/project.js';
import { findProgram, hasProgram } from '../../support/servers.js';
import { result, serve, shopRoots, writeClient } from './support.js';

test.skipIf(!hasProgram('chromium'))('a Vue page builds a form and a table from the descriptors', async () => {
  const project = createProject({ 'page.js': readFileSync(new URL('page.js', import.meta.url)) });
  await writeClient(project, ...shopRoots);
  await build({
    absWorkingDir: project.cwd,
    entryPoints: ['page.js'],
    outfile: 'bundle.js',
    bundle: true,
    nodePaths: [join(repositoryRoot, 'node_modules')],
  });
  const { baseUrl, requests } = await serve(({ method, url, body }) => {
    if (method === 'POST') return result(`{"id":9223372036854775807,${`${body}`.slice(1)}`);
    if (url === '/bundle.js') return { type: 'text/javascript', body: project.read('bundle.js') };
    return { type: 'text/html; charset=utf-8', body: '<main></main><script src="/bundle.js"></script>' };
  });
  const browser = await chromium.launch({
    executablePath: findProgram('chromium'),
    args: ['--disable-gpu', '--disable-quic'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const faults: Error[] = [];
  page.on('pageerror', (error) => faults.push(error));
  await page.goto(baseUrl);
  expect(await page.locator('th').allTextContents()).toEqual(['Number', 'Title', 'Price', 'Status', 'Changed']);

  await page.getByLabel('Shelf').fill('attic');
  await page.getByLabel('Price').fill('19.999');
  await page.click('button');
  expect(await page.getByRole('alert').allTextContents()).toEqual([
    'title is required',
    String.raw`shelf must match ^[A-Z]\d{1,3}$`,
    'price has more than 2 decimal places',
  ]);

  const typed = { Title: '<b>灯</b>', Shelf: 'B12', Price: '19.90', Category: '9007199254740993' };
  for (const [label, text] of Object.entries(typed)) await page.getByLabel(label).fill(text);
  await page.getByLabel('Status').selectOption('ON_SALE');
  await page.click('button');
  await page.waitForSelector('td');
  expect(await page.locator('td').allTextContents()).toEqual([
    '9223372036854775807',
    '<b>灯</b>',
    '19.90',
    'ON_SALE',
    '',
  ]);
  expect(await page.getByRole('alert').count()).toBe(0);
  expect(requests.filter(({ method }) => method === 'POST').map(({ url, body }) => `${url} ${body}`)).toEqual([
    '/api/products/new {"title":"<b>灯</b>","shelf":"B12","price":19.90,"status":"ON_SALE","categoryId":9007199254740993}',
  ]);
  expect(faults).toEqual([]);
});
