import { Graph, layout } from '@dagrejs/dagre';
import type { Table } from '../model/schema.js';
import type { DiagramLink } from './diagram-links.js';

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

/** A connected component of the diagram, and its place in the drawing. */
export interface Component extends Box {
  readonly boxes: ReadonlyMap<Table, Box>;
  /** The points by which each link passes the tables between its ends. */
  readonly routes: ReadonlyMap<DiagramLink, readonly Point[]>;
  /** Links that were left out of the layout, and so may pass behind tables. */
  readonly unrouted: ReadonlySet<DiagramLink>;
}

interface DiagramLayout extends Size {
  readonly components: readonly Component[];
}

/** dagre's time grows faster than its graph, so a larger component is split, and links between the parts left out. */
const maxComponentTables = 250;
/** Routing links around tables is dagre's slowest step, so a component with more is laid out by its spanning tree. */
const maxRoutedLinks = 40;
const margin = 12;
/** Room for a table's link to itself. */
export const loopWidth = 26;

export function layOut(sizes: ReadonlyMap<Table, Size>, links: readonly DiagramLink[]): DiagramLayout {
  const components = groups([...sizes.keys()], links).map((group) => arrange(group, sizes));
  return pack(components.sort((a, b) => b.height - a.height));
}

interface TableGroup {
  readonly tables: Table[];
  readonly links: DiagramLink[];
  /** A spanning tree of `links`. */
  readonly tree: DiagramLink[];
}

function groups(tables: readonly Table[], links: readonly DiagramLink[]): TableGroup[] {
  const groupOf = new Map<Table, TableGroup>(tables.map((table) => [table, { tables: [table], links: [], tree: [] }]));
  for (const link of links) {
    const [kept, joined] = [groupOf.get(link.to), groupOf.get(link.from)];
    if (!kept || !joined) continue;
    if (kept !== joined) {
      if (kept.tables.length + joined.tables.length > maxComponentTables) continue;
      kept.tables.push(...joined.tables);
      kept.links.push(...joined.links);
      kept.tree.push(...joined.tree, link);
      for (const table of joined.tables) groupOf.set(table, kept);
    }
    kept.links.push(link);
  }
  return [...new Set(groupOf.values())];
}

function arrange({ tables, links, tree }: TableGroup, sizes: ReadonlyMap<Table, Size>): Component {
  const ids = new Map(tables.map((table, position) => [table, `t${position}`]));
  const idOf = (table: Table): string => ids.get(table) ?? '';
  const edgeOf = ({ from, to }: DiagramLink, at: number) => ({ v: idOf(to), w: idOf(from), name: `l${at}` });

  const routed = new Set(links.length > maxRoutedLinks ? tree : links.filter(({ from, to }) => from !== to));

  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 18, edgesep: 8, ranksep: 64, marginx: margin, marginy: margin });
  for (const table of tables) graph.setNode(idOf(table), { ...sizes.get(table) });
  for (const [position, link] of links.entries()) if (routed.has(link)) graph.setEdge(edgeOf(link, position), {});
  layout(graph);

  const boxes = tables.map((table): [Table, Box] => {
    const { x, y, width, height }: Box = graph.node(idOf(table));
    return [table, { x: x - width / 2, y: y - height / 2, width, height }];
  });
  const routes = links.map((link, position): [DiagramLink, Point[]] => {
    const points: Point[] = graph.edge(edgeOf(link, position))?.points ?? [];
    return [link, points.length > 3 ? points.slice(1, -1).reverse() : []];
  });
  const { width, height }: Size = graph.graph();
  const loops = links.some(({ from, to }) => from === to) ? loopWidth : 0;
  const unrouted = new Set(links.filter((link) => link.from !== link.to && !routed.has(link)));
  return { x: 0, y: 0, unrouted, width: width + loops, height, boxes: new Map(boxes), routes: new Map(routes) };
}

/** In rows, no wider than a page unless one component is. */
function pack(components: readonly Component[]): DiagramLayout {
  const limit = components.reduce((widest, { width }) => Math.max(widest, width), 1100);
  const placed: Component[] = [];
  let [x, y, width, height] = [0, 0, 0, 0];
  for (const component of components) {
    if (x + component.width > limit) [x, y] = [0, height];
    placed.push({ ...component, x, y });
    x += component.width;
    [width, height] = [Math.max(width, x), Math.max(height, y + component.height)];
  }
  return { width: Math.ceil(width), height: Math.ceil(height), components: placed };
}
