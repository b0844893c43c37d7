import type { PulledTable } from '../../../dialects/api/adoption.js';
import { wireFields } from '../../model/entities/wires.js';
import { namingRule } from '../../model/naming.js';
import { checkOptions, foreignKeyOptions } from './constraints.js';
import type { MessageContext, PullContext } from './context.js';
import { enumsFor } from './enums.js';
import { fieldOf } from './field.js';
import { Identifiers } from './identifiers.js';
import { indexOptions } from './indexes.js';
import { given, type MessageModel, quoted } from './message-model.js';
import { StoredNames } from './names.js';
import { type Outline, outlinesOf } from './outline.js';

/** Makes a message of each table, with all that options can declare. */
export function messagesFor(tables: readonly PulledTable[], context: PullContext): MessageModel[] {
  const naming = namingRule(context.settings);
  const names = new StoredNames(tables, naming, context.dialect.sql);
  const typeNames = new Identifiers();
  const outlines = outlinesOf(tables, wireFields(context.settings, naming), typeNames);
  const messages = [...outlines.values()].map(({ message }) => message);
  const enums = enumsFor(tables, typeNames, messages);
  return [...outlines.values()].map((outline) => messageFor(outline, { ...context, outlines, enums, names }));
}

function messageFor(outline: Outline, context: MessageContext): MessageModel {
  const { table, message, wires, misplacedWires } = outline;
  const indexes = indexOptions(outline, context);
  const fields = outline.columns.flatMap((column) => fieldOf(column, outline, context) ?? []);
  return {
    table,
    message,
    wires,
    misplacedWires,
    options: [
      ...given({
        name: context.names.table(outline),
        schema: table.name.schema && quoted(table.name.schema),
        description: table.comment && quoted(table.comment),
      }),
      ...indexes.options,
    ],
    dbOptions: [
      ...given({
        primary_key_name: context.names.primaryKey(outline),
        collation: table.collation && quoted(table.collation),
      }),
      ...foreignKeyOptions(outline, context),
      ...checkOptions(outline, context),
      ...indexes.dbOptions,
    ],
    fields: fields.map((field) =>
      indexes.unique.has(field.column) ? { ...field, options: [['unique', 'true'], ...field.options] } : field,
    ),
    entries: [],
  };
}
