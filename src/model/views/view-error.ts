import type { Diagnostic, Place } from '../../errors.js';

/** Ends the resolution of one view. The other views go on, so that a run reports all their errors. */
export class ViewError extends Error {
  readonly diagnostic: Diagnostic;

  constructor(message: string, place: Place, hint?: string) {
    super(message);
    this.diagnostic = { severity: 'error', message, place, ...(hint && { hint }) };
  }
}
