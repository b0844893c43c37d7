import { dbField, dbTable, entity } from '../support/proto.js';
import { computationSql, conditionSql, defaultSql, indexKeys } from './expressions.js';
import type { Check, Choice, Entity, Field, Index, Link, Type, View, World } from './world.js';
import { byUid, isComposite, isText, tableOf, targetOf } from './world.js';

const collations = { postgres: 'C', mysql: 'utf8mb4_general_ci', mariadb: 'utf8mb4_general_ci', sqlite: 'NOCASE' };

const quoted = (value: unknown) => JSON.stringify(value);
const words = (...parts: unknown[]) => parts.filter(Boolean).join(' ');
const namesOf = (owner: Entity, uids: number[]) => quoted(uids.map((uid) => byUid(owner.fields, uid).name));

export function declarations(world: World, otherSchema: string): string[] {
  const types = world.entities.flatMap(({ fields }) => fields.map(({ type }) => type));
  const choices = new Set(types.flatMap((type) => (type.kind === 'enum' ? type.choice : [])));
  return [
    ...world.entities.map((owner) => entityDeclaration(world, owner, otherSchema)),
    ...[...choices].map(enumDeclaration),
  ];
}

function entityDeclaration(world: World, owner: Entity, otherSchema: string): string {
  const options = [
    words(
      `name: "${owner.table}" description: ${quoted(owner.comment)} wires: [${['IDENTIFIABLE', ...owner.wires]}]`,
      owner.inOtherSchema && `schema: "${otherSchema}"`,
    ),
    ...owner.indexes
      .filter(({ shape }) => !shape)
      .map(
        ({ name, unique, fields }) =>
          `indexes: { name: "${name}" unique: ${unique} column_list: ${namesOf(owner, fields)} }`,
      ),
    ...owner.views.map((view) => viewOption(world, owner, view)),
  ];
  const dbOptions = [
    owner.collated && `collation: "${collations[world.engine]}"`,
    owner.keyName && `primary_key_name: "${owner.keyName}"`,
    ...owner.checks.map((check) => checkOption(world, owner, check)),
    ...owner.indexes.filter(({ shape }) => shape).map((index) => indexOption(world, owner, index)),
    ...owner.foreignKeys.map((key) => {
      const target = byUid(world.entities, key.target);
      const to = `entity: "${target.message}" references: ${namesOf(target, [key.references])}`;
      return `foreign_keys: { ${words(`fields: ${namesOf(owner, [key.field])}`, to, linkOptions(key, 'name'))} }`;
    }),
  ].filter(Boolean);
  return entity(
    owner.message,
    options.join('\n    '),
    ...(dbOptions.length > 0 ? [dbTable(dbOptions.join('\n    '))] : []),
    ...keyDeclarations(owner),
    ...owner.fields.map((each) => fieldDeclaration(world, owner, each)),
  );
}

function keyDeclarations(owner: Entity): string[] {
  const id = {
    wire: isComposite(owner) ? [dbField('int64 id = 1', '', 'id: true')] : [],
    int32: [dbField('int32 id = 1', '', 'id: true')],
    uint32: [dbField('uint32 id = 1', 'unsigned: true', 'id: true')],
    int64: [dbField('int64 id = 1', '', 'id: true')],
    string: [dbField('string id = 1', '', 'id: true length: 20')],
    uuid: [dbField('string id = 1', 'type: UUID', 'id: true')],
    uuidText: [dbField('string id = 1', '', 'id: true length: 40')],
  }[owner.key];
  if (!owner.part) return id;
  const part = dbField('int32 part = 1000', '', isComposite(owner) ? 'id: true' : 'nullable: false');
  return owner.part === 'first' ? [part, ...id] : [...id, part];
}

function viewOption(world: World, owner: Entity, { uid, includes, join, aggregate }: View): string {
  const parts = [`name: "v${uid}" view: "V${uid}" includes: ${namesOf(owner, includes)}`];
  if (join) {
    const target = targetOf(world, owner, join.through);
    parts.push(
      `references: { entity: "${target.message}" join_type: ${join.type} includes: ${namesOf(target, join.includes)}`,
      `left_field: "${byUid(owner.fields, join.through).name}" right_field: "id" }`,
    );
  }
  if (aggregate) {
    const operand = byUid(owner.fields, aggregate.field).name;
    parts.push(`aggregated_fields: { type: ${aggregate.type} alias: "result" fields: { field: "${operand}" } }`);
  }
  return `views: { ${parts.join(' ')} }`;
}

