import { HopeDbError, messageOf } from '../../../src/errors.js';

// Up to the last @, because people leave @, / and # in passwords unescaped.
const passwordInAuthority = /^([a-z][a-z0-9+.-]*:\/+[^:/@]*:)(.*)(?=@)/is;
const passwordInQuery = /([?&][^=&]*(?:password|passphrase|pwd|ssl(?==(?:\{|%7B)))[^=&]*=)([^&]*)/gi;

/** A URL that is safe to show, even if it is malformed. */
export function redactUrl(url: string): string {
  return url.replace(passwordInQuery, '$1***').replace(passwordInAuthority, '$1***');
}

/** For text that may echo a URL that was typed in the wrong place. */
export function redactUrlsIn(text: string): string {
  return text.replace(/\b[a-z]{1,16}:\/\S*[^\s'":]/gi, redactUrl);
}

/** Says why a URL gave no connection. The driver's error is not kept as a cause, since it may hold the URL. */
export function connectionFailure(url: string, error: unknown): HopeDbError {
  // Node reports a host with several addresses as an AggregateError without a message.
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
  const shown = redactUrl(url);
  const isMalformed = cause instanceof URIError || messageOf(cause) === 'Invalid URL';
  return new HopeDbError(`cannot connect to ${shown}: ${messageOf(cause).replaceAll(url, () => shown)}`, {
    hint: isMalformed ? 'in a user name or password, write # as %23, / as %2F, ? as %3F and % as %25' : undefined,
  });
}
