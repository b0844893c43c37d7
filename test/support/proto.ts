/** A whole file from its messages and enums. */
export function protoFile(...declarations: string[]): string {
  const header = 'syntax = "proto3";\npackage app;\nimport "apihug/protobuf/domain/annotations.proto";';
  const ours = declarations.some((text) => text.includes('(hope.db.')) ? ['import "hope/db/options.proto";'] : [];
  return `${[header, ...ours, ...declarations].join('\n')}\n`;
}

/** `entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 10'))` */
export function entity(name: string, tableOptions: string, ...fields: string[]): string {
  return [`message ${name} {`, `  option (hope.persistence.table) = { ${tableOptions} };`, ...fields, '}'].join('\n');
}

export function field(declaration: string, columnOptions?: string): string {
  return `  ${declaration}${columnOptions ? ` [(hope.persistence.column) = { ${columnOptions} }]` : ''};`;
}

/** An entity's `hope.db.table` options, to go among its fields. */
export function dbTable(options: string): string {
  return `  option (hope.db.table) = { ${options} };`;
}

/** A field with `hope.db.column` options, and perhaps `hope.persistence.column` ones. */
export function dbField(declaration: string, dbOptions: string, columnOptions?: string): string {
  if (!dbOptions) return field(declaration, columnOptions);
  const others = columnOptions ? `, (hope.persistence.column) = { ${columnOptions} }` : '';
  return `  ${declaration} [(hope.db.column) = { ${dbOptions} }${others}];`;
}
