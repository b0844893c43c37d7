import type { LiquibaseEntry } from '../../../dialects/api/adoption.js';
import { wires as allWires } from '../../model/entity.js';
import { snakeCase } from '../../model/naming.js';
import { type EnumModel, type FieldModel, type MessageModel, type OptionSource, quoted } from './message-model.js';

export interface ProtoLayout {
  readonly package: string;
  /** The folder of the files as imports name it: empty, or with a closing slash. */
  readonly folder: string;
  /** The engine that the `liquibase` entries are for, as the DBMS enum has it. */
  readonly dbms: string;
}

const lineWidth = 120;
const googleFiles = new Map([
  ['google.protobuf.Timestamp', 'google/protobuf/timestamp.proto'],
  ['google.protobuf.Value', 'google/protobuf/struct.proto'],
]);

const dbOptionsFile = 'hope/db/options.proto';

/** A file for each message, and one for each enum that several of them use. */
export function renderFiles(models: readonly MessageModel[], layout: ProtoLayout): { name: string; text: string }[] {
  const shared = enumsOf(models.flatMap(({ fields }) => fields)).filter(({ isShared }) => isShared);
  return [
    ...models.map((model) => fileOf(model.message, importsOf(model, layout), messageLines(model, layout), layout)),
    ...shared.map((model) => fileOf(model.name, hasLabels(model) ? [dbOptionsFile] : [], enumLines(model), layout)),
  ];
}

function fileOf(type: string, imports: readonly string[], body: readonly string[], layout: ProtoLayout) {
  const lines = paragraphs([
    ['syntax = "proto3";'],
    [`package ${layout.package};`],
    imports.map((path) => `import ${quoted(path)};`),
    body,
  ]);
  return { name: fileNameOf(type), text: `${lines.join('\n')}\n` };
}

function fileNameOf(type: string): string {
  return `${snakeCase(type)}.proto`;
}

function enumsOf(fields: readonly FieldModel[]): EnumModel[] {
  return [...new Set(fields.flatMap((field) => field.enum ?? []))];
}

function hasLabels({ values }: EnumModel): boolean {
  return values.some(({ name, label }) => name !== label);
}

function importsOf(model: MessageModel, { folder }: ProtoLayout): string[] {
  const types = model.fields.flatMap((field) => {
    const type = field.type.replace('repeated ', '');
    if (type === model.message || field.enum?.isShared === false) return [];
    return /^[A-Z]/.test(type) ? folder + fileNameOf(type) : (googleFiles.get(type) ?? []);
  });
  const usesDbOptions = [model, ...model.fields].some(({ dbOptions }) => dbOptions.length > 0);
  const options = ['apihug/protobuf/domain/annotations.proto', ...(usesDbOptions ? [dbOptionsFile] : [])];
  return [...new Set([...options, ...types.sort()])];
}

function messageLines(model: MessageModel, layout: ProtoLayout): string[] {
  const { message, wires, options, dbOptions, fields, entries } = model;
  const isKey = ([key]: OptionSource): boolean => key === 'indexes' || key === 'unique_constraints';
  const persistence = [
    ...optionLines(options.filter((option) => !isKey(option))),
    `wires: [${wires.length === allWires.length ? 'ALL' : wires.join(', ') || 'NONE'}]`,
    ...optionLines(options.filter(isKey)),
    ...entries.flatMap((entry, at) => entryLines(entry, at + 1, layout)),
  ];
  const body = paragraphs([
    [
      ...block('option (hope.persistence.table) = {', persistence, '};'),
      ...(dbOptions.length > 0 ? block('option (hope.db.table) = {', optionLines(dbOptions), '};') : []),
    ],
    ...enumsOf(fields).map((nested) => (nested.isShared ? [] : enumLines(nested))),
    fields.flatMap((field, at) => fieldLines(field, at + 1)),
  ]);
  return block(`message ${message} {`, body, '}');
}

function enumLines({ name, values }: EnumModel): string[] {
  const lines = values.map(({ name, label }, number) => {
    const option = name === label ? '' : ` [(hope.db.value) = { label: ${quoted(label)} }]`;
    return `${name} = ${number}${option};`;
  });
  return block(`enum ${name} {`, lines, '}');
}

function fieldLines({ type, name, options, dbOptions }: FieldModel, number: number): string[] {
  const head = `${type} ${name} = ${number}`;
  const [own, db] = ['(hope.persistence.column) =', '(hope.db.column) ='];
  if (options.length === 0) return dbOptions.length === 0 ? [`${head};`] : braced(`${head} [${db}`, dbOptions, '];', 1);
  if (dbOptions.length === 0) return braced(`${head} [${own}`, options, '];', 1);
  return block(`${head} [`, [...braced(own, options, ',', 2), ...braced(db, dbOptions, '', 2)], '];');
}

function entryLines({ comment, sql }: LiquibaseEntry, version: number, { dbms }: ProtoLayout): string[] {
  // protoc joins adjacent strings, so each line of a statement gets its own.
  const statements = sql.flatMap((statement) =>
    statement.split(/(?<=\n)/).map((line, at) => `${at === 0 ? 'sql:' : '    '} ${quoted(line)}`),
  );
  const head = [`version: ${version}`, `comment: ${quoted(comment)}`, `dbms: [${dbms}]`];
  return block('liquibase: {', [...head, ...statements], '}');
}

/** Options in braces: on one line if that fits at `depth` levels of indentation, and otherwise one to a line. */
function braced(opening: string, options: readonly OptionSource[], closing: string, depth: number): string[] {
  const line = `${opening} ${inline(options)}${closing}`;
  if (2 * depth + line.length <= lineWidth) return [line];
  return block(`${opening} {`, optionLines(options, depth + 1), `}${closing}`);
}

function optionLines(options: readonly OptionSource[], depth = 2): string[] {
  return options.flatMap(([key, value]) =>
    typeof value === 'string' ? `${key}: ${value}` : braced(`${key}:`, value, '', depth),
  );
}

function inline(value: OptionSource[1]): string {
  return typeof value === 'string' ? value : `{ ${value.map(([key, it]) => `${key}: ${inline(it)}`).join(', ')} }`;
}

function block(opening: string, lines: readonly string[], closing: string): string[] {
  return [opening, ...lines.map((line) => line && `  ${line}`), closing];
}

/** With an empty line between each two. */
function paragraphs(groups: readonly (readonly string[])[]): string[] {
  return groups.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])).slice(1);
}
