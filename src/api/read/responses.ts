import type { Response, ValueType } from '../api.js';
import { isJson, mediaTypesOf } from './media-types.js';
import type { OperationOption } from './options.js';
import type { ApiReport } from './report.js';

/** `output` is unset for `google.protobuf.Empty`. */
export function readResponse(output: ValueType | undefined, option: OperationOption, report: ApiReport): Response {
  const { produces, responseMediaType, pageable, raw, bodyEmpty } = option;
  const named = mediaTypesOf(responseMediaType ? [responseMediaType, ...produces] : produces, report);
  const mediaTypes = named.length > 0 ? named : ['application/json'];
  const isList = !pageable && (option.outputRepeated || option.outPlural);
  const type: ValueType | undefined = output && isList ? { kind: 'list', item: output } : output;

  if (!output && bodyEmpty) return { envelope: 'none', mediaTypes: [] };
  if (!mediaTypes.some(isJson)) {
    // A download need not name a type for its file.
    const isText = mediaTypes.every((mediaType) => mediaType.startsWith('text/'));
    return { type: type ?? { kind: isText ? 'string' : 'bytes' }, envelope: 'none', mediaTypes };
  }
  if (pageable) return { type, envelope: raw ? 'page' : 'result-of-page', mediaTypes };
  if (raw) return { type, envelope: 'none', mediaTypes: type ? mediaTypes : [] };
  return { type, envelope: 'result', mediaTypes };
}
