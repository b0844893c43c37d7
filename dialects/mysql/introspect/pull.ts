import { groupBy } from '../../../src/diff/match/matcher.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry, PulledDatabase } from '../../api/adoption.js';
import type { CatalogTable, CatalogView } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { declarableGeneration, entriesFor } from '../../shared/introspect/pull.js';
import { alterSql } from '../sql/ddl.js';
import { foreignKeySql, indexSql } from '../sql/keys.js';
import { qualify, quote } from '../sql/syntax.js';
import type { Flavor } from '../variant.js';
import { Speller } from './pull-columns.js';
import { type Objects, readObjects } from './pull-entries.js';

export async function pull(connection: Connection, flavor: Flavor): Promise<PulledDatabase> {
  const catalog = await connection.introspect({ names: [] });
  const generators = catalog.tables.flatMap((table) =>
    table.columns.flatMap((column) => {
      const generated = declarableGeneration(table, column);
      return generated?.strategy === 'sequence' ? generated.name : [];
    }),
  );
  const objects = await readObjects(connection, new Set(generators));
  const speller = new Speller(catalog, flavor);
  const rules = groupBy(objects.rules, ({ table }) => table);
  const ruleSql = (table: CatalogTable, key: ForeignKey): string => {
    const rule = rules.get(table.name.name)?.find(({ name }) => name === key.name);
    const unsaid = flavor.name === 'mariadb' ? 'RESTRICT' : 'NO ACTION';
    const clause = (event: string, action = unsaid): string => (action === unsaid ? '' : ` ON ${event} ${action}`);
    return clause('DELETE', rule?.onDelete) + clause('UPDATE', rule?.onUpdate);
  };

  function finish(table: CatalogTable, { indexes, foreignKeys }: Gaps): LiquibaseEntry[] {
    const alter = (...clauses: string[]): string[] => (clauses.length > 0 ? [alterSql(table.name, clauses)] : []);
    const added = indexes.flatMap(({ key, builtAs }) => (builtAs || key.amongLive ? [] : key));
    return [
      {
        comment: 'Collation and table options',
        sql: alter(...speller.lateChanges(table), ...objects.optionsOf(table)),
      },
      {
        comment: 'The names that the database has for indexes',
        sql: indexes.flatMap(({ key, builtAs }) =>
          builtAs === undefined ? [] : alter(`RENAME INDEX ${quote(builtAs)} TO ${quote(key.name)}`),
        ),
      },
      ...entriesFor([
        ...added.map((index) => ({ kind: 'index' as const, create: alter(`ADD ${indexSql(index)}`) })),
        ...table.extras.filter(({ kind }) => kind !== 'trigger'),
        // No foreign key can be renamed.
        ...foreignKeys.map(({ key, builtAs }) => ({
          kind: 'foreignKey' as const,
          create: [
            ...(builtAs === undefined ? [] : alter(`DROP FOREIGN KEY ${quote(builtAs)}`)),
            ...alter(`ADD ${foreignKeySql({ ...key, cascade: undefined })}${ruleSql(table, key)}`),
          ],
        })),
        { kind: 'trigger', create: objects.triggersOf(table) },
      ]),
    ];
  }

  return {
    catalog,
    shared: objects.shared,
    omissions: [...objects.omissions, ...catalog.tables.flatMap(omissionsOf)],
    isReference: (table, key) => ruleSql(table, key) === '',
    spell: (table, column) => speller.spell(table, column),
    finish,
    createView: (view) => viewSql(view, objects),
  };
}

function omissionsOf({ name, extras }: CatalogTable): string[] {
  return extras.flatMap((extra) => (extra.create.length > 0 ? [] : `${extra.kind} ${extra.name} on ${name.name}`));
}

function viewSql({ name, sql, create }: CatalogView, { views }: Objects): string[] {
  if (create.length === 0) return [];
  const { security, check = 'NONE' } = views.get(name.name) ?? {};
  const head = `CREATE ${security === 'INVOKER' ? 'SQL SECURITY INVOKER ' : ''}VIEW ${qualify(name)}`;
  return [`${head} AS ${sql}${check === 'NONE' ? '' : ` WITH ${check} CHECK OPTION`}`];
}
