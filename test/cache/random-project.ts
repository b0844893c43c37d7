import type { Faker } from '@faker-js/faker';
import { dbField, dbTable, entity, field } from '../support/proto.js';

// Names come from small pools, so that edits in different files meet: they clash, shadow and take each other's names.

export interface EntitySpec {
  name: string;
  package: string;
  file: string;
  key: 'wire' | 'text' | 'pair' | { entity: string } | { sequence: string };
  keyNumber: number;
  /** By what each is about, so that an edit replaces or removes it. */
  options: Record<string, string>;
  dbOptions: Record<string, string>;
  fields: string[];
}

export interface ProjectSpec {
  entities: EntitySpec[];
  /** Enums and plain messages, by the file that each has to itself. */
  types: Record<string, { package: string; text: string }>;
  config: Record<string, unknown>;
  otherFiles: Record<string, string>;
  nextNumber: number;
}

export function filesOf({ entities, types, config, otherFiles }: ProjectSpec): Record<string, string> {
  const files: Record<string, string> = { 'hope-db.config.json': JSON.stringify(config) };
  const add = (name: string, inPackage: string, text: string): void => {
    const path = `proto/${inPackage}/${name}.proto`;
    files[path] = `${files[path] ?? `syntax = "proto3";\npackage ${inPackage};\n`}${text}\n`;
  };
  for (const [name, type] of Object.entries(types)) add(name, type.package, type.text);
  for (const spec of entities) add(spec.file, spec.package, messageOf(spec));
  return { ...files, ...otherFiles };
}

function messageOf({ name, key, keyNumber, options, dbOptions, fields }: EntitySpec): string {
  const keys = {
    wire: [],
    text: [field(`string code = ${keyNumber}`, 'id: true, length: 20')],
    pair: [field(`int32 major = ${keyNumber}`, 'id: true'), field('int32 minor = 2', 'id: true')],
  };
  return entity(
    name,
    [...(key === 'wire' ? ['wires: [IDENTIFIABLE]'] : []), ...Object.values(options)].join(' '),
    dbTable(Object.values(dbOptions).join(' ')),
    ...(typeof key === 'string' ? keys[key] : [keyField(key, keyNumber)]),
    ...fields,
  );
}

function keyField(key: Exclude<EntitySpec['key'], string>, number: number): string {
  if ('entity' in key) return field(`${key.entity} owner = ${number}`, 'id: true');
  const generated = `generated_value: { strategy: SEQUENCE, generator: "${key.sequence}" }`;
  return field(`int64 id = ${number}`, `id: true, ${generated}`);
}

export function enumOf(name: string, values: readonly string[]): string {
  return `enum ${name} { ${values.map((value, number) => `${value} = ${number};`).join(' ')} }`;
}

export function newEntity(name: string): EntitySpec {
  const fields = [field('string title = 3', 'length: 40'), field('int64 other_id = 4')];
  return { name, package: 'app', file: name, key: 'wire', keyNumber: 1, options: {}, dbOptions: {}, fields };
}

/** A field of any kind. A reference leads to one of `targets`. */
export function randomField(random: Faker, spec: ProjectSpec, targets: readonly EntitySpec[]): string {
  const pick = random.helpers.arrayElement.bind(random.helpers);
  const number = spec.nextNumber++;
  const [own, target] = [`f${number} = ${number}`, pick(targets).name];
  return pick([
    field(`string ${own}`, 'length: 30'),
    field(`int32 ${own}`, 'nullable: false'),
    field(`string ${own}`, 'type: DECIMAL'),
    field(`string ${own}`, `length: 9, table: "EXTRA_${number}"`),
    field(`${pick(['Colour', 'Size'])} ${own}`, pick(['', 'enum_type: CODE', 'default_value: "B"'])),
    dbField(`Colour ${own}`, 'native_enum: "colour"'),
    field(`${pick(['Address', 'Street'])} ${own}`),
    field(`${target} ${own}`),
    field(`${target} ${own}`),
    dbField(`${target} ${own}`, `inverse: "back${number}"`),
    field(`repeated ${target} ${own}`, pick(['', 'transient: true'])),
  ]);
}

export function randomProject(random: Faker, size: number): ProjectSpec {
  const types = {
    colour: enumOf('Colour', ['A', 'B', 'C']),
    size: enumOf('Size', ['A', 'B']),
    address: 'message Address { Street street = 1; }',
    street: 'message Street { Kind kind = 1; }',
    kind: enumOf('Kind', ['A']),
  };
  const spec: ProjectSpec = {
    entities: [],
    types: Object.fromEntries(Object.entries(types).map(([file, text]) => [file, { package: 'app', text }])),
    config: random.helpers.arrayElement([{}, { dialect: 'postgres' }, { dialect: 'mysql' }, { dialect: 'sqlite' }]),
    otherFiles: {},
    nextNumber: 10,
  };
  for (let count = 0; count < size; count++) {
    const added = newEntity(`T${count}`);
    spec.entities.push(added);
    added.fields.push(randomField(random, spec, spec.entities), randomField(random, spec, spec.entities));
  }
  return spec;
}
