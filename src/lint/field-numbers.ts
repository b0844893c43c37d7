import type { Changelog } from '../changelog/changelog.js';
import { type Model, storedFields } from '../model/entity.js';
import { keyOf } from '../model/lookup.js';
import type { Column, Schema } from '../model/schema.js';
import type { LintViolation } from './rules.js';

export interface SchemaHistory {
  /** Shows the fields that were removed at any time. */
  readonly changelog?: Changelog;
  /** An earlier schema, which shows the fields that the protos have removed since. */
  readonly recorded?: Schema;
}

export function reusedNumbers(model: Model, { changelog, recorded }: SchemaHistory): LintViolation[] {
  const dropped = droppedColumns(changelog);
  const earlier = new Map(recorded?.tables.map((table) => [keyOf(table.name), table.columns]));

  return model.entities.flatMap((entity) => {
    const fields = storedFields(entity);
    const isGone = ({ name, field }: Column): boolean =>
      fields.every(({ column }) => column.name !== name && column.field?.name !== field?.name);
    const removed = [entity.table, ...entity.secondaryTables]
      .flatMap(({ name }) => [...(earlier.get(keyOf(name)) ?? []), ...(dropped.get(keyOf(name)) ?? [])])
      .filter(isGone);

    // The columns of a reference to a composite key share one field.
    const byNumber = new Map(fields.map((each) => [each.column.field?.number, each]));
    return [...byNumber.values()].flatMap(({ column: { field }, place, table }): LintViolation[] => {
      const former = field && removed.find((column) => column.field?.number === field.number)?.field;
      if (!field || !former) return [];
      const message = `${entity.name}.${field.name} has the number ${field.number}, which belonged to ${former.name}`;
      const hint = `unless this is a rename, take a new number and add "reserved ${field.number};"`;
      return [{ rule: 'reused-field-number', message, hint, place, table }];
    });
  });
}

/** By the latest name of their table. */
function droppedColumns(changelog: Changelog | undefined): Map<string, Column[]> {
  const dropped = new Map<string, Column[]>();
  for (const change of changelog?.files.flatMap((file) => file.changeSets.flatMap(({ changes }) => changes)) ?? []) {
    if (change.kind === 'dropColumn') {
      dropped.set(keyOf(change.table), [change.column, ...(dropped.get(keyOf(change.table)) ?? [])]);
    } else if (change.kind === 'renameTable') {
      dropped.set(keyOf(change.to), dropped.get(keyOf(change.from)) ?? []);
      dropped.delete(keyOf(change.from));
    } else if (change.kind === 'dropTable') {
      dropped.delete(keyOf(change.table.name));
    }
  }
  return dropped;
}
