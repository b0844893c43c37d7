import type { Located, ReferenceOption, ViewOption } from '../../proto/declarations.js';
import type { EntityView, ViewField } from '../entity.js';
import type { EntityDirectory } from '../entity-directory.js';
import { type NamingRule, shorten, snakeCase } from '../naming.js';
import { ownPrefix } from '../own-names.js';
import { ModelReport } from '../report.js';
import { columnsUsed, type Query, type Source } from '../view.js';
import { checkJoinTypes, joinCondition, joinFieldNames, joinTypeOf, type ResolvedJoin } from './joins.js';
import { SelectListBuilder } from './select.js';
import { entitySide, fieldNamed, findFields, type Side, type ViewedEntity, viewSide } from './side.js';
import { refuseAt, ViewError } from './view-error.js';

export interface QueryContext {
  readonly entities: EntityDirectory<ViewedEntity>;
  readonly naming: NamingRule;
  readonly report: ModelReport;
  /** Resolves a view that another one joins. */
  viewOf(entity: ViewedEntity, name: Located): { readonly option: ViewOption; readonly resolved: EntityView };
  /** The query of a resolved view, with a field of its entity as a hidden column. */
  widened(entity: ViewedEntity, option: ViewOption, field: Located): Query;
}

/** The extra column for the field that a view is joined on, when that view does not select it. */
const hiddenKey = `${ownPrefix}key`;

/** `alsoSelect` adds a field of the entity as a last, hidden column. */
export function buildQuery(
  entity: ViewedEntity,
  option: ViewOption,
  context: QueryContext,
  alsoSelect?: Located,
): { query: Query; fields: ViewField[] } {
  const aliasFor = aliasMaker();
  const own = entitySide(entity, aliasFor(entity));
  const links = option.references.map((reference) => linkOf(own, reference, aliasFor, context));
  for (const link of links) checkJoinTypes(link);

  // A view that is built again with a hidden column has given its warnings already.
  const report = alsoSelect ? new ModelReport() : context.report;
  const selector = new SelectListBuilder(option, own, links, context.entities, context.naming, report);
  const { columns, fields } = selector.select();
  if (alsoSelect) {
    const { type, nullable, value } = selector.plain(fieldNamed(own, alsoSelect));
    columns.push({ name: hiddenKey, type, nullable, value });
  }

  const joins = links.map((link, position) => ({
    type: joinTypeOf(link),
    side: link.side,
    on: joinCondition(own, links.slice(0, position), link),
  }));
  const used = columnsUsed({ joins, columns });
  const sourceOf = (side: Side): Source =>
    side.source(new Set(used.filter(({ source }) => source === side.alias).map(({ column }) => column)));
  const distinct =
    option.aggregatedFields.length > 0 && option.aggregatedFields.every(({ type }) => type === 'DISTINCT');

  const query: Query = {
    from: sourceOf(own),
    joins: joins.map(({ type, side, on }) => ({ type, source: sourceOf(side), on })),
    columns,
    ...(distinct && { distinct }),
  };
  return { query, fields };
}

function linkOf(
  own: Side,
  option: ReferenceOption,
  aliasFor: (entity: ViewedEntity) => string,
  context: QueryContext,
): ResolvedJoin {
  if (!option.entity) throw new ViewError('a reference needs an `entity`', option.place);
  const target = context.entities.find(option.entity.value, own.entity, refuseAt(option.entity.place));
  const alias = aliasFor(target);
  const [leftName, rightName] = joinFieldNames(own, target, option);
  const left = fieldNamed(own, leftName);
  const whole = entitySide(target, alias);
  if (!option.view) return { option, side: whole, left, right: fieldNamed(whole, rightName) };

  const { option: viewOption, resolved } = context.viewOf(target, option.view);
  const { query } = resolved.view;
  const side = viewSide(target, resolved, query, alias);
  if (findFields(whole, rightName.value).length === 0)
    return { option, side, left, right: fieldNamed(side, rightName) };

  const wanted = fieldNamed(whole, rightName);
  const position = query.columns.findIndex(
    ({ value }) => value.kind === 'column' && value.source === query.from.alias && value.column === wanted.value.column,
  );
  const shown = side.fields[position];
  if (shown) return { option, side, left, right: shown };

  const widened = context.widened(target, viewOption, rightName);
  const right = { ...wanted, value: { ...wanted.value, column: hiddenKey } };
  return { option, side: viewSide(target, resolved, widened, alias), left, right };
}

function aliasMaker(): (entity: ViewedEntity) => string {
  const taken = new Set<string>();
  return ({ baseName }) => {
    let alias = shorten(snakeCase(baseName));
    for (let count = 2; taken.has(alias); count++) alias = shorten(`${snakeCase(baseName)}_${count}`);
    taken.add(alias);
    return alias;
  };
}
