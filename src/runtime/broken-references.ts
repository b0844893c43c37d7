import type { ForeignKeyViolation, Statement, Violation } from '../../dialects/api/runtime.js';
import type { Channel } from './channel/channel.js';
import type { ReferenceDefinition } from './definition.js';
import { type BrokenReference, ForeignKeyViolationError } from './errors.js';
import type { MappedEntity, MappedTable } from './mapping.js';
import type { SchemaMapping } from './schema-mapping.js';

// Finding the reference that a foreign key's error is about. Engines give its name, its table, its columns, or nothing.

interface Database {
  readonly mapping: SchemaMapping;
  readonly channel: Channel;
}

export interface FailedWrite extends Database {
  readonly entity: MappedEntity;
}

interface Suspect {
  readonly referrer: string;
  readonly reference: ReferenceDefinition;
}

/** What an error reports. A name that was cut is made whole, if only one of the client's begins with it. */
export function violationIn(error: unknown, mapping: SchemaMapping): Violation | undefined {
  const violation = mapping.dialect.violation(error, (table) => mapping.isTableName(table));
  if (!violation?.name?.endsWith('…')) return violation;
  const start = violation.name.slice(0, -1);
  const [name, other] = Object.values(mapping.definition.entities)
    .flatMap(({ keyName, unique = [], uniqueIndexes = [], references = [], checks = [] }) => [
      keyName,
      ...[...unique, ...uniqueIndexes, ...references].map((part) => part.name),
      ...checks,
    ])
    .filter((declared) => isAlike(declared?.slice(0, start.length), start));
  return name === undefined || other ? violation : { ...violation, name };
}

/** The error for a write to `entity` that the engine refused. */
export async function foreignKeyError(
  database: FailedWrite,
  statement: Statement,
  violation: ForeignKeyViolation,
  cause: unknown,
): Promise<ForeignKeyViolationError> {
  const { entity, mapping } = database;
  // Only a deletion or a change can break another table's reference, and `on_delete` can carry it further.
  const reached = new Set(/^insert\b(?!.*\bupdate\b)/is.test(statement.sql) ? [] : [entity.name]);
  const all = referencesIn(mapping);
  for (const name of reached)
    for (const { referrer, reference } of all) if (reference.to === name) reached.add(referrer);
  const suspects = all.filter(({ referrer, reference }) => referrer === entity.name || reached.has(reference.to));
  const culprit = await culpritAmong(database, violation.table === undefined ? suspects : all, violation, statement);
  return new ForeignKeyViolationError(entity.name, cause, culprit && described(culprit));
}

/** A deferred foreign key fails the commit. If it cannot be told which did, the error names all that may have. */
export async function translateCommitError(error: unknown, database: Database): Promise<unknown> {
  const violation = violationIn(error, database.mapping);
  if (violation?.kind !== 'foreignKey') return error;
  const suspects = referencesIn(database.mapping).filter(({ reference }) => reference.deferred);
  const culprit = await culpritAmong(database, suspects, violation);
  const ofTable = suspects.filter((suspect) => isInTable(suspect, violation, database.mapping));
  const blamed = culprit ? [culprit] : ofTable.length > 0 ? ofTable : suspects;
  const names = [...new Set(blamed.map(({ referrer }) => referrer))];
  return new ForeignKeyViolationError(names.join(' or ') || 'a table', error, culprit && described(culprit));
}

async function culpritAmong(
  database: Database,
  suspects: readonly Suspect[],
  reported: ForeignKeyViolation,
  statement?: Statement,
): Promise<Suspect | undefined> {
  const { mapping } = database;
  const violation = reported.table === undefined ? await investigate(database, suspects, statement) : reported;
  if (!violation) return undefined;
  const { name, columns } = violation;
  const named = suspects.filter(({ reference }) => name !== undefined && isAlike(reference.name, name));
  const ofTable = suspects.filter((suspect) => isInTable(suspect, violation, mapping));
  const hasColumns = ({ referrer, reference: { fields } }: Suspect): boolean =>
    isAlike(fields.map((field) => mapping.entity(referrer).field(field).column).join('\0'), columns?.join('\0'));
  // A partition has its own name and its table's keys. A client that an earlier release generated has no keys' names.
  const matches = [
    named.filter((suspect) => ofTable.includes(suspect)),
    named,
    ofTable.filter((suspect) => (columns ? hasColumns(suspect) : !name || !suspect.reference.name)),
  ];
  return matches.find((found) => found.length === 1)?.[0];
}

/** Asks an engine whose error names nothing. The write's own error is the one to report, whatever happens here. */
async function investigate(
  { mapping, channel }: Database,
  suspects: readonly Suspect[],
  statement: Statement | undefined,
): Promise<ForeignKeyViolation | undefined> {
  const { findViolation } = mapping.dialect;
  if (!findViolation || suspects.length === 0) return undefined;
  const tables = [...new Set(suspects.map((suspect) => tableOf(suspect, mapping).name.name))];
  try {
    const trial = await channel.begin({}, false);
    try {
      return await findViolation((one) => trial.run(one), tables, statement);
    } finally {
      await trial.rollback();
    }
  } catch {
    return undefined;
  }
}

function referencesIn({ definition }: SchemaMapping): Suspect[] {
  return Object.entries(definition.entities).flatMap(([referrer, { references = [] }]) =>
    references.map((reference) => ({ referrer, reference })),
  );
}

function tableOf({ referrer, reference }: Suspect, mapping: SchemaMapping): MappedTable {
  const { secondaryTables, table } = mapping.entity(referrer);
  return secondaryTables.find(({ fields }) => fields.some(({ name }) => reference.fields.includes(name))) ?? table;
}

function isInTable(suspect: Suspect, { table }: ForeignKeyViolation, mapping: SchemaMapping): boolean {
  return isAlike(tableOf(suspect, mapping).name.name, table);
}

/** The engine may have folded a name, or the database was adopted with another letter case. */
function isAlike(one: string | undefined, other: string | undefined): boolean {
  return one !== undefined && one.toLowerCase() === other?.toLowerCase();
}

function described({ referrer, reference }: Suspect): BrokenReference {
  return { referrer, fields: reference.fields, target: reference.to };
}
