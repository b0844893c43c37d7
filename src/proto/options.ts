import { distance } from 'fastest-levenshtein';
import type { Unfinished } from '../unfinished.js';
import { readDbColumn, readDbTable, readDbValue } from './db.js';
import type { EnumValueDeclaration, FieldDeclaration, MessageDeclaration } from './declarations.js';
import type { ProtoToken } from './lexer.js';
import { openMessage } from './message-reader.js';
import type { OptionEntry, OptionValue, ProtoOption } from './option-syntax.js';
import { readColumn, readTable } from './persistence.js';
import { Problems } from './problems.js';
import { readValidation } from './validation.js';
import { integer, type ValueReader } from './value-readers.js';

const optionTargets = {
  'hope.persistence.table': 'a message',
  'hope.persistence.column': 'a field',
  'hope.db.table': 'a message',
  'hope.db.column': 'a field',
  'hope.db.value': 'an enum value',
  'hope.swagger.field': 'a field',
  'hope.constant.field': 'an enum value',
} as const;
type OptionName = keyof typeof optionTargets;
type OptionTarget = (typeof optionTargets)[OptionName];

const optionNames = Object.keys(optionTargets) as OptionName[];

/** hope-db reads every option of these packages, so one that is unknown or misplaced is a mistake. */
const ownPackages = /^hope\.(persistence|db)\./;
const readConstant = openMessage({ code: integer(-(2 ** 31), 2 ** 31 - 1) });

/** Picks out and types the options that hope-db reads. Everybody else's are left alone. */
export class OptionReader {
  constructor(
    private readonly packageName: string,
    private readonly problems: Problems,
  ) {}

  ofMessage(options: readonly ProtoOption[]): Pick<MessageDeclaration, 'table' | 'db'> {
    const found = this.gather(options, 'a message');
    const table = read(found.get('hope.persistence.table'), readTable, this.problems);
    const entry = found.get('hope.db.table');
    const db = read(entry, readDbTable, this.problems);
    if (entry && !found.has('hope.persistence.table')) {
      const hint = 'add option (hope.persistence.table) = {};';
      this.problems.report(entry.key, '(hope.db.table) is on a message that makes no table', hint);
    }
    return { ...(table && { table }), ...(db && { db }) };
  }

  addTo(field: Unfinished<FieldDeclaration>, options: readonly ProtoOption[], inEntity: boolean): void {
    if (options.length === 0) return;
    const found = this.gather(options, 'a field', inEntity);
    const column = read(found.get('hope.persistence.column'), readColumn, this.problems);
    const db = read(found.get('hope.db.column'), readDbColumn, this.problems);
    const problems = this.problemsOf('hope.swagger.field', inEntity);
    const validation = read(found.get('hope.swagger.field'), readValidation, problems);
    if (column) field.column = column;
    if (db) field.db = db;
    if (validation) Object.assign(field, validation);
  }

  ofEnumValue(options: readonly ProtoOption[]): Pick<EnumValueDeclaration, 'code' | 'label'> {
    if (options.length === 0) return {};
    const found = this.gather(options, 'an enum value');
    const label = read(found.get('hope.db.value'), readDbValue, this.problems)?.label;
    const entry = found.get('hope.constant.field');
    // Other keys are ApiHug's and are ignored, but a misspelt `code` would silently change the stored values.
    for (const { key } of entry?.value.kind === 'message' ? entry.value.entries : []) {
      if (key.text === 'code' || !/^(?:codes?|cod|coed|cdoe|cde)$/i.test(key.text)) continue;
      this.problems.report(key, `unknown constant option "${key.text}"`, 'did you mean "code"?');
    }
    return { ...read(entry, readConstant, this.problems), ...(label && { label }) };
  }

  /** For files, enums, services and the like, where none of our options belongs. */
  ofOther(options: readonly ProtoOption[]): void {
    if (options.length > 0) this.gather(options, undefined);
  }

  /** Outside an entity, `hope.swagger.field` only describes an API, so its errors are discarded. */
  private problemsOf(name: OptionName, inEntity: boolean): Problems {
    return inEntity || name !== 'hope.swagger.field' ? this.problems : new Problems(this.problems.file);
  }

  private gather(
    options: readonly ProtoOption[],
    target: OptionTarget | undefined,
    inEntity = false,
  ): Map<OptionName, OptionEntry> {
    const found = new Map<OptionName, OptionEntry>();
    for (const option of options) {
      const name = this.identify(option, inEntity);
      if (name === undefined) continue;
      const earlier = found.get(name);
      if (optionTargets[name] !== target) {
        if (ownPackages.test(name)) this.problems.report(option.name, `(${name}) belongs on ${optionTargets[name]}`);
      } else if (earlier && option.path.length === 0)
        this.problemsOf(name, inEntity).report(option.name, `(${name}) is set twice`);
      else found.set(name, merged(earlier, option));
    }
    return found;
  }

  private identify({ name: token, custom }: ProtoOption, inEntity: boolean): OptionName | undefined {
    const written = token.text.startsWith('.') ? token.text.slice(1) : token.text;
    const name =
      optionNames.find((name) => name === written) ??
      optionNames.find((name) => isShortFor(token.text, name, this.packageName));
    if (name && custom) return name;
    if (name)
      return this.problemsOf(name, inEntity).report(token, `"${written}" needs parentheses`, `write (${written})`);

    // Ignoring a misspelt option would silently lose a table or a column's settings.
    const isOurs = ownPackages.test(written);
    const { name: nearest, isClose } = nearestOption(written, optionNames);
    if (!isOurs && !isClose) return undefined;
    const problems = isOurs ? this.problems : this.problemsOf(nearest, inEntity);
    return problems.report(token, `unknown option (${written})`, `did you mean "${nearest}"?`);
  }
}

export function nearestOption<Name extends string>(
  written: string,
  names: readonly Name[],
): { name: Name; isClose: boolean } {
  const edits = (name: Name): number => distance(name, written.slice(0, 64).toLowerCase());
  const name = names.reduce((best, other) => (edits(other) < edits(best) ? other : best));
  return { name, isClose: edits(name) <= 2 };
}

/** Inside package `hope.shop`, protoc finds `hope.persistence.table` under the name `persistence.table`. */
export function isShortFor(written: string, name: string, packageName: string): boolean {
  return name.endsWith(`.${written}`) && `${packageName}.`.startsWith(name.slice(0, -written.length));
}

/** An option may be given in several parts, as `(a).b = 1` and `(a).c = 2`. */
export function merged(earlier: OptionEntry | undefined, { name, path, value }: ProtoOption): OptionEntry {
  return { key: earlier?.key ?? name, value: withPath(earlier?.value, path, value) };
}

function read<Value>(
  entry: OptionEntry | undefined,
  reader: ValueReader<Value>,
  problems: Problems,
): Value | undefined {
  return entry && reader(entry.value, entry.key, problems);
}

/** Adds `.a.b = value` to a message, as if it had been written `a { b: value }` there. */
function withPath(
  message: OptionValue | undefined,
  [key, ...rest]: readonly ProtoToken[],
  value: OptionValue,
): OptionValue {
  if (!key) return value;
  if (message && message.kind !== 'message') return message;
  const entries = message?.entries ?? [];
  const partial = rest.length > 0;
  const index = partial
    ? entries.findLastIndex((entry) => entry.key.text === key.text && entry.value.kind === 'message')
    : -1;
  entries[index < 0 ? entries.length : index] = { key, value: withPath(entries[index]?.value, rest, value), partial };
  return { kind: 'message', token: message?.token ?? key, entries };
}