function checkOption({ engine }: World, owner: Entity, { name, condition, elsewhere }: Check): string {
  const dbms = elsewhere && `dbms: [${engine === 'sqlite' ? 'MYSQL' : 'SQLITE'}]`;
  return `checks: { ${words(name && `name: "${name}"`, `sql: ${quoted(conditionSql(owner, condition))}`, dbms)} }`;
}

function indexOption({ engine }: World, owner: Entity, index: Index): string {
  const options = words(
    index.name && `name: "${index.name}"`,
    `unique: ${index.unique} keys: ${quoted(indexKeys(owner, index))}`,
    index.shape === 'include' && `include: ${namesOf(owner, index.fields.slice(1))}`,
    index.shape === 'method' && `using: "${engine === 'postgres' ? 'hash' : 'fulltext'}"`,
    index.where && `where: ${quoted(conditionSql(owner, index.where))}`,
  );
  return `indexes: { ${options} }`;
}

function linkOptions({ name, onDelete, onUpdate, deferred }: Link, nameOption: string): string {
  return words(
    name && `${nameOption}: "${name}"`,
    onDelete !== 'NO_ACTION' && `on_delete: ${onDelete}`,
    onUpdate !== 'NO_ACTION' && `on_update: ${onUpdate}`,
    deferred && 'deferred: true',
  );
}

function fieldDeclaration(world: World, owner: Entity, each: Field): string {
  const [protoType, typeOptions, dbTypeOptions] = typeDeclaration(world, each.type);
  const inSql = each.defaultInSql && defaultSql(each);
  const options = words(
    `name: "${each.column}" nullable: ${each.nullable}`,
    each.comment && `description: ${quoted(each.comment)}`,
    each.unique && 'unique: true',
    typeOptions,
    each.secondary && `table: "${tableOf(owner, each)}"`,
    each.default !== null && !inSql && `default_value: ${quoted(defaultText(each))}`,
  );
  const dbOptions = words(
    dbTypeOptions,
    inSql && `default_sql: ${quoted(inSql)}`,
    each.collated && isText(each) && `collation: "${collations[world.engine]}"`,
    each.computed && `computed: { sql: "${computationSql(owner, each.computed)}" virtual: ${each.computed.virtual} }`,
    each.type.kind === 'reference' && linkOptions(each.link, 'foreign_key_name'),
  );
  return dbField(`${protoType} ${each.name} = ${each.number}`, dbOptions, options);
}

function typeDeclaration(world: World, type: Type): [protoType: string, options?: string, dbOptions?: string] {
  switch (type.kind) {
    case 'integer':
      return type.unsigned ? ['uint64', `type: ${type.name}`, 'unsigned: true'] : ['int64', `type: ${type.name}`];
    case 'decimal':
      return ['string', `type: DECIMAL precision: ${type.precision} scale: ${type.scale}`];
    case 'text':
      return ['string', type.length ? `length: ${type.length}` : 'type: CLOB'];
    case 'boolean':
      return ['bool'];
    case 'uuid':
      return ['string', '', 'type: UUID'];
    case 'date':
      return ['string', 'type: DATE'];
    case 'timestamp':
      return ['string', 'type: TIMESTAMP', type.places === undefined ? '' : `time_precision: ${type.places}`];
    case 'enum': {
      const name = `Holder${type.choice.uid}.Choice`;
      if (type.storage === 'native') return [name, '', `native_enum: "${type.choice.nativeName}"`];
      return [name, type.storage === 'code' ? 'enum_type: CODE' : 'length: 12'];
    }
    case 'list': {
      const [item, options, dbOptions] = typeDeclaration(world, type.item);
      return type.array ? [`repeated ${item}`, options, words('array: true', dbOptions)] : [`repeated ${item}`];
    }
    case 'reference':
      return [byUid(world.entities, type.target).message];
  }
}

function defaultText({ type, default: value }: Field): string {
  if (type.kind === 'enum') return byUid(type.choice.members, Number(value)).name;
  return type.kind === 'date' ? String(value).slice(0, 10) : String(value);
}

function enumDeclaration({ uid, members }: Choice): string {
  const values = members.map(({ name, number, code, label }) => {
    const labelled = label && `, (hope.db.value) = { label: ${quoted(label)} }`;
    return `${name} = ${number} [(hope.constant.field) = { code: ${code} }${labelled}];`;
  });
  return `message Holder${uid} { enum Choice { ${values.join(' ')} } }`;
}
