import type { Node, ParseError } from 'jsonc-parser';
// package.json sends bundlers to this package's ESM build: they cannot follow the requires of its main one.
import { parseTree, printParseErrorCode } from '#jsonc-parser';
import { type Diagnostic, HopeDbError, type Place } from '../errors.js';
import { suggestOrList } from '../suggest.js';

interface JsonProperty {
  readonly name: string;
  readonly key: Node;
  readonly value: Node;
}

/** Turns the value of a property into a setting, or reports why it cannot. */
export type ReadSetting<Value> = (property: JsonProperty, json: JsonFile) => Value | undefined;

/** A settings file, which may have comments and trailing commas, and the errors found in it so far. */
export class JsonFile {
  readonly errors: Diagnostic[] = [];
  readonly properties: readonly JsonProperty[];

  constructor(
    private readonly file: string,
    private readonly text: string,
    /** Keys of the file that are another reader's, and so no concern of this one even if they are repeated. */
    skipped: readonly string[] = [],
  ) {
    const root = this.parse();
    this.properties = root ? this.propertiesOf(root, 'the file', skipped) : [];
  }

  /** A property whose value is `null` counts as unset. */
  propertiesOf(node: Node, subject: string, skipped: readonly string[] = []): JsonProperty[] {
    if (node.type !== 'object') this.report(node, `${subject} must hold an object`);
    const properties = new Map<string, JsonProperty>();
    for (const child of node.type === 'object' ? (node.children ?? []) : []) {
      const [key, value] = child.children ?? [];
      if (!key || !value) continue;
      const name = String(key.value);
      if (skipped.includes(name)) continue;
      if (properties.has(name)) this.report(key, `"${name}" is set twice`);
      properties.set(name, { name, key, value });
    }
    return [...properties.values()].filter(({ value }) => value.type !== 'null');
  }

  placeOf({ offset, length }: Pick<Node, 'offset' | 'length'>): Place {
    const lines = this.text.slice(0, offset).split('\n');
    const [onLine = ''] = this.text.slice(offset, offset + length).split('\n', 1);
    return { file: this.file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1, length: onLine.length || 1 };
  }

  report(node: Pick<Node, 'offset' | 'length'>, message: string, hint?: string): undefined {
    if (this.errors.length >= maxErrors) return;
    const place = this.placeOf(node);
    const excerpt = this.text.split('\n', place.line).at(-1) ?? '';
    const mayHoldPassword = /:\/\/|@|password/i.test(excerpt);
    this.errors.push({
      severity: 'error',
      message,
      place,
      ...(!mayHoldPassword && { excerpt }),
      ...(hint && { hint }),
    });
  }

  private parse(): Node | undefined {
    const errors: ParseError[] = [];
    try {
      const root = parseTree(this.text, errors, { allowTrailingComma: true });
      const [first] = errors;
      if (!first) return root;
      const reason = printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
      return this.report(first, `invalid JSON: ${reason.toLowerCase()}`);
    } catch (error) {
      if (error instanceof RangeError) throw new HopeDbError(`${this.file} is nested too deeply`);
      throw error;
    }
  }
}

const maxErrors = 50;

export const text: ReadSetting<string> = ({ name, value }, json) => {
  const written = typeof value.value === 'string' ? value.value.trim() : '';
  if (written === '') return json.report(value, `"${name}" must be a string that is not empty`);
  // In JSON, the Windows path "db\new" holds a line break.
  if (/\p{Cc}/u.test(written)) return json.report(value, `"${name}" holds a control character`, 'write paths with /');
  return written;
};

export const flag: ReadSetting<boolean> = ({ name, value }, json) =>
  typeof value.value === 'boolean'
    ? value.value
    : json.report(value, `"${name}" must be true or false, without quotes`);

export function oneOf<Name extends string>(names: readonly Name[]): ReadSetting<Name> {
  return (property, json) => {
    const written = typeof property.value.value === 'string' ? property.value.value : '';
    return (
      names.find((name) => name === written) ??
      json.report(property.value, `unknown value for "${property.name}"`, suggestOrList(written, names))
    );
  };
}

export type SettingReaders<Settings> = { readonly [Name in keyof Settings]: ReadSetting<Settings[Name]> };

/** What to advise about a setting that is not known. Without a hint, the setting is ignored. */
type HintForUnknown = (name: string, known: readonly string[]) => string | undefined;

export function readSettings<Settings>(
  properties: readonly JsonProperty[],
  readers: SettingReaders<Settings>,
  json: JsonFile,
  hintFor: HintForUnknown,
): Partial<Settings> {
  const isKnown = (name: string): name is string & keyof Settings => Object.hasOwn(readers, name);
  const settings: Partial<Settings> = {};
  for (const property of properties) {
    const { name, key } = property;
    if (isKnown(name)) {
      const value = readers[name](property, json);
      if (value !== undefined) settings[name] = value;
    } else {
      const hint = hintFor(name, Object.keys(readers));
      if (hint) json.report(key, `unknown setting "${name}"`, hint);
    }
  }
  return settings;
}

/** A setting that is an object of further settings. */
export function section<Settings>(
  readers: SettingReaders<Settings>,
  hintFor: HintForUnknown,
): ReadSetting<Partial<Settings>> {
  return ({ name, value }, json) => readSettings(json.propertiesOf(value, `"${name}"`), readers, json, hintFor);
}
