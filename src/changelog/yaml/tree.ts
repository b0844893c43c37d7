import { EVENT_ID, type Event, getScalarValue, parseEvents, SCALAR_STYLE, YAMLException } from 'js-yaml';
import { HopeDbError, type Place } from '../../errors.js';
import type { ChangelogSource } from '../changelog.js';
import { readFast } from './fast-reader.js';
import { plainScalar, type YamlNode } from './node.js';

export class YamlFile {
  readonly root: YamlNode;
  readonly #source: ChangelogSource;
  #lineStarts: number[] | undefined;

  constructor(source: ChangelogSource) {
    this.#source = source;
    this.root = readFast(source.text) ?? this.#parse();
  }

  #parse(): YamlNode {
    const [root, second] = this.#build(this.#events());
    if (second) throw this.error(second.offset, 'a changelog file holds one YAML document, and a second starts here');
    return root ?? { kind: 'null', offset: 0 };
  }

  placeAt(offset: number): Place {
    this.#lineStarts ??= [
      0,
      ...Array.from(this.#source.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length),
    ];
    const line = this.#lineStarts.findLastIndex((start) => start <= offset);
    return { file: this.#source.path, line: line + 1, column: offset - (this.#lineStarts[line] ?? 0) + 1 };
  }

  error(offset: number, message: string, hint?: string, length?: number): HopeDbError {
    const place = { ...this.placeAt(offset), length };
    const [excerpt] = this.#source.text.slice(offset - place.column + 1).split(/[\r\n]/, 1);
    return new HopeDbError(message, { place, excerpt, hint });
  }

  #events(): Event[] {
    try {
      return parseEvents(this.#source.text, {});
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      const conflict = this.#source.text.search(/^<{7} /m);
      if (conflict >= 0) throw this.error(conflict, 'this file has a merge conflict that is not resolved');
      throw this.error(error.mark?.position ?? 0, `this is not valid YAML: ${error.reason}`);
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
          const text = getScalarValue(this.#source.text, event);
          const isPlain = event.style === SCALAR_STYLE.PLAIN;
          open.at(-1)?.push(isPlain ? plainScalar(text, offset) : { kind: 'scalar', text, offset });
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
}
