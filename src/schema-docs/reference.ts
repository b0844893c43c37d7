import type { Changelog } from '../changelog/changelog.js';
import type { Entity, Model } from '../model/entity.js';
import { displayName, keyOf } from '../model/lookup.js';
import { compareText } from '../model/report.js';
import type { Distribution, Schema, Table } from '../model/schema.js';
import { type DiagramLink, linksOf } from './diagram-links.js';
import {
  anchorOf,
  checksGrid,
  columnsGrid,
  type Grid,
  historyGrid,
  indexesGrid,
  relationsGrid,
  viewsGrid,
} from './grids.js';
import { historiesOf } from './history.js';

/** What the docs say, as plain text that each format escapes in its own way. */
export interface SchemaReference {
  readonly title: string;
  readonly summary: string;
  readonly schema: Schema;
  readonly links: readonly DiagramLink[];
  /** In order of name. */
  readonly chapters: ReadonlyMap<Table, Chapter>;
}

export interface Chapter {
  readonly name: string;
  /** Safe in an attribute and in a URL. */
  readonly anchor: string;
  readonly description: string;
  /** The message, and the file that declares it. */
  readonly origin: string;
  readonly wires: readonly string[];
  /** Those that start or end at the table. */
  readonly links: readonly DiagramLink[];
  readonly grids: readonly Grid[];
}

export function referenceOf(model: Model, changelog: Changelog, title: string): SchemaReference {
  const { schema } = model;
  const histories = historiesOf(changelog);
  const links = linksOf(schema);
  const linksByTable = new Map(schema.tables.map((table): [Table, DiagramLink[]] => [table, []]));
  for (const link of links) for (const end of new Set([link.from, link.to])) linksByTable.get(end)?.push(link);

  function chapterOf(table: Table, entity: Entity): Chapter {
    const own = linksByTable.get(table) ?? [];
    const history = historyGrid(histories.get(keyOf(table.name)) ?? []);
    const grids = [
      columnsGrid(table, entity),
      indexesGrid(table),
      checksGrid(table),
      relationsGrid(table, own),
      viewsGrid(table, entity),
    ];
    return {
      name: displayName(table.name),
      anchor: anchorOf(table),
      description: descriptionOf(table, entity),
      origin: `${entity.fullName} in ${entity.place.file}`,
      wires: table.secondary ? [] : entity.wires,
      links: own,
      grids: [...grids, history].filter(({ rows }) => rows.length > 0),
    };
  }

  const chapters = model.entities
    .flatMap((entity) =>
      [entity.table, ...entity.secondaryTables].map((table) => [table, chapterOf(table, entity)] as const),
    )
    .sort(([, a], [, b]) => compareText(a.name, b.name));
  const counts = { table: schema.tables.length, view: schema.views.length, 'changelog file': changelog.files.length };
  const summary = Object.entries(counts)
    .filter(([noun, count]) => count > 0 || noun === 'table')
    .map(([noun, count]) => `${count} ${noun}${count === 1 ? '' : 's'}`);
  return { title, summary: summary.join(', '), schema, links, chapters: new Map(chapters) };
}

const distributionNotes: Readonly<Record<Distribution, string>> = {
  tenant: 'On Citus it is sharded by its tenant.',
  reference: 'On Citus every node has a copy of it.',
};

function descriptionOf({ secondary, collation, distribution }: Table, entity: Entity): string {
  const lines = secondary
    ? [`Further columns of ${displayName(entity.table.name)}, one row for each of its rows.`]
    : [entity.description, entity.comment, collation && `Text has the collation ${collation}.`];
  return [...lines, distribution && distributionNotes[distribution]].filter(Boolean).join('\n');
}
