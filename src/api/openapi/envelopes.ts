import type { Response } from '../api.js';
import type { Parts } from '../json.js';
import { reference } from './schema.js';

const text = (description: string): Parts => ({ type: 'string', description });
const int32 = (description: string): Parts => ({ type: 'integer', format: 'int32', description });

/** No message or enum has a dot in its name, so these are free. */
export const envelopeSchemas: Parts = {
  'hope.Result': {
    type: 'object',
    description: 'The outcome of a call.',
    properties: {
      code: int32('0 if the call succeeded.'),
      message: text('The outcome in words.'),
      errors: { type: 'array', items: reference('hope.Error') },
    },
  },
  'hope.Page': {
    type: 'object',
    description: 'One page of a longer list.',
    properties: {
      pageIndex: int32('The first page is 0.'),
      pageSize: int32('How many items a full page has.'),
      totalCount: { type: 'integer', format: 'int64', description: 'How many items all pages have.' },
      totalPage: int32('How many pages there are.'),
    },
  },
  'hope.Error': {
    type: 'object',
    description: 'One reason why a call failed.',
    properties: {
      code: int32('The code of a value of an error enum.'),
      title: text('The name of that value.'),
      description: text('Its text in the first language.'),
      description2: text('Its text in the second language.'),
      path: text('Where the refused field is in the request.'),
      field: text('The name of the refused field.'),
      rejectedValue: text('What that field held.'),
      constraint: text('The rule that it broke.'),
      tips: text('What to do about it.'),
      domain: text('The part of the application that refused.'),
      phase: { type: 'string', enum: ['CONTROLLER', 'SERVICE', 'DOMAIN'] },
      severity: { type: 'string', enum: ['LOW', 'WARN', 'ERROR', 'FATAL'] },
      httpStatus: text('The name of an HTTP status, such as NOT_FOUND.'),
      deprecated: { type: 'boolean' },
      properties: { type: 'object', additionalProperties: true },
    },
  },
};

const withData = (name: string, data: Parts): Parts => ({
  allOf: [reference(name), { type: 'object', properties: { data } }],
});
const result = (data: Parts): Parts => withData('hope.Result', data);
const page = (items: Parts): Parts => withData('hope.Page', { type: 'array', items });

export const wrapIn: Readonly<Record<Response['envelope'], (value: Parts) => Parts>> = {
  none: (value) => value,
  result,
  page,
  'result-of-page': (item) => result(page(item)),
};
