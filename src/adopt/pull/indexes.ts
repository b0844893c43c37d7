import { canDeclareIndex } from '../../../dialects/shared/introspect/pull-parts.js';
import { keysOf } from '../../model/parts.js';
import type { Index } from '../../model/schema.js';
import { formatIndexKey, type IndexKey } from '../../sql/index-key.js';
import type { MessageContext } from './context.js';
import { type Annotated, dbmsList, given, type OptionSource, quoted, quotedList } from './message-model.js';
import { fieldsNamed, type Outline, overFields } from './outline.js';

interface IndexOptions extends Annotated {
  /** The columns for which `unique: true` on the field declares the whole key. */
  readonly unique: ReadonlySet<string>;
}

/** An index goes in `hope.persistence` if that can say it, and otherwise in `hope.db`. */
export function indexOptions(outline: Outline, context: MessageContext): IndexOptions {
  const { table, references, roles } = outline;
  const { names, database, dialect, settings } = context;
  const onlyLiveRows = settings.uniqueAmongLive && outline.wires.includes('DELETABLE');
  const [options, dbOptions, unique]: [OptionSource[], OptionSource[], Set<string>] = [[], [], new Set()];
  // `hope.persistence` makes one unique key on a set of columns, and none on the primary key.
  const uniqueSets = new Set([setOf(table.primaryKey)]);

  for (const index of table.indexes.filter(canDeclareIndex)) {
    const { name, kind, columns, keys, where, amongLive = false } = index;
    if (kind !== 'index' && where === undefined && amongLive !== onlyLiveRows) continue;
    const isFree = !names.isTaken(index);
    const dbms = isFree ? undefined : database.indexNamesByTable;
    const isRepeat = kind !== 'index' && !keys && uniqueSets.has(setOf(columns));
    if (kind !== 'index' && !keys) uniqueSets.add(setOf(columns));

    if (keys || dbms || isRepeat) {
      if (!isRepeat || isUniqueIndex(index, outline, context)) dbOptions.push(dbIndexOption(outline, index, dbms));
      continue;
    }
    const isKey = kind === 'uniqueKey' || (amongLive && /^uk_/i.test(name));
    const isDerived = names.isDerived(outline, isKey ? 'UK' : 'IDX', columns, name);
    const isNamed = isFree && dialect.sql.fold(name) === name && (!isDerived || hasTwin(outline, index));
    const only = columns.length === 1 && !isNamed && table.columns.find((column) => column.name === columns[0]);
    if (only && isKey && !roles.has(only)) {
      unique.add(only.name);
    } else if (!(only && kind === 'index' && references.has(only.name) && isOnlyCover(outline, index))) {
      const parts = given({
        name: isNamed && quoted(name),
        column_list: quotedList(fieldsNamed(outline, columns)),
        unique: kind !== 'index' && !isKey && 'true',
      });
      options.push([isKey ? 'unique_constraints' : 'indexes', parts]);
    }
  }
  return { options, dbOptions, unique };
}

function setOf(columns: readonly string[]): string {
  return columns.toSorted().join('\0');
}

/** Of two plain indexes on the same columns, `hope.persistence` makes only those that have a name. */
function hasTwin({ table }: Outline, index: Index): boolean {
  const isPlain = ({ kind, keys }: Index): boolean => kind === 'index' && !keys;
  const isTwin = (other: Index): boolean => other !== index && other.columns.join('\0') === index.columns.join('\0');
  return isPlain(index) && table.indexes.filter(isPlain).some(isTwin);
}

/** Whether `unique: true` in `hope.db` makes this kind of index. On PostgreSQL it makes no constraint. */
function isUniqueIndex(index: Index, { table }: Outline, { dialect }: MessageContext): boolean {
  const indexes = [{ ...index, kind: 'uniqueIndex' as const }];
  return dialect.normalize({ ...table, indexes, foreignKeys: [] }).indexes[0]?.kind === index.kind;
}

/** A reference makes an index on its column when no other key starts with it. */
function isOnlyCover({ table }: Outline, index: Index): boolean {
  const others = [table.primaryKey, ...table.indexes.filter((other) => other !== index).map(({ columns }) => columns)];
  return others.every(([first]) => first !== index.columns[0]);
}

function dbIndexOption(outline: Outline, index: Index, dbms: Index['dbms']): OptionSource {
  const { name, kind, using, include, where } = index;
  const parts = given({
    name: quoted(name),
    unique: kind !== 'index' && 'true',
    using: using && quoted(using),
    keys: quotedList(keysOf(index).map((key) => keySource(outline, key))),
    include: include && quotedList(fieldsNamed(outline, include)),
    where: where && quoted(overFields(outline, where)),
    dbms: dbms && dbmsList(dbms),
  });
  return ['indexes', parts];
}

/** A field needs no braces, unless it would then read as a call or a keyword. */
function keySource(outline: Outline, key: IndexKey): string {
  const text = formatIndexKey({ ...key, expression: overFields(outline, key.expression) });
  const isBare = key.column !== undefined && key.length === undefined && !/^\{(asc|desc|nulls|collate)\}/.test(text);
  return isBare ? text.replace(/^\{(\w+)\}/, '$1') : text;
}
