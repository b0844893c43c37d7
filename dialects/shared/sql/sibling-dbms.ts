import type { Dbms } from '../../../src/model/schema.js';

/** The engine that people take for the same as this one, and that a `dbms` list must name apart. */
export function twinOf(dbms: Dbms): Dbms | undefined {
  if (dbms === 'mysql') return 'mariadb';
  return dbms === 'mariadb' ? 'mysql' : undefined;
}
