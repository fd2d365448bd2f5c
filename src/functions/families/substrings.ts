// Finding and cutting parts of texts. Positions count characters from 1.

import { INT, STRING } from '../../data/types.js';
import { fail } from '../../errors/kolo-error.js';
import { type FunctionDefinition, native, scalar } from '../definition.js';
import { charactersOf, joined } from './strings.js';

const TO_THE_END = 2 ** 31 - 1;

function substring(text: string, position: number, length: number): string {
  const characters = charactersOf(text);
  const start = position > 0 ? position - 1 : position < 0 ? characters.length + position : 0;
  return joined(characters.slice(Math.max(0, start), Math.max(0, start + length)));
}

function positionOf(text: string, part: string, from: number): number {
  if (part === '') return 1;
  const index = text.indexOf(part, joined(charactersOf(text).slice(0, from - 1)).length);
  return index < 0 ? 0 : charactersOf(text.slice(0, index)).length + 1;
}

/** Occurrences may overlap, as in Spark. */
function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  let index = count > 0 ? -1 : text.length - delimiter.length + 1;
  for (let found = 0; found < Math.abs(count); found++) {
    index = count > 0 ? text.indexOf(delimiter, index + 1) : index > 0 ? text.lastIndexOf(delimiter, index - 1) : -1;
    if (index < 0) return text;
  }
  return count > 0 ? text.slice(0, index) : text.slice(index + delimiter.length);
}

export const substringFunctions: readonly FunctionDefinition[] = [
  scalar({
    usage: 'substring(text, position[, length])',
    aliases: ['substr'],
    about: 'The part from the position on. A negative position counts from the end.',
    defaults: [TO_THE_END],
    refusesBinary: true,
    takes: [STRING, INT],
    returns: STRING,
    js: substring,
    duckdb: ([text, position, length], viaJs) =>
      `CASE WHEN ${position} < 1 OR ${length} < 0 THEN ${viaJs()} ELSE substring(${text}, ${position}, ${length}) END`,
  }),
  scalar({
    usage: 'left(text, length)',
    about: 'The first characters.',
    refusesBinary: true,
    takes: [STRING, INT],
    returns: STRING,
    js: (text: string, length: number) => substring(text, 1, length),
    duckdb: ([text, length]) => `left(${text}, CASE WHEN ${length} < 0 THEN 0 ELSE ${length} END)`,
  }),
  scalar({
    usage: 'right(text, length)',
    about: 'The last characters.',
    takes: [STRING, INT],
    returns: STRING,
    js: (text: string, length: number) => (length > 0 ? substring(text, -length, TO_THE_END) : ''),
    duckdb: ([text, length]) => `right(${text}, CASE WHEN ${length} < 0 THEN 0 ELSE ${length} END)`,
  }),
  scalar({
    usage: 'instr(text, part)',
    about: 'Where the part first occurs, or 0.',
    takes: [STRING],
    returns: INT,
    js: (text: string, part: string) => positionOf(text, part, 1),
    duckdb: native('instr', 'INTEGER'),
  }),
  scalar({
    usage: 'locate(part, text[, position])',
    aliases: ['position'],
    about: 'Where the part first occurs from the position on, or 0.',
    defaults: [1],
    takes: [STRING, STRING, INT],
    returns: INT,
    takesNulls: true,
    js(part: string | null, text: string | null, from: number | null) {
      if (from === null) return 0;
      if (part === null || text === null) return null;
      return from < 1 ? 0 : positionOf(text, part, from);
    },
  }),
  scalar({
    usage: 'overlay(text, replacement, position[, length])',
    about: 'Puts the replacement over the text at the position.',
    defaults: [-1],
    refusesBinary: true,
    takes: [STRING, STRING, INT],
    returns: STRING,
    js(text: string, replacement: string, position: number, length: number) {
      const covered = length < 0 ? charactersOf(replacement).length : length;
      return substring(text, 1, position - 1) + replacement + substring(text, position + covered, TO_THE_END);
    },
  }),
  scalar({
    usage: 'substring_index(text, delimiter, count)',
    about: 'What lies before that many delimiters; for a negative count, what lies after them from the end.',
    takes: [STRING, STRING, INT],
    returns: STRING,
    js: substringIndex,
  }),
  scalar({
    usage: 'split_part(text, delimiter, position)',
    about: 'One of the parts between plain delimiters, or an empty string. A negative position counts from the end.',
    takes: [STRING, STRING, INT],
    returns: STRING,
    js(text: string, delimiter: string, position: number) {
      if (position === 0) fail('invalid-value', 'the position of split_part cannot be 0');
      return (delimiter === '' ? [text] : text.split(delimiter)).at(position > 0 ? position - 1 : position) ?? '';
    },
  }),
];
