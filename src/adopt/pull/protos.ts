import type { PulledDatabase } from '../../../dialects/api/adoption.js';
import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { resolveModel } from '../../model/resolve.js';
import type { Table } from '../../model/schema.js';
import type { ModelSettings } from '../../model/settings.js';
import { parseProto } from '../../proto/parse.js';
import { withLiquibaseEntries } from './liquibase-entries.js';
import type { MessageModel } from './message-model.js';
import { MessageBuilder } from './messages.js';
import { fileNameOf, type ProtoLayout, renderMessage } from './render.js';

interface PulledProtos {
  readonly files: readonly { readonly name: string; readonly text: string }[];
  /** What a database built from the files would not have as this one has it. */
  readonly warnings: readonly Diagnostic[];
}

interface PullContext {
  readonly database: PulledDatabase;
  readonly dialect: Dialect;
  readonly settings: ModelSettings;
  readonly layout: ProtoLayout;
}

/** Writes the messages with options only, and resolves them to tables. What those tables lack becomes SQL. */
export function protosFor(
  tables: readonly CatalogTable[],
  { database, dialect, settings, layout }: PullContext,
): PulledProtos {
  const filesOf = (models: readonly MessageModel[]): PulledProtos['files'] =>
    models.map((model) => ({ name: fileNameOf(model.message), text: renderMessage(model, layout) }));
  const builder = new MessageBuilder(tables, database, dialect, settings);
  const models = new Map(builder.build().map((model) => [model.message, model]));
  const built = resolveFiles(filesOf([...models.values()]), settings).entities.flatMap(({ name, table }) => {
    const model = models.get(name);
    return model ? { model, table } : [];
  });

  return {
    files: filesOf(withLiquibaseEntries(built, database, dialect)),
    warnings: [
      ...built.flatMap(({ model, table }) => warningsOn(model.table, dialect.normalize(table))),
      ...builder.misplacedWires.map(({ table, wires }) =>
        warning(
          `table ${displayName(table.name)} has the columns of ${wires.join(' and ')}, but they stay plain fields, since a wire would move them`,
          'add it to "wires" if it is meant; a database that exists keeps its order of columns',
        ),
      ),
    ],
  };
}

function resolveFiles(files: PulledProtos['files'], settings: ModelSettings): ReturnType<typeof resolveModel> {
  try {
    return resolveModel(
      files.map(({ name, text }) => parseProto(text, name)),
      settings,
    );
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    throw new HopeDbError('the database has something that no proto can declare, so nothing was written', {
      details: error.message.split('\n'),
    });
  }
}

function warningsOn(actual: CatalogTable, built: Table): Diagnostic[] {
  const table = displayName(actual.name);
  const [names, builtNames] = [actual.columns.map(({ name }) => name), built.columns.map(({ name }) => name)];
  const columns = names.filter((name) => !builtNames.includes(name));
  const folded = [
    ...(displayName(built.name) === table ? [] : [`table ${table}`]),
    ...(columns.length > 0 ? [`${columns.length > 1 ? 'columns' : 'column'} ${columns.join(', ')} of ${table}`] : []),
  ];
  const isReordered = names.join('\0').toLowerCase() !== builtNames.join('\0').toLowerCase();
  const lacksPolicy = actual.rowLevelSecurity !== built.rowLevelSecurity;
  const lacksLiveKeys = actual.indexes.some((key) => key.amongLive) && !built.indexes.some((key) => key.amongLive);
  return [
    ...folded.map((subject) =>
      warning(
        `${subject} will be spelled in lower case in new databases, like every name that has no lower-case letter`,
        '"hope-db baseline" keeps the spelling that this database has',
      ),
    ),
    ...(isReordered
      ? [warning(`table ${table} will have its columns in another order, that of its key and wires`)]
      : []),
    ...(lacksPolicy
      ? [warning(`table ${table} differs in row-level security`, 'set "rowLevelSecurity" to match')]
      : []),
    ...(lacksLiveKeys && built.columns.some(({ role }) => role === 'deleted')
      ? [warning(`table ${table} has keys that leave out deleted rows`, 'set "uniqueAmongLive", and pull again')]
      : []),
  ];
}

export function warning(message: string, hint?: string): Diagnostic {
  return { severity: 'warning', message, ...(hint && { hint }) };
}
