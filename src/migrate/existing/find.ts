import type { Adoption } from '../../../dialects/api/adoption.js';
import type { Connection } from '../../../dialects/api/connection.js';
import { loadAdoption } from '../../../dialects/registry.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { withoutObjects } from '../../../dialects/shared/introspect/sql-objects.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import type { SchemaIndex } from '../../diff/transition/transition.js';
import { differenceOf, findObject } from '../../drift/objects.js';
import type { ObjectName, Schema } from '../../model/schema.js';
import { objectsOn } from '../../model/sql-object.js';
import type { StoredNames } from '../../model/stored-names.js';
import { introspectShapes } from '../ledger/observe.js';
import type { Run, Task } from '../run/task.js';
import { Candidates, type Creation, partOf } from './candidates.js';
import { ExistingTables, type Found } from './tables.js';
import { compareText, viewAsObject } from './texts.js';

export interface Existing extends Found {
  readonly task: Task;
  readonly change: Creation;
}

/** What the database has already of the things that a run would make. */
export async function findExisting(connection: Connection, { schema, storedNames, tasks }: Run): Promise<Existing[]> {
  const { dialect } = connection;
  const candidates = new Candidates(
    schema,
    tasks.flatMap(({ changes }) => changes),
    dialect,
  );
  const wanted = new Map<Creation, { readonly onOtherColumns: boolean }>();
  for (const { changes, entry } of tasks) {
    for (const change of changes) {
      // What a half-applied changeset finds may be its own work.
      if (!candidates.follow(change) || entry.progress) continue;
      const isDisturbed = (table: ObjectName) => (column: string) => candidates.isDisturbed(table, column);
      if (change.kind === 'addColumn' && isDisturbed(change.table)(change.column.name)) continue;
      const isPart = change.kind === 'createIndex' || change.kind === 'addForeignKey' || change.kind === 'addCheck';
      wanted.set(change, { onOtherColumns: isPart && partOf(change).part.columns.some(isDisturbed(change.table)) });
    }
  }
  if (wanted.size === 0) return [];

  const names = new Map([...wanted.keys()].flatMap(namesFor).map((name) => [JSON.stringify(name), name]));
  const whole = (await introspectShapes(connection, [...names.values()])) ?? { tables: [], views: [] };
  const hasObjects = [...wanted.keys()].some(({ kind }) => kind === 'createObject');
  if (whole.tables.length + whole.views.length === 0 && !hasObjects) return [];
  const catalog = withoutObjects(whole, objectsOn(schema.objects ?? [], dialect.dbms), dialect.sql);
  const adoption = await loadAdoption(dialect.name);
  const finder = new Finder(connection, adoption, new CatalogLookup(catalog, dialect.sql), storedNames, schema);

  const existing: Existing[] = [];
  const draft = new SchemaDraft(schema);
  for (const task of tasks) {
    for (const change of task.changes) {
      const place = wanted.get(change as Creation);
      const found = place && (await finder.find(change as Creation, draft));
      const moved = place?.onOtherColumns ? ['this run drops or renames a column that it is on'] : undefined;
      if (found) existing.push({ ...found, problems: moved ?? found.problems, task, change: change as Creation });
      draft.apply(change);
    }
  }
  return existing;
}

function namesFor(change: Creation): ObjectName[] {
  if (change.kind === 'createObject') return [];
  if (change.kind === 'createView') return [change.view.name];
  if (change.kind === 'createTable') return [change.table.name, ...change.table.foreignKeys.map((key) => key.target)];
  return change.kind === 'addForeignKey' ? [change.table, change.foreignKey.target] : [change.table];
}

class Finder {
  readonly #tables: ExistingTables;
  readonly #first: SchemaIndex;

  constructor(
    private readonly connection: Connection,
    private readonly adoption: Adoption,
    private readonly catalog: CatalogLookup,
    private readonly storedNames: StoredNames,
    schema: Schema,
  ) {
    this.#tables = new ExistingTables(catalog, connection.dialect, adoption);
    this.#first = new SchemaDraft(schema).snapshot();
  }

  /** `draft` is the Schema just before the change. */
  async find(change: Creation, draft: SchemaDraft): Promise<Found | undefined> {
    const { connection, adoption } = this;
    if (change.kind === 'createObject') {
      if (!(await findObject(connection, change.object))) return undefined;
      return compareText(connection, adoption, differenceOf(change.object, 'added'), change.object);
    }
    if (change.kind === 'createTable' || change.kind === 'createView') {
      const { name } = change.kind === 'createTable' ? change.table : change.view;
      const [table, view] = [this.#stored(name, this.catalog.table), this.#stored(name, this.catalog.view)];
      if (!table && !view) return undefined;
      const subject = { table: name, kind: table ? 'table' : 'view', name: name.name };
      if (change.kind === 'createTable' && table) return this.#tables.table(change.table, table);
      if (change.kind === 'createTable' || table) return { subject, problems: [`it is a ${subject.kind}`] };
      return compareText(
        connection,
        adoption,
        subject,
        viewAsObject(change.view, draft.snapshot(), connection.dialect),
      );
    }
    const actual = this.#stored(change.table, this.catalog.table);
    if (!actual) return undefined;
    const before = draft.requireTable(change.table);
    const first = this.#first.table(change.table) ?? before;
    if (change.kind !== 'addColumn') return this.#tables.part(first, before, change, actual);
    const wasManaged = first.columns.some(({ name }) => name.toLowerCase() === change.column.name.toLowerCase());
    return wasManaged ? undefined : this.#tables.column(before, change.column, actual);
  }

  /** Where letter case matters, a name in another case is not in the way. */
  #stored<Thing extends { name: ObjectName }>(name: ObjectName, find: (name: ObjectName) => Thing | undefined) {
    const stored = this.storedNames.object(name);
    const found = find(stored);
    const isExact = found?.name.name === this.connection.dialect.sql.foldName(stored).name;
    return isExact || !this.adoption.caseSensitive.includes('table') ? found : undefined;
  }
}
