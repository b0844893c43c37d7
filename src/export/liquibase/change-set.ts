import { type Element, element } from '../../../dialects/liquibase/element.js';
import type { Dbms } from '../../model/schema.js';

/** What one engine, or one DbmsGroup, does for one changelog file. */
export interface LiquibaseChangeSet {
  readonly name: string;
  readonly dbms: readonly Dbms[];
  readonly runInTransaction: boolean;
  readonly up: readonly Element[];
  readonly down: readonly Element[];
}

/** Each database gets one changeset for a file, so Liquibase counts and rolls back files, as hope-db does. */
export function changeSetElement(
  file: string,
  { name, dbms, runInTransaction, up, down }: LiquibaseChangeSet,
): Element {
  const attributes = {
    id: `${file}:${name}`,
    author: 'hope-db',
    // Otherwise a changeset would be known by its path, and would run again once the folder had moved.
    logicalFilePath: 'hope-db',
    dbms: dbms.join(','),
    runInTransaction,
    objectQuotingStrategy: 'QUOTE_ALL_OBJECTS',
  };
  return element('changeSet', attributes, [...up, element('rollback', {}, down)]);
}
