import type { Diagnostic, Place } from '../../errors.js';

/** Ends the resolution of one view. The other views go on, so that a run reports all their errors. */
export class ViewError extends Error {
  readonly diagnostic: Diagnostic;

  constructor(message: string, place: Place, hint?: string) {
    super(message);
    this.diagnostic = { severity: 'error', message, place, ...(hint && { hint }) };
  }
}

export function refuseAt(place: Place): (message: string, hint?: string) => never {
  return (message, hint) => {
    throw new ViewError(message, place, hint);
  };
}
