import type { Dialect } from '../../../dialects/api/dialect.js';
import { adoptedBy } from '../../diff/adoption/as-made.js';
import { isFill } from '../../diff/change.js';
import { groupBy } from '../../group-by.js';
import { keyOf } from '../../model/lookup.js';
import { adoptedTransition } from '../../plan/adoption/transition.js';
import { limitsOn } from '../../plan/limits.js';
import { misreadSqlOnAny } from '../../plan/misread-sql.js';
import type { Branch, BranchSegment } from '../branch.js';
import type { Finding } from '../report.js';
import { finding, fromDiagnostic } from '../rules.js';
import { constraintHazards } from './constraints.js';
import { dataHazards } from './data.js';
import { guardHazards } from './guards.js';
import { type OnlineSettings, reviewOn } from './on-engine.js';
import { runningCodeHazards } from './running-code.js';
import { wireHazards } from './wires.js';

export interface Assessment {
  readonly hazards: readonly Finding[];
  /** For the first dialect. Missing if it cannot make every change. */
  readonly statements?: readonly string[];
}

/** `touched` has the keys of the tables and views that the branch changes. */
export function assess(
  branch: Branch,
  touched: ReadonlySet<string>,
  dialects: readonly Dialect[],
  settings: OnlineSettings,
): Assessment {
  const engines = dialects.map((dialect) => {
    const reviews = branch.migrations.map((migration) => reviewOn(dialect, migration, settings));
    const findings = [...reviews.flatMap((review) => review.findings), ...pastLimits(branch, touched, dialect)];
    return {
      statements: findings.some(isUnsupported)
        ? undefined
        : reviews.flatMap(({ steps }) => steps.map(({ sql }) => sql)),
      findings: findings.map((each): Finding => ({ ...each, dialects: [dialect.name] })),
    };
  });
  const onEngines = merged(engines.flatMap(({ findings }) => findings)).map(
    // With several engines in question, the project may not use the one that refuses.
    (each): Finding =>
      isUnsupported(each) && each.dialects?.length !== dialects.length ? { ...each, level: 'warning' } : each,
  );
  const misread = misreadSqlOnAny(
    branch.added.flatMap(({ changeSets }) => changeSets),
    dialects,
  ).map((problem): Finding => ({ ...fromDiagnostic('invalid-project', problem), level: problem.severity }));
  return {
    hazards: [
      ...misread,
      ...merged(branch.migrations.flat().flatMap((it) => onEveryEngine(it, dialects))),
      ...onEngines,
    ],
    statements: engines[0]?.statements,
  };
}

function isUnsupported({ rule }: Finding): boolean {
  return rule === 'unsupported';
}

function onEveryEngine({ segment, changeSet, empty }: BranchSegment, dialects: readonly Dialect[]): Finding[] {
  if (segment.kind !== 'transition') return [];
  // What is adopted does not change, on the engines that have it.
  const transitions = new Set(
    dialects.map((dialect) => adoptedTransition(segment, dialect, adoptedBy(segment, dialect.dbms))),
  );
  return [...transitions]
    .flatMap((transition) => [
      ...dataHazards(transition),
      ...transition.altered.flatMap((edit) => [
        ...wireHazards(edit, segment.ahead?.filter(isFill) ?? []),
        ...guardHazards(edit),
        ...constraintHazards(edit),
      ]),
      ...runningCodeHazards(transition),
    ])
    .filter(({ table }) => !table || !empty.has(keyOf(table)))
    .map((each) => ({ ...each, place: changeSet?.place }));
}

function pastLimits({ schema }: Branch, touched: ReadonlySet<string>, dialect: Dialect): Finding[] {
  if (touched.size === 0) return [];
  return limitsOn(dialect, schema)
    .filter(({ subject }) => touched.has(keyOf(subject)))
    .map(({ subject, column, message, hint }) =>
      finding('unsupported', message, { table: subject, column, advice: hint }),
    );
}

/** One finding for those that say the same, with the engines of them all. */
function merged(findings: readonly Finding[]): Finding[] {
  const groups = groupBy(findings, ({ rule, message, consequence, advice }) =>
    [rule, message, consequence, advice].join('\0'),
  );
  return [...groups.values()].flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    return first.dialects ? { ...first, dialects: [...new Set(group.flatMap((each) => each.dialects ?? []))] } : first;
  });
}
