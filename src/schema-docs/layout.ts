import { Graph, layout } from '@dagrejs/dagre';
import type { Table } from '../model/schema.js';
import type { Link } from './diagram-links.js';

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** `x` and `y` are those of the top left corner. */
export interface Box extends Size, Point {}

/** Tables that links tie together, and where they go in the drawing. */
export interface Island extends Box {
  readonly boxes: ReadonlyMap<Table, Box>;
  /** The points by which each link passes the tables between its ends. */
  readonly routes: ReadonlyMap<Link, readonly Point[]>;
  /** Links that had no say in the layout, and so may pass behind tables. */
  readonly strays: ReadonlySet<Link>;
}

export interface Layout extends Size {
  readonly islands: readonly Island[];
}

/** dagre's time grows faster than its graph, so a larger island is cut up, and the links between the parts left out. */
const maxIslandTables = 250;
/** Steering a link round the tables in its way is dagre's dearest work, so an island with more is laid out as a tree. */
const maxSteeredLinks = 40;
const margin = 12;
/** Room for a table's link to itself. */
export const loopWidth = 26;

export function layOut(sizes: ReadonlyMap<Table, Size>, links: readonly Link[]): Layout {
  const islands = groups([...sizes.keys()], links).map((group) => arrange(group, sizes));
  return pack(islands.sort((a, b) => b.height - a.height));
}

interface Group {
  readonly tables: Table[];
  readonly links: Link[];
  /** Just enough of the links to tie the tables together. */
  readonly tree: Link[];
}

function groups(tables: readonly Table[], links: readonly Link[]): Group[] {
  const groupOf = new Map(tables.map((table): [Table, Group] => [table, { tables: [table], links: [], tree: [] }]));
  for (const link of links) {
    const [kept, joined] = [groupOf.get(link.to), groupOf.get(link.from)];
    if (!kept || !joined) continue;
    if (kept !== joined) {
      if (kept.tables.length + joined.tables.length > maxIslandTables) continue;
      kept.tables.push(...joined.tables);
      kept.links.push(...joined.links);
      kept.tree.push(...joined.tree, link);
      for (const table of joined.tables) groupOf.set(table, kept);
    }
    kept.links.push(link);
  }
  return [...new Set(groupOf.values())];
}

function arrange({ tables, links, tree }: Group, sizes: ReadonlyMap<Table, Size>): Island {
  const ids = new Map(tables.map((table, position) => [table, `t${position}`]));
  const idOf = (table: Table): string => ids.get(table) ?? '';
  const edgeOf = (link: Link, position: number) => ({ v: idOf(link.to), w: idOf(link.from), name: `l${position}` });

  const steered = new Set(links.length > maxSteeredLinks ? tree : links.filter(({ from, to }) => from !== to));

  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 18, edgesep: 8, ranksep: 64, marginx: margin, marginy: margin });
  for (const table of tables) graph.setNode(idOf(table), { ...sizes.get(table) });
  for (const [position, link] of links.entries()) if (steered.has(link)) graph.setEdge(edgeOf(link, position), {});
  layout(graph);

  const boxes = tables.map((table): [Table, Box] => {
    const { x, y, width, height }: Box = graph.node(idOf(table));
    return [table, { x: x - width / 2, y: y - height / 2, width, height }];
  });
  const routes = links.map((link, position): [Link, Point[]] => {
    const points: Point[] = graph.edge(edgeOf(link, position))?.points ?? [];
    return [link, points.length > 3 ? points.slice(1, -1).reverse() : []];
  });
  const { width, height }: Size = graph.graph();
  const loops = links.some(({ from, to }) => from === to) ? loopWidth : 0;
  const strays = new Set(links.filter((link) => link.from !== link.to && !steered.has(link)));
  return { x: 0, y: 0, strays, width: width + loops, height, boxes: new Map(boxes), routes: new Map(routes) };
}

/** In rows, no wider than a page unless one island is. */
function pack(islands: readonly Island[]): Layout {
  const limit = islands.reduce((widest, { width }) => Math.max(widest, width), 1100);
  const placed: Island[] = [];
  let [x, y, width, height] = [0, 0, 0, 0];
  for (const island of islands) {
    if (x + island.width > limit) [x, y] = [0, height];
    placed.push({ ...island, x, y });
    x += island.width;
    [width, height] = [Math.max(width, x), Math.max(height, y + island.height)];
  }
  return { width: Math.ceil(width), height: Math.ceil(height), islands: placed };
}
