import {
  EVENT_ID,
  type Event,
  getScalarValue,
  parseEvents,
  SCALAR_STYLE,
  type ScalarEvent,
  YAMLException,
} from 'js-yaml';
import { HopeDbError, type Place } from '../../errors.js';
import type { ChangelogSource } from '../changelog.js';
import { readFast } from './fast-reader.js';
import { foldsOf } from './folds.js';
import { plainScalar, type YamlNode } from './node.js';

/** PostgreSQL's `#>`, `#>>` and `#-`, before a path. */
const beforeHashOperator = /\s+(?=#(>>?|-) *('|array\b))/iy;

export class YamlFile {
  readonly root: YamlNode;
  readonly #source: ChangelogSource;
  readonly #wasReadFast: boolean;
  /** As far as places have been asked for, which in most files is the first few lines. */
  readonly #lineStarts = [0];
  readonly #lineEnds: Iterator<RegExpExecArray, undefined>;

  constructor(source: ChangelogSource) {
    this.#source = source;
    this.#lineEnds = source.text.matchAll(/\r\n?|\n/g);
    const root = readFast(source.text);
    this.#wasReadFast = root !== undefined;
    this.root = root ?? this.#parse();
  }

  /** The line from a `{ mapping }` on, if all of the mapping is sure to be in it. */
  lineOf({ offset }: YamlNode): string | undefined {
    const { text } = this.#source;
    return this.#wasReadFast && text[offset] === '{' ? text.slice(offset, text.indexOf('\n', offset)) : undefined;
  }

  #parse(): YamlNode {
    const [root, second] = this.#build(this.#events());
    if (second) throw this.error(second.offset, 'a changelog file holds one YAML document, and a second starts here');
    return root ?? { kind: 'null', offset: 0 };
  }

  placeAt(offset: number): Place {
    while ((this.#lineStarts.at(-1) ?? 0) < offset) {
      const end = this.#lineEnds.next().value;
      if (!end) break;
      this.#lineStarts.push(end.index + end[0].length);
    }
    let line = 0;
    for (let past = this.#lineStarts.length; past - line > 1; ) {
      const middle = (line + past) >>> 1;
      if ((this.#lineStarts[middle] ?? 0) <= offset) line = middle;
      else past = middle;
    }
    return { file: this.#source.path, line: line + 1, column: offset - (this.#lineStarts[line] ?? 0) + 1 };
  }

  error(offset: number, message: string, hint?: string, length?: number): HopeDbError {
    const place = { ...this.placeAt(offset), length };
    const [excerpt] = this.#source.text.slice(offset - place.column + 1).split(/[\r\n]/, 1);
    return new HopeDbError(message, { place, excerpt, hint });
  }

  #events(): Event[] {
    try {
      // A view may nest 32 subqueries, each four levels deep.
      return parseEvents(this.#source.text, { maxDepth: 200 });
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      const conflict = this.#source.text.search(/^<{7} /m);
      if (conflict >= 0) throw this.error(conflict, 'this file has a merge conflict that is not resolved');
      const oddSpace = /^[ -]*(?:\w+:)?[\u00a0\u3000]/m.exec(this.#source.text);
      const hint = oddSpace
        ? `replace the no-break or full-width space in line ${this.placeAt(oddSpace.index).line}`
        : undefined;
      throw this.error(error.mark?.position ?? 0, `this is not valid YAML: ${error.reason}`, hint);
    }
  }

  #build(events: readonly Event[]): YamlNode[] {
    const documents: YamlNode[] = [];
    const open: YamlNode[][] = [];
    let offset = 0;
    for (const event of events) {
      if ('tagStart' in event && event.tagStart >= 0) {
        throw this.error(
          event.tagStart,
          'changelog files have no YAML tags',
          'put a value that starts with "!" in quotes',
        );
      }
      switch (event.type) {
        case EVENT_ID.DOCUMENT:
          open.push(documents);
          break;
        case EVENT_ID.POP:
          open.pop();
          break;
        case EVENT_ID.ALIAS:
          throw this.error(event.anchorStart, 'changelog files have no YAML aliases', 'write the value out');
        case EVENT_ID.SCALAR: {
          // A value that is left out has no position, and borrows its key's.
          if (event.valueStart >= 0) offset = event.valueStart;
          open.at(-1)?.push(this.#scalar(event, offset));
          break;
        }
        default: {
          const items: YamlNode[] = [];
          offset = event.start;
          open.at(-1)?.push({ kind: event.type === EVENT_ID.SEQUENCE ? 'list' : 'mapping', items, offset });
          open.push(items);
        }
      }
    }
    return documents;
  }

  #scalar(event: ScalarEvent, offset: number): YamlNode {
    const source = this.#source.text;
    const text = getScalarValue(source, event);
    const isPlain = event.style === SCALAR_STYLE.PLAIN;
    const node: YamlNode = isPlain ? plainScalar(text, offset) : { kind: 'scalar', text, offset };
    if (node.kind !== 'scalar') return node;
    const folds = foldsOf(source, event);
    beforeHashOperator.lastIndex = event.valueEnd;
    const isCut = isPlain && beforeHashOperator.test(source);
    return { ...node, ...(folds.length > 0 && { folds }), ...(isCut && { cutAt: beforeHashOperator.lastIndex }) };
  }
}
