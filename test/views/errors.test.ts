import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { library } from './library.js';

const join = (more: string) => `references: { left_field: "author_id" right_field: "id" ${more} }`;
const sum = (fields: string) => `aggregated_fields: { type: SUM fields: { ${fields} } }`;

async function resolve(book: string, author = '') {
  const project = createProject();
  project.declare(...library({ book: `\nviews: { name: "v" ${book} }\n`, author }));
  return project.cli('ddl', '--dialect', 'sqlite');
}

/** The source text that the first carets are under. */
function underlined(stderr: string): string {
  const [, line = '', indent = '', carets = ''] = /\d+ \| (.*)\n +\| ( *)(\^+)/.exec(stderr) ?? [];
  return line.slice(indent.length, indent.length + carets.length);
}

test.each([
  [join('entity: "Autor"'), '"Autor"', /unknown entity "Autor".*did you mean "Author"/s],
  [join('entity: "Author" view: "brief"'), '"brief"', /AuthorEntity has no view "brief"/],
  ['includes: "pagse"', '"pagse"', /Book has no field "pagse".*did you mean "pages"/s],
  ['excludes: "nope"', '"nope"', /Book has no field "nope"/],
  ['includes: "note"', '"note"', /"note" of Book has no column/],
  [sum('field: "name"'), '"name"', /cannot take the SUM of name/],
  [sum('entity: "Country" field: "id"'), '"Country"', /does not join Country/],
  [`${join('entity: "Author"').repeat(2)} ${sum('entity: "AuthorEntity" field: "id"')}`, '"AuthorEntity"', /ambiguous/],
  ['references: { entity: "Author" left_field: "pages" right_field: "name" }', '"name"', /cannot join pages/],
  ['references: { entity: "Book" view: "v" left_field: "id" right_field: "id" }', '"v"', /cycle: Book.v → Book.v/],
  ['includes: "pages" aggregated_fields: { alias: "Pages" }', '"Pages"', /two columns called/],
  ['view: "country"', '"country"', /another table or view/],
])('%s is an error at %s', async (view, place, message) => {
  const { code, stdout, stderr } = await resolve(view);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(message);
  expect(underlined(stderr)).toBe(place);
});

test('a cycle through two views is reported once', async () => {
  const back =
    'views: { name: "w" references: { entity: "Book" view: "v" left_field: "id" right_field: "author_id" } }';
  const { stderr } = await resolve(join('entity: "Author" view: "w"'), back);
  expect(stderr.match(/in a cycle/g)).toHaveLength(1);
});

test.each([
  [
    'to many rows',
    'references: { entity: "Author" left_field: "country_id" right_field: "country_id" }',
    'field: "pages"',
    true,
  ],
  ['to one row, summing its field', join('entity: "Author"'), 'entity: "Author" field: "mentor_id"', true],
  ['to one row', join('entity: "Author"'), 'field: "pages"', false],
])('an inflated SUM is warned of, or not, for a join %s', async (_, reference, fields, warned) => {
  const { code, stderr } = await resolve(`${reference} ${sum(fields)}`);
  expect(code).toBe(0);
  expect(stderr.includes('inflates this SUM')).toBe(warned);
});
