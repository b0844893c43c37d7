import { displayName } from '../model/lookup.js';
import type { Column, Table } from '../model/schema.js';
import { type DiagramLink, drawnColumns, keyMarks } from './diagram-links.js';
import { anchorOf } from './grids.js';
import { type Box, type Component, layOut, loopWidth, type Point, type Size } from './layout.js';
import { escapeMarkup } from './markup.js';
import type { SchemaReference } from './reference.js';
import { typeLabel } from './sql-text.js';

/** A larger schema is drawn with names only. */
export const maxDetailedTables = 20;
const maxColumns = 16;
const maxNeighbours = 12;
const [headHeight, rowHeight, padding, keyWidth] = [30, 20, 10, 22];
/** The font is monospace, which lets text be measured without a browser. */
const characterWidth = 7.3;

/** Boxes are opaque and lines mid-grey, since an image cannot know the colour of the page behind it. */
const style = `
.erd{--box:#fff;--head:#e8effc;--edge:#b6c2d4;--ink:#1b2433;--soft:#5d6b80;--key:#2458c5;font:12px ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace}
@media (prefers-color-scheme:dark){.erd{--box:#171d28;--head:#233250;--edge:#425068;--ink:#e3e9f2;--soft:#97a4b8;--key:#8ab4ff}}
.erd text{fill:var(--ink)}.erd .name{font-weight:700}.erd .type{fill:var(--soft);text-anchor:end}
.erd .key{fill:var(--key);font-size:9px;font-weight:700}
.erd .box{fill:var(--box)}.erd .head{fill:var(--head)}.erd .frame{fill:none;stroke:var(--edge)}
.erd .link{fill:none;stroke:#8391a7;stroke-width:1.3}.erd .stray{opacity:.35}.erd .join{stroke-dasharray:5 4}`;

type Shown = ReadonlyMap<Table, readonly Column[]>;

/** Every table, as an image that can stand alone. */
export function overviewSvg(reference: SchemaReference): string {
  const detailed = reference.chapters.size <= maxDetailedTables;
  const shown = new Map([...reference.chapters.keys()].map((table) => [table, detailed ? drawnColumns(table) : []]));
  return draw(shown, reference.links, `<style>${style}</style>`);
}

/** A table among its neighbours, for a page that has the overview and so its style. */
export function neighbourhoodSvg(table: Table, links: readonly DiagramLink[]): string {
  const near = links.toSorted((a, b) => Number(b.from === table) - Number(a.from === table)).slice(0, maxNeighbours);
  const ends = near.flatMap(({ from, to }) => [from, to]);
  const keys = table.columns.filter((column) => keyMarks(table, column).length > 0);
  return draw(new Map(ends.map((end) => [end, end === table ? keys : []])), near, '');
}

