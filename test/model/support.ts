import { type Diagnostic, HopeDbError } from '../../src/errors.js';
import type { Model } from '../../src/model/entity.js';
import { resolveModel } from '../../src/model/resolve.js';
import type { Column, Table } from '../../src/model/schema.js';
import { defaultSettings, type ModelSettings } from '../../src/model/settings.js';
import { parseProto } from '../../src/proto/parse.js';
import { dbTable, entity, field, protoFile } from '../support/proto.js';

export function modelOfFiles(files: Record<string, string>, settings: Partial<ModelSettings> = {}): Model {
  const parsed = Object.entries(files).map(([name, text]) => parseProto(text, name));
  return resolveModel(parsed, { ...defaultSettings, ...settings });
}

export function modelOf(declarations: string | string[], settings: Partial<ModelSettings> = {}): Model {
  return modelOfFiles({ 'app.proto': protoFile(...[declarations].flat()) }, settings);
}

export function tableOf(model: Model, name: string): Table {
  const table = model.schema.tables.find((candidate) => candidate.name.name === name);
  if (!table) throw new Error(`no table ${name}`);
  return table;
}

export function columnNames(table: Table): string[] {
  return table.columns.map(({ name }) => name);
}

/** The column of an entity that has this one field. */
export function columnFor(declaration: string, options?: string, ...others: string[]): Column | undefined {
  const model = modelOf([entity('Item', 'wires: [NONE]', field(declaration, options)), ...others]);
  return tableOf(model, 'ITEM').columns[0];
}

export function errorsOf(resolve: () => unknown): readonly Diagnostic[] {
  try {
    resolve();
    return [];
  } catch (error) {
    if (error instanceof HopeDbError) return error.diagnostics;
    throw error;
  }
}

/** An entity that has the IDENTIFIABLE wire, with the keys of `(hope.db.table)`. */
export function dbEntity(name: string, db: string, ...fields: string[]): string {
  return entity(name, 'wires: [IDENTIFIABLE]', dbTable(db), ...fields);
}
