import type { Catalog } from '../../../dialects/api/catalog.js';
import { type Connection, StatementError } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { ObjectWork } from '../../../dialects/api/sql-objects.js';
import type { ObjectName, SqlObject } from '../../model/schema.js';
import { isView, statementOf } from '../../model/sql-object.js';
import { keptAsIs } from '../../model/stored-names.js';

/** The declared views that are dropped, which users may have built on. */
export function leavingViews({ leaving }: ObjectWork, { sql }: Dialect): ObjectName[] {
  return leaving.filter(isView).map((view) => {
    const { schema, name } = statementOf(view).name;
    return { ...(schema !== undefined && { schema: keptAsIs(schema, sql.fold) }), name: keptAsIs(name, sql.fold) };
  });
}

/** Adds to a catalog what the objects that are made again would otherwise lose. */
export async function withObjectAccess(
  connection: Connection,
  work: ObjectWork,
  catalog: Catalog | undefined,
): Promise<Catalog | undefined> {
  const { objects, transactionalDdl } = connection.dialect;
  const access: [name: string, statements: string[]][] = [];
  for (const { object, replaces } of work.arriving) {
    // Without transactional DDL, replacing in place may be a drop too.
    const mayDrop = replaces && (work.leaving.includes(replaces) || !transactionalDdl);
    const query = mayDrop && objects.accessQuery?.({ before: replaces, after: object }, work.objects.before);
    if (!replaces || !query) continue;
    const rows = await connection.query<{ statement: unknown }>(query).catch((error) => {
      // MySQL shows the grants on a routine to administrators only.
      if (!transactionalDdl && error instanceof StatementError && /\bdenied\b/.test(error.message)) return [];
      throw error;
    });
    if (rows.length > 0) access.push([replaces.name, rows.map(({ statement }) => String(statement))]);
  }
  return access.length > 0 ? { tables: [], views: [], ...catalog, objectAccess: Object.fromEntries(access) } : catalog;
}

/** The objects that one changelog file makes. They are verified at its end, since its entries may add what they name. */
export class NewObjects {
  readonly #made = new Set<string>();
  #standing: readonly SqlObject[] = [];

  constructor(private readonly connection: Connection) {}

  follow({ arriving, objects }: ObjectWork): void {
    for (const { object } of arriving) this.#made.add(object.sql);
    this.#standing = objects.after;
  }

  async verify(): Promise<void> {
    const objects = this.#standing.filter(({ sql }) => this.#made.has(sql));
    this.#made.clear();
    await this.connection.dialect.objects.verify?.((sql) => this.connection.query(sql), objects);
  }
}
