// People leave @, /, ?, # and & in passwords unescaped, and a driver then takes part of one for a host, a database or
// a parameter. So this hides whatever could belong to a password, and not only what the driver takes for one.

type Span = readonly [from: number, to: number];

const urlParts = /^((?:jdbc:)?(?:[a-z][a-z0-9+.-]*:\/+|sqlite:))?([^/?#]*)([^?#]*)(\?[^#]*)?/i;
const secretName = /pass|pwd|secret|token/i;
const secretAssignment = /(?:password|passphrase|pwd)\w*\s*=/gi;
/** Taken for a parameter of its own even right after a password. */
const commonName =
  /^(?:ssl-?(?:mode|ca|cert|key|rootcert)|user|host|port|schema|application_name|connect_timeout|channel_binding)$/i;

export interface RedactedUrl {
  readonly shown: string;
  /** Part of the password may have been read as something else, which a driver's or server's message could repeat. */
  readonly isAmbiguous: boolean;
}

export function redact(url: string): RedactedUrl {
  const [, scheme = '', authority = '', path = '', query = ''] = urlParts.exec(url) ?? [];
  const pathStart = scheme.length + authority.length;
  const { secrets, values } = spansOfQuery(query, pathStart + path.length, url.length);
  const isWithin = (spans: readonly Span[], at: number): boolean => spans.some(([from, to]) => from <= at && at < to);

  const isWellFormed = path !== '' && /^(?:\[.*\]|[^:]*)(?::\d*)?$/.test(authority.replace(/^.*@/s, ''));
  const colon = url.indexOf(':', scheme.length);
  let at = url.lastIndexOf('@');
  while (at > 0 && isWellFormed && isWithin([...secrets, ...values], at)) at = url.lastIndexOf('@', at - 1);
  const hidden = colon >= 0 && colon < at ? [...secrets, [colon + 1, at] as const] : [...secrets];
  const isSplit = hidden.length > secrets.length && at >= pathStart;

  // As in `/shop&password=…` or `/shop;password=…`.
  const stray = [...url.matchAll(secretAssignment)]
    .map((match) => match.index + match[0].length)
    .find((end) => !secrets.some(([from, to]) => from <= end && end <= to));
  if (stray !== undefined) hidden.push([stray, url.length]);
  return { shown: mask(url, hidden), isAmbiguous: isSplit || stray !== undefined };
}

/** A URL that is safe to show, even if it is malformed. */
export function redactUrl(url: string): string {
  return redact(url).shown;
}

/** For text that may echo a URL that was typed in the wrong place. */
export function redactUrlsIn(text: string): string {
  return text.replace(/\b[a-z]{1,16}:\/\S*[^\s'":]/gi, redactUrl);
}

/** `secrets` run on to the next common parameter. `values` are those in which an @ is ordinary, as in `user=me@srv`. */
function spansOfQuery(query: string, start: number, urlLength: number): { secrets: Span[]; values: Span[] } {
  const secrets: Span[] = [];
  const values: Span[] = [];
  let secretStart: number | undefined;
  for (const { 0: text, index } of query.matchAll(/(?<=^\?|&)[^&]+/g)) {
    const [[name, value] = ['', '']] = new URLSearchParams(text.replace(/[\t\n\r]/g, ''));
    const valueStart = start + index + text.indexOf('=') + 1;
    if (commonName.test(name) && text.includes('=')) {
      if (secretStart !== undefined) secrets.push([secretStart, start + index - 1]);
      secretStart = undefined;
      if (!/@.*[:/]/s.test(value)) values.push([valueStart, start + index + text.length]);
    } else if (secretName.test(name) || (/^ssl$/i.test(name) && value.includes('{'))) secretStart ??= valueStart;
  }
  if (secretStart !== undefined) secrets.push([secretStart, urlLength]);
  return { secrets, values };
}

function mask(text: string, spans: readonly Span[]): string {
  let shown = '';
  let done = -1;
  for (const [from, to] of [...spans].sort(([a], [b]) => a - b)) {
    if (from > done) shown += `${text.slice(Math.max(done, 0), from)}***`;
    done = Math.max(done, to);
  }
  return shown + text.slice(Math.max(done, 0));
}
