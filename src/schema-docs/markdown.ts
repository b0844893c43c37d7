import type { Cell, Grid } from './grids.js';
import { mermaidDiagram } from './mermaid.js';
import type { Chapter, SchemaReference } from './reference.js';
import { sqlFilesGrid } from './sql-files.js';
import { maxDetailedTables } from './svg.js';

export function markdownPage({ title, summary, schema, chapters }: SchemaReference): string {
  const contents = [...chapters.values()].map(({ name, anchor, description }) => ({
    cells: [{ code: name, anchor }, description.split('\n')[0] ?? ''],
  }));
  const files = sqlFilesGrid(schema);
  const diagram =
    chapters.size <= maxDetailedTables
      ? `\`\`\`mermaid\n${mermaidDiagram(schema)}\n\`\`\``
      : '![Entity diagram](diagram.svg)';
  return [
    `# ${text(title)}`,
    `${summary}.`,
    diagram,
    table({ head: ['Table', 'Description'], rows: contents }),
    ...[...chapters.values()].flatMap(section),
    ...(files ? [`## ${files.title}`, table(files)] : []),
  ].join('\n\n');
}

function section({ anchor, name, description, origin, wires, grids }: Chapter): string[] {
  return [
    `<a id="${anchor}"></a>`,
    `## ${text(name)}`,
    ...(description ? [text(description)] : []),
    `From ${text(origin)}.${wires.length > 0 ? ` Wires: ${wires.join(', ')}.` : ''}`,
    ...grids.flatMap((grid) => [`### ${grid.title}`, table(grid)]),
  ];
}

function table({ head, rows }: Omit<Grid, 'title'>): string {
  const lines = [head, head.map(() => '---'), ...rows.map(({ cells }) => cells.map(cell))];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function cell(content: Cell): string {
  if (typeof content === 'string') return text(content);
  const code = /^[\w ,.()'-]+$/.test(content.code) ? `\`${content.code}\`` : `<code>${text(content.code)}</code>`;
  return content.anchor ? `[${code}](#${content.anchor})` : code;
}

/** Character references mean the same to every renderer, in a table or out of one, where backslashes do not. */
function text(plain: string): string {
  const special = /[\\`*~[\]<>|&#$@{}]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[-+=]|(?<=^\d+)[.)]|:(?=\S)/gu;
  return plain
    .trim()
    .replace(special, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/\r\n?|\n/g, '<br>');
}
