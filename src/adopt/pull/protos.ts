import type { PulledDatabase } from '../../../dialects/api/adoption.js';
import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { resolveModel } from '../../model/resolve.js';
import type { Table } from '../../model/schema.js';
import type { ModelSettings } from '../../model/settings.js';
import { parseProto } from '../../proto/parse.js';
import { withAdditions } from './liquibase-entries.js';
import type { EntitySketch } from './message-model.js';
import { Sketcher } from './messages.js';
import { fileNameOf, type Layout, renderEntity } from './render.js';

export interface PulledProtos {
  readonly files: readonly { readonly name: string; readonly text: string }[];
  /** What a database built from the files would not have as this one has it. */
  readonly warnings: readonly Diagnostic[];
}

export interface PullSetting {
  readonly survey: PulledDatabase;
  readonly dialect: Dialect;
  readonly settings: ModelSettings;
  readonly layout: Layout;
}

/** Writes the options first, and sees what hope-db makes of them. What is then still missing becomes SQL. */
export function protosFor(
  tables: readonly CatalogTable[],
  { survey, dialect, settings, layout }: PullSetting,
): PulledProtos {
  const filesOf = (sketches: readonly EntitySketch[]): PulledProtos['files'] =>
    sketches.map((sketch) => ({ name: fileNameOf(sketch.message), text: renderEntity(sketch, layout) }));
  const sketcher = new Sketcher(tables, survey, dialect, settings);
  const sketches = new Map(sketcher.sketch().map((sketch) => [sketch.message, sketch]));
  const built = resolve(filesOf([...sketches.values()]), settings).entities.flatMap(({ name, table }) => {
    const sketch = sketches.get(name);
    return sketch ? { sketch, table } : [];
  });

  return {
    files: filesOf(withAdditions(built, survey, dialect)),
    warnings: [
      ...built.flatMap(({ sketch, table }) => departures(sketch.table, dialect.normalize(table))),
      ...sketcher.passedOver.map(({ table, wires }) =>
        warning(
          `table ${displayName(table.name)} has the columns of ${wires.join(' and ')}, but they stay plain fields, since a wire would move them`,
          'add it to "wires" if it is meant; a database that exists keeps its order of columns',
        ),
      ),
    ],
  };
}

function resolve(files: PulledProtos['files'], settings: ModelSettings): ReturnType<typeof resolveModel> {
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

function departures(live: CatalogTable, stored: Table): Diagnostic[] {
  const table = displayName(live.name);
  const [names, resolveStoredNames] = [live.columns.map(({ name }) => name), stored.columns.map(({ name }) => name)];
  const columns = names.filter((name) => !resolveStoredNames.includes(name));
  const folded = [
    ...(displayName(stored.name) === table ? [] : [`table ${table}`]),
    ...(columns.length > 0 ? [`${columns.length > 1 ? 'columns' : 'column'} ${columns.join(', ')} of ${table}`] : []),
  ];
  const isReordered = names.join('\0').toLowerCase() !== resolveStoredNames.join('\0').toLowerCase();
  const lacksPolicy = live.rowLevelSecurity !== stored.rowLevelSecurity;
  const lacksLiveKeys = live.indexes.some((key) => key.amongLive) && !stored.indexes.some((key) => key.amongLive);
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
    ...(lacksLiveKeys && stored.columns.some(({ role }) => role === 'deleted')
      ? [warning(`table ${table} has keys that leave out deleted rows`, 'set "uniqueAmongLive", and pull again')]
      : []),
  ];
}

export function warning(message: string, hint?: string): Diagnostic {
  return { severity: 'warning', message, ...(hint && { hint }) };
}
