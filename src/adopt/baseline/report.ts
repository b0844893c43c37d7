import { type Diagnostic, HopeDbError } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import type { Model } from '../../model/entity.js';
import { displayName } from '../../model/lookup.js';
import type { Schema } from '../../model/schema.js';
import { fileNameOf, objectsOn } from '../../model/sql-object.js';
import { stepsOf } from '../../plan/hand-written.js';
import type { Config } from '../../project/config.js';
import { withExcerpts } from '../../project/excerpts.js';
import type { ChangelogPoint } from './changelog-points.js';
import type { BaselineContext, BaselineDifference } from './context.js';

/** What a database was compared with: the protos, or the changelog up to a file. */
export type BaselineSource = { readonly model: Model; readonly config: Config } | { readonly file: string | undefined };

export function refuseRealDifferences(
  differences: readonly BaselineDifference[],
  { tables }: Schema,
  source: BaselineSource,
): void {
  const real = differences.filter((difference) => difference.real);
  if (real.length === 0) return;
  const model = 'model' in source ? source.model : undefined;
  const errors = real.map(({ table, kind, name, message, hint }): Diagnostic => {
    const parts = {
      column: { column: name },
      index: { index: name },
      check: { check: name },
      foreignKey: { foreignKey: name },
    };
    const part = Object.entries(parts).find(([partKind]) => partKind === kind)?.[1];
    return { severity: 'error', message, hint, place: model?.placeOf(table, part) ?? model?.placeOf(table) };
  });
  const lacksAll =
    real.filter(({ kind, problem }) => kind === 'table' && problem === 'missing').length === tables.length;
  const against = 'file' in source ? `the changelog up to ${source.file}` : 'the protos';
  throw new HopeDbError([
    ...('config' in source ? withExcerpts(errors, source.config) : errors),
    {
      severity: 'error',
      message: `the database does not match ${against}, so nothing was adopted`,
      hint: lacksAll
        ? `it has none of the tables: check the URL, or build it with ${model ? '"hope-db diff --write init" and ' : ''}"hope-db migrate"`
        : 'make the two agree; "hope-db pull --out DIR" writes protos that match the database',
    },
  ]);
}

/** Warnings for what is adopted unchecked, and for what will behave otherwise than in a database that hope-db built. */
export function adoptionWarnings(
  points: readonly ChangelogPoint[],
  { tables, views, objects = [] }: Schema,
  context: BaselineContext,
): Diagnostic[] {
  const { catalog, dialect, adoption } = context;
  const sql = points.flatMap(({ changes }) => changes).filter((change) => stepsOf(change, dialect).length > 0);
  const caveats = [
    ...sql.map((change) => ({
      message: 'hand-written SQL is taken to have run already, unchecked',
      subject: change.kind === 'runScript' ? displayName(change.table) : 'sql changes',
    })),
    ...views.map(({ name }) => ({
      message: 'views are compared by their columns only, and their queries are taken to be right',
      subject: displayName(name),
    })),
    ...objectsOn(objects, dialect.dbms)
      .filter(({ sql }) => context.objects.get(sql) === 'unknown')
      .map((object) => ({
        message: 'some objects of SQL files could not be compared, and their texts are taken to be right',
        subject: fileNameOf(object),
      })),
    ...tables.flatMap(({ name }) => {
      const found = catalog.table(name);
      return (found ? adoption.caveats(found) : []).map((message) => ({ message, subject: displayName(name) }));
    }),
  ];
  return [...groupBy(caveats, ({ message }) => message)].map(([message, alike]) => ({
    severity: 'warning',
    message,
    details: [`in ${[...new Set(alike.map(({ subject }) => subject))].join(', ')}`],
  }));
}
