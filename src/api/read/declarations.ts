// One message or enum, with what its options say.
import { upperSnakeCase } from '../../model/naming.js';
import type { Commented, EnumDeclaration, Located, MessageDeclaration } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { Enumeration, EnumValue, Field, Message, ValueType } from '../api.js';
import { jsonName } from './names.js';
import type { SchemaOption } from './options.js';
import type { ApiReport } from './report.js';
import type { ApiSource } from './source.js';
import { readValue } from './values.js';

interface Resolver {
  resolve(written: Located, owner: string): ValueType | undefined;
}

export function commentOn({ leadingComment, trailingComment }: Commented): string | undefined {
  return leadingComment ?? trailingComment;
}

export function readMessage(
  name: string,
  message: MessageDeclaration,
  source: ApiSource,
  types: Resolver,
  report: ApiReport,
): Message {
  const { option, deprecated } = source.annotationsAt(message.place, 'a message');
  report.ignore({
    discriminator: option?.discriminator,
    read_only: option?.readOnly,
    external_docs: option?.externalDocs,
  });
  checkUnused(option?.jsonSchema, report);
  checkJsonNames(message, report);
  const annotated = message.fields.map((field) => ({ field, ...source.annotationsAt(field.place, 'a field') }));
  const lists = [option?.jsonSchema, ...annotated.map(({ option }) => option)];
  const listed = requiredNames(
    lists.flatMap((schema) => schema?.required ?? []),
    message,
    report,
  );

  const fields = annotated.map(({ field, option, deprecated, jsonName: ownJsonName }): Field => {
    report.ignore({ json_name: ownJsonName });
    const declared = types.resolve(field.type, message.fullName);
    const type = option?.ref ? types.resolve(option.ref, message.fullName) : declared;
    const container = field.mapKey ? 'map' : field.label === 'repeated' ? 'list' : undefined;
    const value = readValue(type, container, option, source, report);
    const name = jsonName(field.name);
    // Only one member of a oneof is ever there.
    const required = !field.oneof && (value.required || listed.has(name) || field.label === 'required');
    return { name, ...value, required, description: value.description ?? commentOn(field), deprecated };
  });
  const { title, description = commentOn(message), example = option?.example } = option?.jsonSchema ?? {};
  return { name, fullName: message.fullName, title, description, example, deprecated, fields };
}

/** A message or an enum takes a field's keys, but only those that describe it are used. */
function checkUnused(schema: SchemaOption | undefined, report: ApiReport): void {
  if (!schema) return;
  const { place, title, description, example, required, type, mock, ...others } = schema;
  const set = Object.entries(others).filter(([, value]) => !Array.isArray(value) || value.length > 0);
  report.ignore(Object.fromEntries(set.map(([key]) => [upperSnakeCase(key).toLowerCase(), place])));
}

function checkJsonNames({ fields }: MessageDeclaration, report: ApiReport): void {
  const owners = new Map<string, string>();
  for (const { name, place } of fields) {
    const json = jsonName(name);
    const owner = owners.get(json);
    if (owner) report.error(place, `"${owner}" and "${name}" would both be "${json}" in JSON`);
    if (json === '__proto__') report.error(place, 'JavaScript cannot send or receive a property named "__proto__"');
    owners.set(json, name);
  }
}

/** A `required` list may name a field as it is declared or as it is in JSON. */
function requiredNames(list: readonly Located[], { name, fields }: MessageDeclaration, report: ApiReport): Set<string> {
  const names = fields.map((field) => field.name);
  for (const { value, place } of list) {
    if (!names.some((name) => jsonName(name) === jsonName(value)))
      report.error(place, `${name} has no field "${value}"`, didYouMean(value, names));
  }
  return new Set(list.map(({ value }) => jsonName(value)));
}

export function readEnum(
  name: string,
  declaration: EnumDeclaration,
  source: ApiSource,
  report: ApiReport,
): Enumeration {
  const { fullName, place } = declaration;
  if (declaration.values.length === 0) report.error(place, `the enum ${declaration.name} has no values`);
  const values = declaration.values.map(({ name, number, place }): EnumValue => {
    const { option, deprecated } = source.annotationsAt(place, 'an enum value');
    const { code = number, message, cnMessage, message2 = cnMessage, error } = option ?? {};
    const { title, tips, httpStatus, phase, severity } = error ?? {};
    return { name, code, message, message2, deprecated, error: error && { title, tips, httpStatus, phase, severity } };
  });
  const { option, deprecated } = source.annotationsAt(place, 'an enum');
  checkUnused(option, report);
  const { title, description = commentOn(declaration), example } = option ?? {};
  return { name, fullName, title, description, example, deprecated, values };
}
