import type { CatalogColumn, CatalogTable, UnmanagedPart } from '../../dialects/api/catalog.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { formatType } from '../model/column-type.js';
import { displayName } from '../model/lookup.js';
import type { Column, ForeignKey, Index, Table } from '../model/schema.js';
import type { Difference } from './difference.js';

type Finding = Omit<Difference, 'table'>;
type Subject = Pick<Difference, 'kind' | 'name'>;

/** Each attribute as a report shows it. Two things are alike when all read the same. */
type Traits<Thing> = Readonly<Record<string, (thing: Thing) => string | undefined>>;

const tableTraits: Traits<Table> = {
  'primary key': ({ primaryKey }) => (primaryKey.length > 0 ? listed(primaryKey) : undefined),
  'row-level security': ({ rowLevelSecurity }) => (rowLevelSecurity ? 'on' : 'off'),
  comment: ({ comment }) => quoted(comment),
};

const columnTraits: Traits<Column> = {
  type: ({ type }) => formatType(type),
  nullability: ({ nullable }) => (nullable ? 'NULL' : 'NOT NULL'),
  default: (column) => (column.default?.kind === 'now' ? 'now' : JSON.stringify(column.default?.value)),
  'key generation': ({ generated }) =>
    generated && ('name' in generated ? `${generated.strategy} ${generated.name}` : generated.strategy),
  comment: ({ comment }) => quoted(comment),
};

const indexTraits: Traits<Index> = {
  columns: ({ columns }) => listed(columns),
  uniqueness: ({ kind, amongLive }) =>
    kind === 'index' ? 'not unique' : `unique${amongLive ? ' among live rows' : ''}`,
};

const foreignKeyTraits: Traits<ForeignKey> = {
  columns: ({ columns }) => listed(columns),
  target: ({ target, targetColumns }) => `${displayName(target).toLowerCase()} ${listed(targetColumns)}`,
  'ON DELETE': ({ cascade }) => (cascade ? 'CASCADE' : 'NO ACTION'),
};

export function compareTable(table: Table, live: CatalogLookup, dialect: Dialect): Difference[] {
  const self = { kind: 'table', name: table.name.name };
  const found = live.table(table.name);
  if (!found) return [{ table: table.name, ...self, problem: 'missing' }];

  const stored = dialect.normalize(table);
  // Reports spell a name as the protos do.
  const declared = new Map(
    [...table.columns, ...table.indexes, ...table.foreignKeys].map(({ name }) => [dialect.sql.fold(name), name]),
  );
  const claimed = new Set<object>();
  function match<Thing extends { readonly name: string }, Live extends Thing>(
    kind: string,
    things: readonly Thing[],
    candidates: (thing: Thing) => readonly Live[],
    compare: (subject: Subject, thing: Thing, actual: Live) => Finding[],
  ): Finding[] {
    return things.flatMap((thing) => {
      const all = candidates(thing);
      for (const candidate of all) claimed.add(candidate);
      const subject = { kind, name: declared.get(thing.name) ?? thing.name };
      return all[0] ? compare(subject, thing, all[0]) : [{ ...subject, problem: 'missing' }];
    });
  }

  const verbatim = new Set(
    table.columns.flatMap(({ name, definition }) => (definition === undefined ? [] : name.toLowerCase())),
  );
  const columnsFor = ({ name }: Column): CatalogColumn[] => [live.column(table.name, name) ?? []].flat();
  const findings = [
    ...changes(self, tableTraits, stored, found),
    ...match('column', stored.columns, columnsFor, (subject, column, actual) =>
      verbatim.has(column.name.toLowerCase())
        ? []
        : compareColumn(
            subject,
            column,
            followsItsKey(stored, actual, live) ? { ...actual, definition: undefined } : actual,
            dialect,
          ),
    ),
    ...match(
      'index',
      stored.indexes,
      (index) => live.indexes(stored, index),
      (subject, ...pair) => changes(subject, indexTraits, ...pair),
    ),
    ...match(
      'foreignKey',
      stored.foreignKeys,
      (key) => live.foreignKeys(stored, key),
      (subject, ...pair) => changes(subject, foreignKeyTraits, ...pair),
    ),
    ...additions(found, claimed, verbatim),
  ];
  return findings.map((finding) => ({ table: table.name, ...finding }));
}

/** A reference to an adopted key has that key's own type, where the engine would take no other. */
function followsItsKey(
  { foreignKeys }: Table,
  { name, nativeType, definition }: CatalogColumn,
  live: CatalogLookup,
): boolean {
  if (definition?.replace(' NOT NULL', '') !== nativeType) return false;
  return foreignKeys.some(({ columns, target, targetColumns }) => {
    const key = targetColumns[columns.indexOf(name)];
    return key !== undefined && live.column(target, key)?.nativeType === nativeType;
  });
}

function compareColumn(subject: Subject, column: Column, actual: CatalogColumn, dialect: Dialect): Finding[] {
  const found = changes(subject, columnTraits, column, actual);
  if (actual.definition === undefined || found.some(({ harmless }) => !harmless)) return found;
  const expected = dialect.sql.type(column.type);
  // What was compared above is left out, so that an adopted spelling is still known after a migration changes that.
  const whole = actual.definition.replace(' NOT NULL', '');
  const bare = actual.default ? whole.replace(/ DEFAULT .*?(?= ON UPDATE |$)/s, '') : whole;
  const spelling = bare.toLowerCase() === expected.toLowerCase() ? whole : bare;
  return [
    ...found,
    { ...subject, problem: 'changed', attribute: 'definition', expected, actual: spelling, harmless: true },
  ];
}

function changes<Thing>(subject: Subject, traits: Traits<Thing>, wanted: Thing, live: Thing): Finding[] {
  return Object.entries(traits).flatMap(([attribute, read]): Finding[] => {
    const [expected, actual] = [read(wanted), read(live)];
    if (expected === actual) return [];
    return [
      {
        ...subject,
        problem: 'changed',
        attribute,
        expected,
        actual,
        ...(attribute === 'comment' && { harmless: true }),
      },
    ];
  });
}

/** What nothing in the Schema accounts for. A `column_definition` may bring keys and checks on its column along. */
function additions(table: CatalogTable, claimed: ReadonlySet<object>, verbatim: ReadonlySet<string>): Finding[] {
  const isOwn = (part: { readonly columns?: readonly string[] }): boolean =>
    claimed.has(part) ||
    (part.columns?.length ? part.columns.every((name) => verbatim.has(name.toLowerCase())) : false);
  const isOwnCheck = ({ kind, columns = [] }: UnmanagedPart): boolean =>
    kind === 'check' &&
    (columns.length > 0 ? columns.some((name) => verbatim.has(name.toLowerCase())) : verbatim.size > 0);
  const extras = table.extras.filter((extra) => !isOwn(extra) && !isOwnCheck(extra));
  return [
    ...table.columns.filter((column) => !claimed.has(column)).map(({ name }) => ({ kind: 'column', name })),
    ...table.indexes
      .filter((index) => !claimed.has(index) && (index.kind === 'index' || !isOwn(index)))
      .map(({ name }) => ({ kind: 'index', name })),
    ...table.foreignKeys.filter((key) => !isOwn(key)).map(({ name }) => ({ kind: 'foreignKey', name })),
    ...extras.map(({ kind, name }) => ({ kind, name })),
  ].map((part) => ({ ...part, problem: 'added' }));
}

function listed(names: readonly string[]): string {
  return `(${names.join(', ').toLowerCase()})`;
}

function quoted(text: string | undefined): string | undefined {
  return text ? JSON.stringify(text) : undefined;
}
