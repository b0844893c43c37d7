import type { Faker } from '@faker-js/faker';
import { dbField, field } from '../support/proto.js';
import { type EntitySpec, enumOf, newEntity, type ProjectSpec, randomField } from './random-project.js';

interface Editing {
  readonly spec: ProjectSpec;
  readonly one: EntitySpec;
  readonly other: EntitySpec;
  readonly number: number;
  readonly random: Faker;
  pick<const Item>(items: readonly Item[]): Item;
}

const joinOf = (other: EntitySpec, more: string): string =>
  `references: { entity: "${other.name}" ${more} join_type: LEFT left_field: "other_id" right_field: "id" }`;

/** Many of them break the project, in their own file or in another. */
const edits: Record<string, (editing: Editing) => unknown> = {
  'add a field': ({ spec, one, random }) =>
    one.fields.splice(random.number.int(one.fields.length), 0, randomField(random, spec, spec.entities)),
  'drop a field': ({ one, random }) => one.fields.splice(random.number.int(one.fields.length), 1),
  'rename a field': ({ one, number }) => {
    one.fields = one.fields.map((text) => text.replace(/ f(\d+) =/, ` f$1${number} =`));
  },
  'reorder the fields': ({ one }) => one.fields.reverse(),
  'widen the title': ({ one, number }) => {
    one.fields = one.fields.map((text) => text.replace(/(title = 3 .*length: )\d+/, `$1${40 + number}`));
  },
  'change the key': ({ one, other, pick }) => {
    one.key = pick(['wire', 'text', 'text', 'pair', { entity: other.name }, { entity: other.name }]);
  },
  'renumber the key': ({ one, number }) => {
    one.keyNumber = number;
  },
  'change the wires': ({ one, pick }) => {
    one.options.wires = `wires: [${pick(['AUDITABLE', 'DELETABLE', 'TENANTABLE', 'VERSIONABLE'])}]`;
  },
  'name the table': ({ one, other, number, pick }) => {
    const taken = [other.name, `${other.name}_pkey`, `V_${other.name}_LIST`, 'colour'];
    one.options.name = pick([
      `name: "N${number}"`,
      `name: "${pick(taken)}"`,
      'schema: "side"',
      `catalog: "c${number}"`,
    ]);
  },
  'add an index': ({ one, other, number, pick }) => {
    const name = pick([
      '',
      '',
      'by_title',
      `IDX_${other.name}_TITLE`,
      `IDX_${other.name}_TITLE`,
      `${other.name}_id_seq`,
    ]);
    one.options[`index${number % 2}`] = `indexes: { name: "${name}" column_list: ["title"] }`;
  },
  'name a key that is not made': ({ one, other, pick }) => {
    const name = pick(['by_title', `IDX_${other.name}_TITLE`, other.name]);
    one.options.unmade = `unique_constraints: { name: "${name}" }`;
  },
  'take keys from a sequence': ({ one, other, pick }) => {
    one.key = { sequence: pick(['ids', 'ids', 'IDS', 'by_title', 'colour', other.name]) };
  },
  'add a check': ({ one }) => {
    one.dbOptions.check = 'checks: { name: "positive" sql: "{other_id} > 0" }';
  },
  'add a foreign key': ({ one, other }) => {
    one.dbOptions.key = `foreign_keys: { fields: ["other_id"] entity: "${other.name}" }`;
  },
  'add an inverse': ({ one, other, number, pick }) =>
    one.fields.push(dbField(`${other.name} f${number} = ${number}`, `inverse: "${pick(['kids', 'kids', 'title'])}"`)),
  'take the name of an inverse': ({ one, number }) => one.fields.push(field(`bool kids = ${number}`)),
  'share a native enum': ({ one, number }) =>
    one.fields.push(dbField(`Size f${number} = ${number}`, 'native_enum: "colour"')),
  'add a relation': ({ one, other, spec, number, pick }) => {
    const through = pick(spec.entities);
    through.fields.push(field(`${one.name} f${number} = ${number}`), field(`${other.name} g${number} = ${number}000`));
    one.dbOptions.relation = `relations: { name: "kids" through: "${through.name}" entity: "${other.name}" }`;
  },
  'add a view': ({ one, other, pick }) => {
    const count = `aggregated_fields: { fields: { field: "other_id" } type: SUM alias: "total" }`;
    const body = pick([
      '',
      joinOf(other, 'includes: ["title"]'),
      `includes: ["title"] ${joinOf(other, 'includes: ["title"]')} ${count}`,
    ]);
    one.options.view = `views: { name: "list" ${body} }`;
  },
  'join a view': ({ spec, one, other, pick }) => {
    const viewed = pick([other, ...spec.entities.filter(({ options }) => options.view)]);
    one.options.view = `views: { name: "list" includes: ["id", "title"] ${joinOf(viewed, 'view: "list"')} }`;
  },
  'add a liquibase entry': ({ one, other, number, pick }) => {
    const index = `CREATE INDEX made_${other.name} ON ${other.name} (TITLE)`;
    const sql = pick(['SELECT 1', index, index]);
    one.options[`entry${number}`] = `liquibase: { version: ${number} sql: "${sql}" ${pick(['', 'dbms: MARIADB'])} }`;
  },
  'declare what an entry made': ({ one }) => {
    one.dbOptions.made = `indexes: { name: "made_${one.name}" keys: ["title"] }`;
  },
  'drop an option': ({ one, pick }) => {
    const options = pick([one.options, one.options, one.dbOptions]);
    delete options[pick([...Object.keys(options), 'view'])];
  },
  'add an entity': ({ spec, other, number, pick }) =>
    spec.entities.push({
      ...newEntity(pick([`T${number}`, `T${number}`, other.name, `${other.name}Entity`])),
      package: pick(['app', 'app.inner']),
      file: `new${number}`,
      options: { name: `name: "N${number}"` },
    }),
  'delete an entity': ({ spec, one }) => spec.entities.splice(spec.entities.indexOf(one), 1),
  'move an entity': ({ one, other, number, pick }) =>
    Object.assign(one, pick([{ file: other.file }, { file: `moved${number}` }, { package: 'app.inner' }])),
  'edit an enum': ({ spec, pick }) => {
    const name = pick(['Colour', 'Size']);
    const values = pick([['A', 'B', 'C', 'D'], ['A', 'X', 'C'], ['B', 'A'], ['A']]);
    spec.types[name.toLowerCase()] = { package: 'app', text: enumOf(name, values) };
  },
  'declare an enum again': ({ spec, pick }) => {
    spec.types.again = { package: pick(['app', 'app.inner']), text: enumOf(pick(['Size', 'Kind']), ['A', 'B', 'Z']) };
  },
  'delete a type': ({ spec, pick }) => delete spec.types[pick(Object.keys(spec.types))],
  'break a file': ({ one, pick }) => one.fields.push(pick(['string = ;', 'Strong title = 99;', '{'])),
  'edit a SQL file': ({ spec, one }) => {
    spec.otherFiles['proto/sql/titles.sqlite.sql'] = `CREATE VIEW titles AS SELECT TITLE FROM ${one.name}`;
  },
  'change a setting': ({ spec, pick }) =>
    Object.assign(
      spec.config,
      pick([
        { uniqueAmongLive: !spec.config.uniqueAmongLive },
        { distribute: true },
        { tenantType: pick(['LONG', 'INTEGER']) },
        { lint: { 'decimal-without-precision': 'off' } },
      ]),
    ),
};

/** Gives the edit's name. Half of the edits are to a few entities, so that they build on each other. */
export function editAtRandom(spec: ProjectSpec, random: Faker): string {
  const pick: Editing['pick'] = (items) => random.helpers.arrayElement(items);
  const some = (): EntitySpec => pick(random.datatype.boolean() ? spec.entities : spec.entities.slice(0, 4));
  const [one, other] = [some(), some()];
  const [name, edit] = pick(Object.entries(edits));
  edit({ spec, one, other, number: spec.nextNumber++, random, pick });
  return `${name} (${one.name}, ${other.name})`;
}
