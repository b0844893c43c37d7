import type { LiquibaseEntry } from '../../../dialects/api/adoption.js';
import { wires as allWires } from '../../model/entity.js';
import { snakeCase } from '../../model/naming.js';
import { type FieldModel, type MessageModel, type OptionSource, quoted } from './message-model.js';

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

export function fileNameOf(message: string): string {
  return `${snakeCase(message)}.proto`;
}

export function renderMessage(entity: MessageModel, layout: ProtoLayout): string {
  const { message, wires, fields, entries } = entity;
  const imports = fields.flatMap(({ type }) => {
    if (/^[A-Z]/.test(type)) return type === message ? [] : layout.folder + fileNameOf(type);
    return googleFiles.get(type) ?? [];
  });
  const imported = new Set(['apihug/protobuf/domain/annotations.proto', ...imports.sort()]);
  const wireList = wires.length === allWires.length ? 'ALL' : wires.join(', ') || 'NONE';
  const isKey = ([key]: OptionSource): boolean => key === 'indexes' || key === 'unique_constraints';
  const options = [
    ...entity.options.filter((option) => !isKey(option)).map(lineOf),
    `wires: [${wireList}]`,
    ...entity.options.filter(isKey).map(lineOf),
    ...entries.flatMap((entry, at) => entryLines(entry, at + 1, layout)),
  ];
  const body = [
    ...block('option (hope.persistence.table) = {', options, '};'),
    ...(fields.length > 0 ? [''] : []),
    ...fields.flatMap((field, at) => fieldLines(field, at + 1)),
  ];
  return [
    'syntax = "proto3";',
    '',
    `package ${layout.package};`,
    '',
    ...[...imported].map((path) => `import ${quoted(path)};`),
    '',
    ...block(`message ${message} {`, body, '}'),
    '',
  ].join('\n');
}

function fieldLines({ type, name, options, note }: FieldModel, number: number): string[] {
  const comment = note === undefined ? [] : [`// ${note.replace(/\p{Cc}/gu, ' ')}`];
  const head = `${type} ${name} = ${number}`;
  if (options.length === 0) return [...comment, `${head};`];
  const opening = `${head} [(hope.persistence.column) = {`;
  const line = `${opening} ${options.map(lineOf).join(', ')} }];`;
  return [...comment, ...(line.length + 2 <= lineWidth ? [line] : block(opening, options.map(lineOf), '}];'))];
}

function entryLines({ comment, sql }: LiquibaseEntry, version: number, { dbms }: ProtoLayout): string[] {
  // protoc joins adjacent strings, so each line of a statement gets its own.
  const statements = sql.flatMap((statement) =>
    statement.split(/(?<=\n)/).map((line, at) => `${at === 0 ? 'sql:' : '    '} ${quoted(line)}`),
  );
  const head = [`version: ${version}`, `comment: ${quoted(comment)}`, `dbms: [${dbms}]`];
  return block('liquibase: {', [...head, ...statements], '}');
}

function lineOf([key, source]: OptionSource): string {
  return `${key}: ${source}`;
}

function block(opening: string, lines: readonly string[], closing: string): string[] {
  return [opening, ...lines.map((line) => line && `  ${line}`), closing];
}
