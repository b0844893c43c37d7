import type { ForeignKeyViolation } from '../../api/runtime.js';

// Under ANSI_QUOTES, names are in double quotes.
const quoted = '(?:`(?:[^`]|``)*`|"(?:[^"]|"")*")';
const description = new RegExp(
  `(${quoted}), CONSTRAINT (${quoted})?(?: FOREIGN KEY \\((${quoted}(?:, ${quoted})*)\\))?`,
);

/** Reads the key from an error's message. The server cuts a long one short, and withholds it from some users. */
export function foreignKeyIn(message: string): ForeignKeyViolation {
  const [, table, name, columns] = description.exec(message) ?? [];
  return {
    kind: 'foreignKey',
    table: table && unquoted(table),
    name: name && unquoted(name),
    columns: columns?.match(new RegExp(quoted, 'g'))?.map(unquoted),
  };
}

function unquoted(name: string): string {
  const mark = name.charAt(0);
  return name.slice(1, -1).replaceAll(mark + mark, mark);
}
