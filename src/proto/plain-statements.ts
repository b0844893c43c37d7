// Most statements take one of a few forms. Reading those here spares most projects the loading of protobufjs, and
// its second pass over their text. Whatever is in doubt is left to it, so every syntax error is still its verdict.
import { type BlockKind, nameOf, type Parsed, type ProtoStatement } from './outline.js';

export const keywords: readonly string[] = [
  'syntax',
  'edition',
  'package',
  'import',
  'option',
  'message',
  'enum',
  'service',
  'extend',
  'rpc',
  'oneof',
  'reserved',
  'repeated',
  'optional',
];

const notTypes = new Set([...keywords, 'required', 'extensions', 'group', 'map', 'export', 'local']);
const dottedName = /^[A-Za-z]\w*(?:\.[A-Za-z]\w*){0,15}$/;
const fieldNumber = /^[1-9]\d{0,3}$/;

/** A statement of a proto3 file, if it has a usual form and is surely valid. */
export function readPlain(kind: BlockKind, statement: ProtoStatement): Parsed | undefined {
  if (statement.isBlock) return undefined;
  if (kind === 'message') return statement.tokens[0].text === 'map' ? mapField(statement) : field(statement);
  if (kind === 'enum') return enumValue(statement);
  return kind === 'file' ? packageOrImport(statement) : undefined;
}

/** `[optional | repeated] type name = 12;` */
function field(statement: ProtoStatement): Parsed | undefined {
  const { tokens } = statement;
  const start = tokens[0].text === 'optional' || tokens[0].text === 'repeated' ? 1 : 0;
  const type = tokens[start]?.text ?? '';
  const id = numberAfterName(statement, start + 1, fieldNumber);
  return id !== undefined && isType(type) ? { statement, field: { type, id } } : undefined;
}

/** `map<string, type> name = 12;` */
function mapField(statement: ProtoStatement): Parsed | undefined {
  const [, open, keyType = '', comma, type = '', close] = statement.tokens.map((token) => token.text);
  const id = numberAfterName(statement, 6, fieldNumber);
  const isPlain = open === '<' && /^(?:string|int32|int64)$/.test(keyType) && comma === ',' && close === '>';
  return id !== undefined && isPlain && isType(type) ? { statement, field: { type, id, keyType } } : undefined;
}

/** `NAME = 12;` */
function enumValue(statement: ProtoStatement): Parsed | undefined {
  const enumNumber = numberAfterName(statement, 0, /^(?:0|[1-9]\d{0,8})$/);
  return enumNumber === undefined ? undefined : { statement, enumNumber };
}

/** `package shop.orders;` or `import "shop/order.proto";` */
function packageOrImport(statement: ProtoStatement): Parsed | undefined {
  const [keyword, subject, surplus] = statement.tokens;
  if (!subject || surplus) return undefined;
  if (keyword.text === 'package') return dottedName.test(subject.text) ? { statement } : undefined;
  return keyword.text === 'import' && /^"[\w./-]+"$/.test(subject.text) ? { statement } : undefined;
}

/** The number of a statement that ends in `name = 12`, with the name at `position`. */
function numberAfterName(statement: ProtoStatement, position: number, form: RegExp): number | undefined {
  const { tokens } = statement;
  const number = tokens[position + 2]?.text ?? '';
  const fits = tokens.length === position + 3 && nameOf(statement) === tokens[position] && form.test(number);
  return fits ? Number(number) : undefined;
}

function isType(text: string): boolean {
  return dottedName.test(text) && !notTypes.has(text);
}
