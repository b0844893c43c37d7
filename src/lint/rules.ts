import type { Diagnostic, Place } from '../errors.js';
import type { WarningRule } from '../model/entity.js';
import type { ObjectName } from '../model/schema.js';

const modelRules: Readonly<Record<WarningRule, string>> = {
  'default-outside-enum': 'A default is not a value of its enum',
  'decimal-without-precision': 'A DECIMAL has no precision',
  'uuid-on-integer': 'An integer key asks for UUIDs',
  'repeated-entity': 'A list of entities gets no column',
  'column-without-table': 'A message has column options but no table option',
  'ignored-option': 'An option has no effect',
  'inflated-aggregate': 'A join repeats the rows that an aggregate counts',
};

/** What each rule finds, by its id. */
export const ruleSummaries = {
  ...modelRules,
  'enum-name-too-long': 'An enum name is longer than its column',
  'decimal-without-whole-digits': 'A DECIMAL has no digits before the point',
  'no-primary-key': 'A table has no primary key',
  'redundant-index': 'Another index or key does the work of an index',
  'global-unique-key': 'A unique key on a tenant table spans all tenants',
  'unique-with-soft-delete': 'Soft-deleted rows keep hold of unique values',
  'tenant-without-index': 'No index of a tenant table leads with the tenant',
  'unindexed-column': 'A searchable or sortable column has no index',
  'unindexed-foreign-key': 'A declared foreign key has no index',
  'cascade-with-soft-delete': 'ON DELETE CASCADE meets soft deletes',
  'action-spans-tenants': "A foreign key's action reaches from one tenant to another",
  'shared-child-of-tenant': "An entity without a tenant refers to a tenant's rows",
  'policy-spans-tenants': 'A permissive policy opens rows to every tenant',
  'policy-without-effect': 'A policy is on a table without row-level security',
  'reserved-word': 'A name is a reserved word of SQL',
  'reused-field-number': 'A field has the number of one that was removed',
  'layer-import': 'Files under api/ and domain/ import each other',
  'invalid-ignore': 'A hope-db-ignore comment has no reason or names no known rule',
  'unused-ignore': 'A hope-db-ignore comment silences nothing',
} as const;

export type LintRuleId = keyof typeof ruleSummaries;

export const ruleIds: readonly LintRuleId[] = Object.keys(ruleSummaries).filter(isRuleId);

export function isRuleId(text: string): text is LintRuleId {
  return Object.hasOwn(ruleSummaries, text);
}

export interface LintFinding extends Diagnostic {
  readonly rule: LintRuleId;
  readonly place: Place;
  /** Left out where the finding is about a file, a view's name or a message that makes no table. */
  readonly table?: ObjectName;
  /** A mild case of its rule. When repeats are grouped, it is counted and not listed. */
  readonly minor?: true;
}

/** What a rule reports, before the config gives it a level. */
export type LintViolation = Omit<LintFinding, 'severity'>;
