import type { Located } from '../../proto/declarations.js';
import type { ApiReport } from './report.js';

const mediaTypePattern = /^[\w.+*-]+\/[\w.+*-]+(?: *;[ -~]*)?$/;

/** The names whose media type is not simply their two words. */
const irregular = new Map([
  ['APPLICATION_OCTET_STREAM', 'application/octet-stream'],
  ['APPLICATION_FORM_URLENCODED', 'application/x-www-form-urlencoded'],
  ['APPLICATION_NDJSON', 'application/x-ndjson'],
  ['APPLICATION_PROBLEM_JSON', 'application/problem+json'],
  ['MULTIPART_FORM_DATA', 'multipart/form-data'],
  ['TEXT_EVENT_STREAM', 'text/event-stream'],
]);

/** Each is written out, or is a name such as `TEXT_PLAIN`. */
export function mediaTypesOf(written: readonly Located[], report: ApiReport): string[] {
  const found = written.flatMap(({ value, place }) => {
    if (mediaTypePattern.test(value)) return value.replace(/^[^;]+/, (type) => type.toLowerCase());
    if (/^(?:APPLICATION|AUDIO|IMAGE|TEXT|VIDEO)_[A-Z\d]+$/.test(value) && !irregular.has(value))
      return value.replace('_', '/').toLowerCase();
    return irregular.get(value) ?? report.error(place, `"${value}" is not a media type, as "text/csv" is`) ?? [];
  });
  return [...new Set(found)];
}

export function isJson(mediaType: string): boolean {
  return /^(?:\*\/\*|[^;]*[/+]json) *(?:;|$)/.test(mediaType);
}
