import { HopeDbError, type Place } from '../../errors.js';
import type { ProtoFile } from '../../proto/declarations.js';
import { Lexer } from '../../proto/lexer.js';
import type { OptionEntry, ProtoOption } from '../../proto/option-syntax.js';
import { isShortFor, merged, nearestOption, OptionReader } from '../../proto/options.js';
import { nameOf, type ProtoStatement, readOutline } from '../../proto/outline.js';
import { Problems } from '../../proto/problems.js';
import { boolean, type ValueOf, type ValueReader } from '../../proto/value-readers.js';
import { apiOptions } from './options.js';

type Target = keyof typeof apiOptions;

/** What the options of one declaration say. */
export interface Annotations<Of extends Target> {
  /** Unset if it is not there, or is so wrong that nothing could be read. */
  readonly option?: ValueOf<(typeof apiOptions)[Of]['read']>;
  /** By protobuf's own option. */
  readonly deprecated?: true;
  readonly jsonName?: Place;
}

const targets = new Map(Object.entries(apiOptions).map(([target, { name }]) => [name, target]));
const known = [...targets.keys()];

/** A proto file, with what the database commands pass over in it: its services, and the options that describe an API. */
export class ApiSource {
  readonly problems: Problems;
  readonly services: ProtoStatement[] = [];
  /** No syntax error has cut the reading short. */
  readonly isWhole: boolean;
  /** By the line and column of the name of what they are on. */
  private readonly options = new Map<string, readonly ProtoOption[]>();

  constructor(
    readonly proto: ProtoFile,
    text: string,
  ) {
    this.problems = new Problems(proto.file);
    try {
      for (const statement of readOutline(new Lexer(text, proto.file), [], true)) {
        if (statement.tokens[0].text === 'service') this.services.push(statement);
        else this.keepOptions(statement);
      }
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      this.problems.errors.push(...error.diagnostics);
    }
    this.isWhole = this.problems.errors.length === 0;
  }

  get hasOldSyntax(): boolean {
    return this.proto.imports.some(({ value }) => value === 'swagger/annotations.proto');
  }

  /** Of a message, field, enum or enum value. */
  annotationsAt<Of extends Target>({ line, column }: Place, target: Of): Annotations<Of> {
    return this.read(this.options.get(`${line}:${column}`) ?? [], target);
  }

  /** Of a service or an rpc, where nothing has yet looked for the database's options. */
  annotationsOf<Of extends Target>({ options }: ProtoStatement, target: Of): Annotations<Of> {
    const others = options.filter((option) => !this.meantBy(option));
    new OptionReader(this.proto.package, this.problems).ofOther(others);
    return this.read(options, target);
  }

  private keepOptions(statement: ProtoStatement): void {
    const name = nameOf(statement) ?? statement.tokens.at(-1);
    if (name && statement.options.length > 0) this.options.set(`${name.line}:${name.column}`, statement.options);
    for (const inner of statement.statements) this.keepOptions(inner);
  }

  private read<Of extends Target>(options: readonly ProtoOption[], target: Of): Annotations<Of> {
    const { problems } = this;
    const entry = this.gather(options, target);
    // The compiler cannot tell that the reader which `target` picks gives the type which it picks.
    const read = apiOptions[target].read as ValueReader<Annotations<Of>['option']>;
    const builtIn = (text: string) => options.find(({ name, custom }) => !custom && name.text === text);
    const [deprecated, jsonName] = [builtIn('deprecated'), builtIn('json_name')];
    return {
      option: entry && read(entry.value, entry.key, problems),
      deprecated: (deprecated && boolean(deprecated.value, deprecated.name, problems)) || undefined,
      jsonName: jsonName && problems.placeOf(jsonName.name),
    };
  }

  private gather(options: readonly ProtoOption[], target: Target): OptionEntry | undefined {
    let entry: OptionEntry | undefined;
    for (const option of options) {
      const meant = this.meantBy(option);
      if (!meant) continue;
      const report = (message: string, hint?: string) => this.problems.report(option.name, message, hint);
      if (!meant.isExact) report(`unknown option (${option.name.text})`, `did you mean "${meant.name}"?`);
      else if (!option.custom) report(`"${meant.name}" needs parentheses`, `write (${meant.name})`);
      else if (targets.get(meant.name) !== target) report(`(${meant.name}) belongs on ${targets.get(meant.name)}`);
      else if (entry && option.path.length === 0) report(`(${meant.name}) is set twice`);
      else entry = merged(entry, option);
    }
    return entry;
  }

  /** The API's option that this one is, or is a misspelling of. */
  private meantBy({ name: { text } }: ProtoOption): { name: string; isExact: boolean } | undefined {
    const written = text.replace(/^\./, '');
    const exact = known.find((name) => name === written || isShortFor(text, name, this.proto.package));
    if (exact) return { name: exact, isExact: true };
    const { name, isClose } = nearestOption(written, known);
    return isClose || written.startsWith('hope.swagger.') ? { name, isExact: false } : undefined;
  }
}
