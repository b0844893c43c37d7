import type { Unfinished } from '../unfinished.js';
import type { EnumValueDeclaration, FieldDeclaration } from './declarations.js';
import type { ProtoToken } from './lexer.js';
import { nameOf, type Parsed } from './outline.js';
import type { Problems } from './problems.js';

const maxFieldNumber = 2 ** 29 - 1;

/** The fields of one message or the values of one enum, checked against each other. */
export class Members {
  private readonly names = new Set<string>();
  private readonly numbers = new Map<number, string>();
  private readonly reservations: readonly NonNullable<Parsed['reservations']>[];

  constructor(
    parsed: readonly Parsed[],
    private readonly problems: Problems,
  ) {
    this.reservations = [
      ...new Set(parsed.map(({ reservations }) => reservations).filter((found) => found !== undefined)),
    ];
  }

  /** Undefined for a statement that declares none, such as `reserved`. */
  field({ statement, field }: Parsed): Unfinished<FieldDeclaration> | undefined {
    const name = nameOf(statement);
    if (!field || !name) return undefined;
    const { tokens } = statement;
    const numberToken = tokens.at(-1) ?? name;
    if (field.id < 1 || field.id > maxFieldNumber)
      this.problems.report(numberToken, `a field number must be from 1 to ${maxFieldNumber}`);
    this.claim(name, field.id, numberToken, false);

    const first = tokens[0].text;
    const label = first === 'optional' || first === 'required' || first === 'repeated' ? first : undefined;
    const mapKey = field.keyType;
    const typeToken = tokens[mapKey ? 4 : label ? 1 : 0] ?? name;
    const declared: Unfinished<FieldDeclaration> = {
      name: name.text,
      number: field.id,
      place: this.problems.placeOf(name),
      type: { value: field.type, place: this.problems.placeOf(typeToken) },
    };
    if (label) declared.label = label;
    if (mapKey) declared.mapKey = mapKey;
    return declared;
  }

  enumValue({ statement, enumNumber: number }: Parsed, allowsAliases: boolean): EnumValueDeclaration | undefined {
    const name = nameOf(statement);
    if (number === undefined || !name) return undefined;
    const numberToken = statement.tokens.at(-1) ?? name;
    if (number < -(2 ** 31) || number >= 2 ** 31)
      this.problems.report(numberToken, 'an enum number must fit in 32 bits');
    this.claim(name, number, numberToken, allowsAliases);
    return { name: name.text, number, place: this.problems.placeOf(name) };
  }

  private claim(name: ProtoToken, number: number, numberToken: ProtoToken, allowsAliases: boolean): void {
    const usedBy = this.numbers.get(number);
    if (this.names.has(name.text)) this.problems.report(name, `"${name.text}" is declared twice`);
    if (usedBy !== undefined && !allowsAliases)
      this.problems.report(numberToken, `number ${number} is already used by "${usedBy}"`);
    for (const block of this.reservations) {
      if (block.isReservedName(name.text)) this.problems.report(name, `the name "${name.text}" is reserved`);
      if (block.isReservedId(number)) this.problems.report(numberToken, `number ${number} is reserved`);
    }
    this.names.add(name.text);
    this.numbers.set(number, usedBy ?? name.text);
  }
}
