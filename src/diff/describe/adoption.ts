import { displayName } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { labelOf } from '../../model/sql-object.js';
import type { MadeChange, SchemaChange } from '../change.js';

interface Remark {
  readonly action: 'drop' | 'change';
  readonly text: string;
}

interface Description extends Remark {
  readonly subject?: ObjectName;
  readonly details: readonly Remark[];
}

/** What a change takes over from `liquibase` entries, if anything. */
export function describeAdoption(change: SchemaChange): Description[] {
  if (change.kind === 'adopt' && change.changes.length > 0) {
    const source = change.unsure ? 'that the database may have' : 'that liquibase entries made';
    const details = change.changes.flatMap(textOf).map((text): Remark => ({ action: 'change', text }));
    return [{ action: 'change', text: `adopt on ${change.dbms.join(' and ')} things ${source}`, details }];
  }
  if (change.kind !== 'reviseScript') return [];
  const { table, from, to } = change;
  const text = `the record of liquibase version ${(from ?? to)?.version} of ${displayName(table)}; nothing runs`;
  return [{ action: to ? 'change' : 'drop', text, subject: table, details: [] }];
}

function textOf(change: MadeChange): string | [] {
  if (change.kind === 'createObject') return labelOf(change.object);
  const table = displayName(change.table);
  switch (change.kind) {
    case 'modifyTable':
      return `${change.to.collation === undefined ? 'name of the primary key' : 'collation'} of ${table}`;
    case 'modifyColumn':
      return `column ${table}.${change.column}`;
    case 'createIndex':
      return `index ${change.index.name} of ${table}`;
    case 'addForeignKey':
      return `foreign key ${change.foreignKey.name} of ${table}`;
    case 'addCheck':
      return `check ${change.check.name} of ${table}`;
    default:
      return [];
  }
}
