/** A delimiter counts at the end of a line. One that is a word, such as GO, must have the line to itself. */
export function splitAt(delimiter: string, text: string): string[] {
  const statements = [''];
  for (const line of text.split('\n')) {
    const ends = /^\w/.test(delimiter) ? line.trim() === delimiter : line.trimEnd().endsWith(delimiter);
    statements[statements.length - 1] += `${ends ? line.trimEnd().slice(0, -delimiter.length) : line}\n`;
    if (ends) statements.push('');
  }
  return statements.map((statement) => statement.trim()).filter((statement) => statement !== '');
}
