import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { findProgram, hasProgram } from '../support/servers.js';
import { slowTest } from '../support/slow.js';
import { documentHostile, hostile } from './support.js';

describe.skipIf(!hasProgram('chromium'))('the page in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findProgram('chromium'),
      args: ['--disable-gpu', '--disable-quic'],
    });
  });
  afterAll(() => browser.close());

  /** The test fails if the page logs an error or asks for anything but itself. */
  async function open({ cwd }: Project, file = 'index.html'): Promise<Page> {
    const url = pathToFileURL(join(cwd, 'site', file)).href;
    const page = await browser.newPage({ offline: true });
    const faults: string[] = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => faults.push(message.text()));
    page.on('request', (request) => request.url() !== url && faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const shownTables = (page: Page) => page.locator('section:not([hidden]) h2').allTextContents();

  test('search finds tables by their columns and descriptions, and links lead past it', async () => {
    const project = createProject();
    await project.ok('docs', '--out', 'site', '--proto', join(repositoryRoot, 'fixtures/shop/proto'));
    const page = await open(project);
    await page.locator('#overview a', { hasText: 'BIRTHDAY' }).click();
    expect(await page.locator('section:target h2').textContent()).toBe('CUSTOMER');

    await page.keyboard.type('/before TAX');
    expect(await shownTables(page)).toEqual(['PRODUCT']);
    expect(await page.locator('.found:visible td:first-child').allTextContents()).toEqual(['PRICE']);
    await page.fill('input', '商品');
    expect(await page.locator('nav a:visible').allTextContents()).toEqual(['PRODUCT']);

    await page.click('#table-PRODUCT .relations a:has-text("CATEGORY")');
    expect(await page.locator('section:target:visible h2').textContent()).toBe('CATEGORY');
    expect(await shownTables(page)).toHaveLength(7);
    await page.fill('input', 'no such thing');
    expect(await page.textContent('output')).toBe('0 of 7 tables');
  });

  slowTest('hostile text stays text in the page, the image and Mermaid', async () => {
    const project = createProject();
    await documentHostile(project);
    const page = await open(project);
    expect(await page.title()).toBe(hostile);
    for (const selector of ['h1', 'nav a', 'h2', '.description', 'svg .name', '.views td:last-child']) {
      expect(await page.textContent(selector)).toBe(hostile);
    }
    expect(await page.locator('img, script').count()).toBe(1);

    const image = await open(project, 'diagram.svg');
    expect(await image.locator('.column').allTextContents()).toEqual(['ID', hostile, '__proto__']);

    const blank = await browser.newPage({ offline: true });
    await blank.addScriptTag({ path: join(repositoryRoot, 'node_modules/mermaid/dist/mermaid.min.js') });
    const diagram = JSON.stringify(/```mermaid\n(.*?)```/s.exec(project.read('site/schema.md'))?.[1]);
    await blank.evaluate(`mermaid.render('drawn', ${diagram}).then(({ svg }) => { document.body.innerHTML = svg; })`);
    const labels = await blank.locator('.label').allTextContents();
    expect(labels.filter((label) => label === hostile)).toHaveLength(2);
    expect(labels).toContain('__proto__');
    expect(await blank.locator('img').count()).toBe(0);
  });

  slowTest('200 tables are all drawn, apart from one another, and each among its neighbours', async () => {
    const project = createProject();
    const parentOf = (n: number) => (n % 10 === 9 ? [] : [field(`T${Math.floor(n / 4)} parent = 1`)]);
    project.declare(...Array.from({ length: 200 }, (_, n) => entity(`T${n}`, '', ...parentOf(n))));
    await project.ok('docs', '--out', 'site');
    const page = await open(project);
    const boxes = await page
      .locator('#overview .frame')
      .evaluateAll((frames) => frames.map((frame) => frame.getBoundingClientRect().toJSON()));
    expect(boxes).toHaveLength(200);
    const overlapping = boxes.filter((a) =>
      boxes.some((b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
    );
    expect(overlapping).toEqual([]);
    expect(await page.locator('#overview .link').count()).toBe(180);

    await page.fill('input', 't5');
    await page.keyboard.press('Enter');
    const neighbours = await page.locator('section:target svg .name').allTextContents();
    expect(neighbours.sort()).toEqual(['T1', 'T20', 'T21', 'T22', 'T23', 'T5']);
  });
});
