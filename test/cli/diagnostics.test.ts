import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { formatError } from '../../src/cli/diagnostics.js';
import { KoloError } from '../../src/errors/kolo-error.js';
import { lines, UNSAFE_CHARACTER } from './results.js';

function errorAt(before: string, fault: string, after: string, hint?: string): KoloError {
  const source = { name: 'job.ksql', text: before + fault + after };
  return new KoloError('syntax', 'bad', { span: { source, start: before.length, end: (before + fault).length }, hint });
}

test('an error shows its place, line, caret, cause and hint', async () => {
  expect(await formatError(errorAt('-- one\r\nselect ', 'nme', ' from t;\r\n', 'did you mean name?'))).toBe(
    lines('job.ksql:2:8: error: bad', ' 2 | select nme from t;', '   |        ^^^', 'hint: did you mean name?'),
  );
});

test('the caret stands under tabs and wide characters', async () => {
  expect(await formatError(errorAt("\t'東京', ", '名前', ''))).toBe(
    lines('job.ksql:1:8: error: bad', " 1 |     '東京', 名前", '   |             ^^^^'),
  );
});

test('a fault at the end of the script has a caret, and one of many lines is marked on the first', async () => {
  expect(await formatError(errorAt('select', '', ''))).toContain(lines(' 1 | select', '   |       ^'));
  expect(await formatError(errorAt('a ', 'bc\nde', ''))).toContain(lines(' 1 | a bc', '   |   ^^'));
});

test('a long line is cut down to the part around the fault', async () => {
  expect(await formatError(errorAt('1, '.repeat(300_000), 'oops', ', 2'.repeat(300_000)), { columns: 45 })).toBe(
    lines(
      'job.ksql:1:900001: error: bad',
      ' 1 | ..., 1, 1, 1, 1, 1, oops, 2, 2, 2, 2,...',
      '   |                     ^^^^',
    ),
  );
});

test('the caret is under the fault and the line fits, whatever is around it', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'a 漢😀\t\x1b\u202e\u0301'), maxLength: 150, size: 'max' });
  const property = fc.asyncProperty(text, text, async (before, after) => {
    const message = await formatError(errorAt(before, 'X', after), { columns: 60 });
    const [, line = '', carets = ''] = message.split('\n');
    expect(message).not.toMatch(UNSAFE_CHARACTER);
    expect(carets.indexOf('^')).toBe(stringWidth(line.slice(0, line.indexOf('X'))));
    expect(stringWidth(line)).toBeLessThanOrEqual(60);
  });
  await fc.assert(property, { seed: 3, numRuns: 60 });
});

test("a message can neither steer the terminal nor pose as another's line", async () => {
  expect(await formatError(new KoloError('io', 'a\x1b[2J\rb\nerror: c', { hint: 'd\x07' }))).toBe(
    lines('error: a\\u001b[2J\\rb', '    error: c', 'hint: d\\u0007'),
  );
});

test.each([
  [new TypeError('x is not a function'), 'x is not a function'],
  [new Error(new Error('wrapped').stack), 'Error: wrapped'],
  ['just text', 'just text'],
  [undefined, 'undefined'],
  [Object.create(null), 'a value that has no text'],
])('an unexpected failure shows no stack (%#)', async (thrown, text) => {
  expect(await formatError(thrown)).toBe(
    lines(`error: unexpected failure: ${text}`, 'hint: this is a fault in Kolo or in a plugin, not in the script'),
  );
});
