import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Table } from '../model/schema.js';
import { templatePath } from '../project/templates.js';
import type { Cell, Grid } from './grids.js';
import { escapeMarkup } from './markup.js';
import type { Chapter, SchemaReference } from './reference.js';
import { sqlFilesGrid } from './sql-files.js';
import { maxDetailedTables, neighbourhoodSvg } from './svg.js';

/** Past this, a diagram for each table would make the page too heavy to open. */
const maxTablesWithDiagrams = 1000;

/** One page that asks nothing of the network. Its policy lets no script run but its own. */
export function htmlPage(reference: SchemaReference, overview: string): string {
  const [style, script] = [asset('page.css'), asset('page.js')];
  const hash = createHash('sha256').update(script).digest('base64');
  const title = escapeMarkup(reference.title);
  const chapters = [...reference.chapters];
  const files = sqlFilesGrid(reference.schema);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${title}</title>
<style>${style}</style>
</head>
<body>
<aside>
<a class="home" href="#top">${title}</a>
<input type="search" placeholder="Search tables and columns  /" aria-label="Search">
<output></output>
<nav>
${chapters.map(([, { anchor, name }]) => `<a href="#${anchor}">${escapeMarkup(name)}</a>`).join('\n')}
</nav>
</aside>
<main id="top">
<header>
<h1>${title}</h1>
<p>${reference.summary}<button type="button" aria-pressed="false">Actual size</button></p>
<figure id="overview">${overview}</figure>
</header>
${chapters.map(([table, chapter]) => section(table, chapter, chapters.length)).join('\n')}${files ? `\n<footer>${grid(files)}</footer>` : ''}
</main>
<script>${script}</script>
</body>
</html>`;
}

/** Git may have converted line ends to CRLF, but a browser hashes a script with LF for the Content-Security-Policy. */
function asset(name: string): string {
  return readFileSync(templatePath(`docs/${name}`), 'utf8').replaceAll('\r\n', '\n');
}

function section(table: Table, chapter: Chapter, tableCount: number): string {
  const { anchor, name, description, origin, wires, links, grids } = chapter;
  const hasDiagram = links.length > 0 && tableCount > maxDetailedTables && tableCount <= maxTablesWithDiagrams;
  return [
    `<section id="${anchor}">`,
    `<h2><a href="#${anchor}">${escapeMarkup(name)}</a></h2>`,
    `<p class="wires">${wires.map((wire) => `<span>${wire}</span>`).join(' ')}</p>`,
    `<p class="description">${escapeMarkup(description)}</p>`,
    `<p class="origin">${escapeMarkup(origin)}</p>`,
    ...(hasDiagram ? [`<figure>${neighbourhoodSvg(table, links)}</figure>`] : []),
    ...grids.map(grid),
    '</section>',
  ].join('\n');
}

function grid({ title, head, rows }: Grid): string {
  return [
    `<h3>${title}</h3>`,
    `<div class="grid ${title.toLowerCase()}"><table>`,
    `<thead><tr>${head.map((text) => `<th>${text}</th>`).join('')}</tr></thead>`,
    ...rows.map(
      ({ cells, muted }) =>
        `<tr${muted ? ' class="muted"' : ''}>${cells.map((each) => `<td>${cell(each)}</td>`).join(' ')}</tr>`,
    ),
    '</table></div>',
  ].join('\n');
}

function cell(content: Cell): string {
  if (typeof content === 'string') return escapeMarkup(content);
  const code = `<code>${escapeMarkup(content.code)}</code>`;
  return content.anchor ? `<a href="#${content.anchor}">${code}</a>` : code;
}
