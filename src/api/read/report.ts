import type { Diagnostic, Place } from '../../errors.js';

/** Collects what is wrong with an API, so that one run reports it all. */
export class ApiReport {
  readonly diagnostics: Diagnostic[] = [];

  error(place: Place, message: string, hint?: string): undefined {
    this.diagnostics.push({ severity: 'error', message, place, ...(hint && { hint }) });
  }

  warn(place: Place, message: string, hint?: string): undefined {
    this.diagnostics.push({ severity: 'warning', message, place, ...(hint && { hint }) });
  }

  /** Warns of the keys among these that are set: ApiHug has them, and they would change the contract. */
  ignore(keys: Readonly<Record<string, Place | readonly Place[] | undefined>>): void {
    for (const [key, places] of Object.entries(keys)) {
      const [place] = [places ?? []].flat();
      if (place) this.warn(place, `"${key}" has no effect on the document or the client`);
    }
  }
}