function draw(shown: Shown, links: readonly DiagramLink[], head: string): string {
  const sizes = new Map([...shown].map(([table, columns]) => [table, sizeOf(table, columns)]));
  const { width, height, components } = layOut(sizes, links);
  const drawn = components.flatMap((component) => [
    `<g transform="translate(${pair(component)})">`,
    ...[...component.routes.keys()].map(
      (link) =>
        `<path class="link ${link.kind}${component.unrouted.has(link) ? ' stray' : ''}" data-ends="${anchorOf(link.from)} ${anchorOf(link.to)}" d="${linkPath(link, component, shown)}"/>`,
    ),
    ...[...component.boxes].map(
      ([table, box]) =>
        `<a href="#${anchorOf(table)}"><g transform="translate(${pair(box)})">${tableShape(table, shown.get(table) ?? [], box)}</g></a>`,
    ),
    '</g>',
  ]);
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="erd" ${size} aria-label="Entity diagram">${head}`,
    ...drawn,
    '</svg>',
  ].join('\n');
}

function sizeOf(table: Table, columns: readonly Column[]): Size {
  const rows = columns.slice(0, maxColumns).map((column) => keyWidth + widthOf(`${column.name}  ${typeLabel(column)}`));
  const lines = Math.min(columns.length, maxColumns + 1);
  return {
    width: Math.ceil(Math.max(widthOf(displayName(table.name)), ...rows)) + 2 * padding,
    height: headHeight + (lines > 0 ? lines * rowHeight + 8 : 0),
  };
}

/** Letters of East Asian scripts, and emoji, are about twice as wide. */
function widthOf(text: string): number {
  return [...text].reduce((sum, character) => sum + (character < '\u1100' ? 1 : 2), 0) * characterWidth;
}

function rowMiddle(position: number): number {
  return headHeight + 4 + (position + 0.5) * rowHeight;
}

function tableShape(table: Table, columns: readonly Column[], { width, height }: Size): string {
  const label = (kind: string, x: number, middle: number, text: string): string =>
    text && `<text class="${kind}" x="${x}" y="${middle + 4}">${escapeMarkup(text)}</text>`;
  const rows = columns
    .slice(0, maxColumns)
    .flatMap((column, position) => [
      label('key', padding, rowMiddle(position), keyMarks(table, column)[0] ?? ''),
      label('column', padding + keyWidth, rowMiddle(position), column.name),
      label('type', width - padding, rowMiddle(position), typeLabel(column)),
    ]);
  const hidden = columns.length - maxColumns;
  return [
    table.comment ? `<title>${escapeMarkup(table.comment)}</title>` : '',
    `<rect class="head" width="${width}" height="${height}" rx="6"/>`,
    columns.length > 0 ? `<path class="box" d="M0 ${headHeight}H${width}V${height - 6}q0 6-6 6H6q-6 0-6-6z"/>` : '',
    `<rect class="frame" width="${width}" height="${height}" rx="6"/>`,
    label('name', padding, headHeight / 2, displayName(table.name)),
    ...rows,
    hidden > 0 ? label('type', width - padding, rowMiddle(maxColumns), `${hidden} more`) : '',
  ].join('');
}

/** From the referring column, with a crow's foot for "many", to the key that it refers to, with a bar for "one". */
function linkPath(link: DiagramLink, { boxes, routes }: Component, shown: Shown): string {
  const [from, to] = [boxes.get(link.from), boxes.get(link.to)];
  if (!from || !to) return '';
  const port = (table: Table, box: Box, column: string | undefined, side: number): Point => {
    const position = (shown.get(table) ?? []).slice(0, maxColumns).findIndex(({ name }) => name === column);
    return {
      x: side > 0 ? box.x + box.width : box.x,
      y: box.y + (position < 0 ? headHeight / 2 : rowMiddle(position)),
    };
  };
  const [out, into] = from === to ? [1, 1] : from.x > to.x ? [-1, 1] : [1, -1];
  const start = port(link.from, from, link.columns[0], out);
  const end = port(link.to, to, (link.key?.targetColumns ?? link.to.primaryKey)[0], into);
  const [first, last] = [shifted(start, 10 * out), shifted(end, 10 * into)];

  const bar = (at: Point, side: number): string => `M${pair(shifted(at, 6 * side))}m0-5v10`;
  const foot = link.kind === 'oneToOne' ? bar(start, out) : `M${pair(start)}m0-5l${10 * out} 5l${-10 * out} 5`;
  const curve =
    from === to
      ? `C${pair(shifted(start, loopWidth))} ${pair(shifted(end, loopWidth))} ${pair(last)}`
      : curveThrough(first, [...(routes.get(link) ?? []), last]);
  return `M${pair(start)}L${pair(first)}${curve}L${pair(end)}${foot}${bar(end, into)}`;
}

/** Horizontal at every point, so that it meets the sides of boxes squarely. */
function curveThrough(start: Point, points: readonly Point[]): string {
  const curves = points.map((point, position) => {
    const before = points[position - 1] ?? start;
    const half = (point.x - before.x) / 2;
    return `C${pair(shifted(before, half))} ${pair(shifted(point, -half))} ${pair(point)}`;
  });
  return curves.join('');
}

function shifted({ x, y }: Point, by: number): Point {
  return { x: x + by, y };
}

function pair({ x, y }: Point): string {
  return `${Math.round(x)} ${Math.round(y)}`;
}
