import type { Diagnostic } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { type Fate, fateOf } from './change-impact.js';
import type { Planning } from './context.js';

/** The server hides a view's or trigger's text from a user who lacks a privilege, and it might use a name that goes. */
export function unreadableDependents({ transition }: Planning, live: CatalogLookup): Diagnostic[] {
  const fates = transition.altered.map(fateOf);
  const losesColumns = ({ dropped, renamed }: Fate): boolean => Boolean(dropped?.size || renamed?.size);
  const namesGo = transition.dropped.length > 0 || fates.some((fate) => fate.leaves || losesColumns(fate));
  const ours = new Set([...transition.before.views()].map(({ name }) => live.view(name)));

  const views = namesGo ? live.all.views.filter((view) => view.sql === '' && !ours.has(view)) : [];
  const triggers = fates
    .filter(losesColumns)
    .flatMap(({ name: table }) =>
      (live.table(table)?.extras ?? [])
        .filter(({ kind, create }) => kind === 'trigger' && create.length === 0)
        .map(({ name }) => `trigger ${name} of ${displayName(table)}`),
    );
  return [
    ...views.map(({ name }) => refusal(`view ${displayName(name)}`, 'SHOW VIEW')),
    ...triggers.map((trigger) => refusal(trigger, 'TRIGGER')),
  ];
}

function refusal(subject: string, privilege: string): Diagnostic {
  return {
    severity: 'error',
    message: `${subject} may use what is renamed or dropped, and this user may not read its definition`,
    hint: `grant the migrating user ${privilege} on the database`,
  };
}
