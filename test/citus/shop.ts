import type { Row } from '../support/clients.js';
import type { TestDatabase } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';

export const tenantEntity = (name: string, options: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE, TENANTABLE] ${options}`, ...fields);

export const title = field('string title = 1', 'length: 20');
const view = 'views: { name: "placed" includes: ["title"] references: { entity: "Shelf" includes: "id" } }';

interface Edits {
  readonly country?: string[];
  readonly title?: string;
  readonly item?: string[];
  readonly itemOptions?: string;
  readonly more?: string[];
}

/** A reference table, tenant tables with a secondary table and a view, and a table that stays local. */
export function shop({ country = [], item = [], itemOptions = '', more = [], ...edits }: Edits = {}): string[] {
  return [
    entity('Country', 'wires: [IDENTIFIABLE]', field('string name = 1'), ...country),
    entity('Setting', 'wires: [NONE]', field('int64 id = 1', 'id: true generated_value: { strategy: TABLE }')),
    tenantEntity('Shelf', '', field('Country country = 1')),
    tenantEntity(
      'Item',
      `${view} ${itemOptions}`,
      edits.title ?? title,
      field('string note = 2', 'table: "ITEM_MORE" length: 20'),
      dbField('Shelf shelf = 3', 'on_delete: CASCADE'),
      ...item,
    ),
    ...more,
  ];
}

export const distributed = [
  'country reference',
  'item tenant_id',
  'item_more tenant_id',
  'setting local',
  'shelf tenant_id',
];
export const allLocal = distributed.map((line) => line.replace(/ .*/, ' local'));

export const itemCount = 24;

/** Two items for each of 12 tenants, which is enough to reach every worker. */
export async function stock(db: TestDatabase, isDistributed = true): Promise<void> {
  const tenant = isDistributed ? ', tenant_id' : '';
  await db.run(`INSERT INTO country (name) VALUES ('Peru');
    INSERT INTO shelf (country_id, tenant_id) SELECT 1, n FROM generate_series(1, 12) n;
    INSERT INTO item (title, shelf_id, tenant_id) SELECT 'item ' || id || side, id, tenant_id FROM shelf, unnest('{a,b}'::text[]) side;
    INSERT INTO item_more (id, note${tenant}) SELECT id, title${tenant} FROM item`);
}

export async function itemsIn(db: TestDatabase): Promise<Row[]> {
  const notes = await db.query('SELECT id, note FROM item_more');
  const items = await db.query('SELECT id, title, shelf_id, tenant_id FROM item ORDER BY id');
  return items.map((item) => ({ ...item, ...notes.find(({ id }) => id === item.id) }));
}

/** A project whose `record` writes a changelog file for the declarations. */
export function shopProject(settings: object = {}) {
  const project = createProject();
  return {
    ...project,
    record(name: string, declarations = shop(), { distribute = true, flags = [] as string[] } = {}) {
      project.write('hope-db.config.json', JSON.stringify({ ...settings, distribute }));
      project.declare(...declarations);
      return project.ok('diff', '--write', name, ...flags);
    },
  };
}
