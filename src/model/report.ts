import type { Diagnostic, Place } from '../errors.js';
import type { ModelWarning, WarningRule } from './entity.js';

/** Collects the errors and warnings of the protos, so that one run reports them all. */
export class ModelReport {
  readonly errors: Diagnostic[] = [];
  readonly warnings: ModelWarning[] = [];

  error(place: Place, message: string, hint?: string): undefined {
    this.errors.push({ severity: 'error', message, place, ...(hint && { hint }) });
  }

  warn(rule: WarningRule, place: Place, message: string, hint?: string): void {
    this.warnings.push({ severity: 'warning', rule, message, place, ...(hint && { hint }) });
  }
}

export function formatPlace({ file, line }: Place): string {
  return `${file}:${line}`;
}

export function byPlace({ place: a }: Pick<Diagnostic, 'place'>, { place: b }: Pick<Diagnostic, 'place'>): number {
  return a && b ? compareText(a.file, b.file) || a.line - b.line || a.column - b.column : 0;
}

/** Unlike `localeCompare`, gives the same order on every machine. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
