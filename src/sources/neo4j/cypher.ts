// Names between scripts and Cypher. Values never pass through here: they travel as parameters.

import { fail } from '../../plugin/index.js';

/**
 * A label, type or property name as Cypher text. The server expands `\u0060` before it looks for the closing
 * backquote, so each backslash is itself written as an escape.
 */
export function quote(name: string): string {
  if (name === '' || /[\0\p{Surrogate}]/u.test(name))
    fail('invalid-option', `Neo4j cannot use ${JSON.stringify(name)} as a name`, {
      hint: 'a name must be valid Unicode, not empty, and free of NUL',
    });
  return `\`${name.replaceAll('`', '``').replaceAll('\\', '\\u005C')}\``;
}

export const labelPattern = (labels: readonly string[]): string => labels.map((label) => `:${quote(label)}`).join('');

/** Splits a text at the separators outside backquotes. The parts are trimmed, and keep their backquotes. */
function split(text: string, separator: ',' | ':'): string[] {
  const part = new RegExp(`(?:^|${separator})((?:(?<=(?:^|[,:])\\s*)\`(?:[^\`]|\`\`)*\`|[^${separator}])*)`, 'g');
  return [...(text.startsWith(separator) ? ` ${text}` : text).matchAll(part)].map(([, found = '']) => found.trim());
}

export const unquote = (name: string): string =>
  /^`(?:[^`]|``)*`$/.test(name) ? name.slice(1, -1).replaceAll('``', '`') : name;

/** Reads `:A:B` or `A:B`. */
export function parseLabels(text: string | undefined, option: string): string[] {
  if (text === undefined) return [];
  const labels = split(text.trim().replace(/^:/, ''), ':').map(unquote);
  if (labels.includes(''))
    fail('invalid-option', `the option ${option} has an empty label`, { hint: 'write it like ":Person:Customer"' });
  return labels;
}

export interface NamePair {
  readonly column: string;
  readonly property: string | undefined;
}

/** Reads `column:property, column`. */
export function parseMapping(text: string | undefined, option: string): NamePair[] {
  if (!text?.trim()) return [];
  return split(text, ',').map((entry) => {
    const [column, property, extra] = split(entry, ':').map(unquote);
    if (!column || property === '' || extra !== undefined)
      fail('invalid-option', `the option ${option} cannot hold ${JSON.stringify(entry)}`, {
        hint: 'write column or column:property, with backquotes around a name that holds a colon or a comma',
      });
    return { column, property };
  });
}

const SCRIPT_TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|(\/\/[^\n]*|\/\*.*?\*\/)|./gs;

/** The statements of a script, without comments. */
export function splitStatements(script: string): string[] {
  const statements = [''];
  for (const [token, comment] of script.matchAll(SCRIPT_TOKEN)) {
    if (token === ';') statements.push('');
    else statements[statements.length - 1] += comment ? ' ' : token;
  }
  return statements.map((statement) => statement.trim()).filter(Boolean);
}
