import {
  type Enum,
  enumsOf,
  type Field,
  type Scalar,
  type Sources,
  type Table,
  targetsOf,
  type View,
} from './shape.js';

const scalars: Record<Scalar, readonly [type: string, options?: string]> = {
  title: ['string', 'length: 80, nullable: false'],
  label: ['string', 'length: 255'],
  count: ['int32', 'nullable: false, default_value: "0"'],
  serial: ['int64'],
  flag: ['bool', 'nullable: false, default_value: "false"'],
  price: ['string', 'type: DECIMAL, precision: 12, scale: 2'],
  moment: ['google.protobuf.Timestamp'],
  note: ['string', 'type: CLOB'],
  ratio: ['double'],
  day: ['string', 'type: DATE'],
  data: ['map<string, string>'],
};

const header = 'syntax = "proto3";\npackage bench;';

/** A file for each table, and for each enum that they use. */
export function protoSources(tables: readonly Table[]): Sources {
  return Object.fromEntries([
    ...enumsOf(tables).map((it) => [`proto/${it.name}.proto`, enumFile(it)]),
    ...tables.map((table) => [protoPath(table), tableFile(table)]),
  ]);
}

export function protoPath({ name }: Table): string {
  return `proto/${name}.proto`;
}

export function tableFile(table: Table): string {
  const imports = [
    'apihug/protobuf/domain/annotations',
    'google/protobuf/timestamp',
    'hope/db/options',
    ...enumsOf([table]).map(({ name }) => name),
    ...targetsOf(table),
  ];
  const options = [
    `wires: [${['IDENTIFIABLE', ...table.wires].join(', ')}]`,
    ...table.indexes.map(
      ({ name, columns, unique }) =>
        `indexes: { name: "${name}", column_list: ${JSON.stringify(columns)}${unique ? ', unique: true' : ''} }`,
    ),
    ...(table.view ? [viewOption(table.view)] : []),
  ];
  return `${header}
${imports.map((name) => `import "${name}.proto";`).join('\n')}

message ${table.name.toUpperCase()} {
  option (hope.persistence.table) = {
    ${options.join('\n    ')}
  };

${table.fields.map(fieldLine).join('\n')}
}
`;
}

function enumFile({ name, values }: Enum): string {
  return `${header}\n\nenum ${name.toUpperCase()} {\n${values.map((value, at) => `  ${value} = ${at};\n`).join('')}}\n`;
}

function viewOption({ columns, join }: View): string {
  const references =
    join &&
    `, references: { entity: "${join.target.name.toUpperCase()}", includes: ["title0"], join_type: LEFT, left_field: "${join.reference}_id", right_field: "id" }`;
  return `views: { name: "list", includes: ${JSON.stringify(columns)}${references ?? ''} }`;
}

function fieldLine(field: Field, position: number): string {
  const line = (type: string, option: string, value?: string): string =>
    `  ${type} ${field.name} = ${position + 1}${value ? ` [(${option}) = { ${value} }]` : ''};`;
  if (field.kind === 'enum') {
    return line(field.of.name.toUpperCase(), 'hope.db.column', `native_enum: "${field.of.name}"`);
  }
  if (field.kind === 'reference') {
    return line(field.target.toUpperCase(), 'hope.db.column', field.inverse && `inverse: "${field.inverse}"`);
  }
  const [type, options] = scalars[field.kind];
  return line(type, 'hope.persistence.column', options);
}
