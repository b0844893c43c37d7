import type { Column, Kind, Sources, Table } from './shape.js';

const fields: Record<Kind, readonly [type: string, options?: string]> = {
  title: ['string', 'length: 80, nullable: false'],
  label: ['string', 'length: 255'],
  count: ['int32', 'nullable: false, default_value: "0"'],
  serial: ['int64'],
  flag: ['bool', 'nullable: false, default_value: "false"'],
  price: ['string', 'type: DECIMAL, precision: 12, scale: 2'],
  moment: ['google.protobuf.Timestamp'],
  note: ['string', 'type: CLOB'],
};

/** A file for each table. */
export function protoSources(tables: readonly Table[]): Sources {
  return Object.fromEntries(tables.map((table) => [`proto/${table.name}.proto`, file(table)]));
}

function file({ name, columns, indexes, parent }: Table): string {
  const reference = parent && `  ${parent.toUpperCase()} parent = 100 [(hope.db.column) = { inverse: "children" }];\n`;
  return `syntax = "proto3";
package bench;
import "apihug/protobuf/domain/annotations.proto";
import "google/protobuf/timestamp.proto";
${parent ? `import "${parent}.proto";\n` : ''}
message ${name.toUpperCase()} {
  option (hope.persistence.table) = {
    wires: [IDENTIFIABLE]
${indexes.map((index) => `    indexes: { name: "${index.name}", column_list: ${JSON.stringify(index.columns)} }`).join('\n')}
  };

${columns.map(field).join('\n')}
${reference ?? ''}}
`;
}

function field({ name, kind }: Column, position: number): string {
  const [type, options] = fields[kind];
  return `  ${type} ${name} = ${position + 1}${options ? ` [(hope.persistence.column) = { ${options} }]` : ''};`;
}
