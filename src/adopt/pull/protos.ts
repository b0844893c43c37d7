import type { PulledTable } from '../../../dialects/api/adoption.js';
import type { CatalogTable } from '../../../dialects/api/catalog.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { resolveModel } from '../../model/resolve.js';
import type { Table } from '../../model/schema.js';
import type { ModelSettings } from '../../model/settings.js';
import { parseProto } from '../../proto/parse.js';
import type { PullContext } from './context.js';
import { withLiquibaseEntries } from './liquibase-entries.js';
import type { MessageModel } from './message-model.js';
import { messagesFor } from './messages.js';
import { type ProtoLayout, renderFiles } from './render.js';

interface PulledProtos {
  readonly files: readonly { readonly name: string; readonly text: string }[];
  /** What a database built from the files would not have as this one has it. */
  readonly warnings: readonly Diagnostic[];
}

/** Writes the messages with options only, and resolves them to tables. What those tables lack becomes SQL. */
export function protosFor(tables: readonly PulledTable[], context: PullContext, layout: ProtoLayout): PulledProtos {
  const { dialect, settings } = context;
  const models = new Map(messagesFor(tables, context).map((model) => [model.message, model]));
  const built = resolveFiles(renderFiles([...models.values()], layout), settings).entities.flatMap(
    ({ name, table }) => {
      const model = models.get(name);
      return model ? { model, table } : [];
    },
  );

  return {
    files: renderFiles(withLiquibaseEntries(built, context), layout),
    warnings: [
      ...built.flatMap(({ model, table }) => warningsOn(model.table, dialect.normalize(table))),
      ...[...models.values()].flatMap(misplacedWiresOf),
    ],
  };
}

function resolveFiles(files: PulledProtos['files'], settings: ModelSettings): ReturnType<typeof resolveModel> {
  try {
    const protos = files.map(({ name, text }) => parseProto(text, name));
    return resolveModel(protos, settings);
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
  const isReordered = names.join('\0').toLowerCase() !== builtNames.join('\0').toLowerCase();
  const lacksLiveKeys = actual.indexes.some((key) => key.amongLive) && !built.indexes.some((key) => key.amongLive);
  const folded = (subject: string): Diagnostic =>
    warning(
      `${subject} will be spelled in lower case in new databases, like every name that has no lower-case letter`,
      '"hope-db baseline" keeps the spelling that this database has',
    );
  return [
    displayName(built.name) !== table && folded(`table ${table}`),
    columns.length > 0 && folded(`${columns.length > 1 ? 'columns' : 'column'} ${columns.join(', ')} of ${table}`),
    isReordered && warning(`table ${table} will have its columns in another order, that of its key and wires`),
    actual.rowLevelSecurity !== built.rowLevelSecurity &&
      warning(`table ${table} differs in row-level security`, 'set "rowLevelSecurity" to match'),
    lacksLiveKeys &&
      built.columns.some(({ role }) => role === 'deleted') &&
      warning(
        `table ${table} has keys that leave out deleted rows`,
        'set "uniqueAmongLive", delete the pulled files, and pull again',
      ),
  ].filter((found) => found !== false);
}

function misplacedWiresOf({ table, misplacedWires }: MessageModel): Diagnostic | [] {
  if (misplacedWires.length === 0) return [];
  return warning(
    `table ${displayName(table.name)} has the columns of ${misplacedWires.join(' and ')}, but they stay plain fields, since a wire would move them`,
    'add it to "wires" if it is meant; a database that exists keeps its order of columns',
  );
}

export function warning(message: string, hint?: string): Diagnostic {
  return { severity: 'warning', message, ...(hint && { hint }) };
}
