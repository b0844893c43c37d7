import type { Located } from '../../proto/declarations.js';
import type { ApiReport } from './report.js';

const mediaTypePattern = /^[\w.+*-]+\/[\w.+*-]+(?: *;[ -~]*)?$/;

/** The values of `response_media_type`, in the order of their numbers, from 1. */
const byName = new Map([
  ['APPLICATION_JSON', 'application/json'],
  ['APPLICATION_XML', 'application/xml'],
  ['APPLICATION_PDF', 'application/pdf'],
  ['APPLICATION_ZIP', 'application/zip'],
  ['APPLICATION_GZIP', 'application/gzip'],
  ['APPLICATION_TAR', 'application/x-tar'],
  ['APPLICATION_CBOR', 'application/cbor'],
  ['APPLICATION_OCTET_STREAM', 'application/octet-stream'],
  ['APPLICATION_FORM_URLENCODED', 'application/x-www-form-urlencoded'],
  ['APPLICATION_ATOM_XML', 'application/atom+xml'],
  ['APPLICATION_RSS_XML', 'application/rss+xml'],
  ['APPLICATION_PROBLEM_JSON', 'application/problem+json'],
  ['APPLICATION_PROBLEM_XML', 'application/problem+xml'],
  ['APPLICATION_NDJSON', 'application/x-ndjson'],
  ['APPLICATION_YAML', 'application/yaml'],
  ['APPLICATION_X_YAML', 'application/x-yaml'],
  ['APPLICATION_WASM', 'application/wasm'],
  ['APPLICATION_MS_WORD', 'application/msword'],
  ['APPLICATION_VND_MS_EXCEL', 'application/vnd.ms-excel'],
  ['APPLICATION_VND_MS_POWERPOINT', 'application/vnd.ms-powerpoint'],
  ['APPLICATION_VND_OPEN_XML_FORMATS_DOCX', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
  ['APPLICATION_VND_OPEN_XML_FORMATS_XLSX', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'],
  [
    'APPLICATION_VND_OPEN_XML_FORMATS_PPTX',
    'application/vnd.openxmlformats-officedocument.presentationml.presentation',
  ],
  ['APPLICATION_VND_OASIS_OPEN_DOCUMENT_TEXT', 'application/vnd.oasis.opendocument.text'],
  ['APPLICATION_VND_OASIS_OPEN_DOCUMENT_SPREADSHEET', 'application/vnd.oasis.opendocument.spreadsheet'],
  ['APPLICATION_VND_OASIS_OPEN_DOCUMENT_PRESENTATION', 'application/vnd.oasis.opendocument.presentation'],
  ['IMAGE_JPEG', 'image/jpeg'],
  ['IMAGE_PNG', 'image/png'],
  ['IMAGE_GIF', 'image/gif'],
  ['IMAGE_SVG_XML', 'image/svg+xml'],
  ['IMAGE_WEBP', 'image/webp'],
  ['IMAGE_AVIF', 'image/avif'],
  ['TEXT_PLAIN', 'text/plain'],
  ['TEXT_HTML', 'text/html'],
  ['TEXT_CSS', 'text/css'],
  ['TEXT_CSV', 'text/csv'],
  ['TEXT_MARKDOWN', 'text/markdown'],
  ['TEXT_XML', 'text/xml'],
  ['TEXT_EVENT_STREAM', 'text/event-stream'],
  ['MULTIPART_FORM_DATA', 'multipart/form-data'],
  ['MULTIPART_MIXED', 'multipart/mixed'],
  ['MULTIPART_RELATED', 'multipart/related'],
  ['MULTIPART_ALTERNATIVE', 'multipart/alternative'],
  ['AUDIO_MPEG', 'audio/mpeg'],
  ['AUDIO_WAV', 'audio/wav'],
  ['AUDIO_OGG', 'audio/ogg'],
  ['VIDEO_MP4', 'video/mp4'],
  ['VIDEO_WEBM', 'video/webm'],
  ['VIDEO_QUICKTIME', 'video/quicktime'],
]);

export const mediaTypeNumbers = Object.fromEntries(
  ['MEDIA_TYPE_UNSPECIFIED', ...byName.keys()].map((name, number) => [name, number]),
);

/** Each is written out, or is a name such as `TEXT_PLAIN`. */
export function mediaTypesOf(written: readonly Located[], report: ApiReport): string[] {
  const found = written.flatMap(({ value, place }) => {
    if (value === 'MEDIA_TYPE_UNSPECIFIED') return [];
    if (mediaTypePattern.test(value)) return value.replace(/^[^;]+/, (type) => type.toLowerCase());
    return byName.get(value) ?? report.error(place, `"${value}" is not a media type, as "text/csv" is`) ?? [];
  });
  return [...new Set(found)];
}

export function isJson(mediaType: string): boolean {
  return /^(?:\*\/\*|[^;]*[/+]json) *(?:;|$)/.test(mediaType);
}
