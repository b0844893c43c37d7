import { type DialectName, dialectNames } from '../../dialects/api/dialect.js';
import { reservedWords } from '../../dialects/reserved-words.js';
import { type Model, storedFields } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import { qualifiedName } from './column-rules.js';
import type { LintViolation } from './rules.js';

/** Where the project names no engine, a word that any engine reserves counts. */
export function reservedNames(model: Model, dialect: DialectName | undefined): LintViolation[] {
  function check(word: string, subject: string, at: Pick<LintViolation, 'place' | 'table'>): LintViolation[] {
    const engines = (dialect ? [dialect] : dialectNames).filter((name) => reservedWords[name].has(word.toLowerCase()));
    if (engines.length === 0) return [];
    const message = `${subject} is a reserved word on ${engines.join(', ')}`;
    const hint = 'hand-written SQL must quote it; another name need not be';
    return [{ rule: 'reserved-word', message, hint, ...at }];
  }

  return model.entities.flatMap((entity) => [
    ...[entity.table, ...entity.secondaryTables].flatMap(({ name }) =>
      check(name.name, `table ${displayName(name)}`, { place: model.placeOf(name) ?? entity.place, table: name }),
    ),
    ...storedFields(entity).flatMap((field) =>
      check(field.column.name, `column ${qualifiedName(field)}`, { place: field.place, table: field.table }),
    ),
    ...entity.views.flatMap(({ view, place }) => check(view.name.name, `view ${displayName(view.name)}`, { place })),
  ]);
}
