import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BIGINT, DATE, datetimeParser, fromText, INT, SMALLINT, TINYINT } from '../../src/index.js';
import { fixedPatternOf } from '../../src/sources/csv/fixed-pattern.js';
import { DATE_FORM, hasForm, integerForms } from '../../src/sources/files/text/forms.js';

it('matches exactly the dates that exist', () => {
  const texts = Array.from({ length: 10_000 }, (_, index) => String(index).padStart(4, '0')).flatMap((digits) => [
    `${digits}-02-29`,
    `2023-${digits.slice(0, 2)}-${digits.slice(2)}`,
  ]);
  expect(texts.filter((text) => hasForm(text, DATE_FORM))).toEqual(
    texts.filter((text) => fromText(text, DATE) !== null),
  );
});

it.each(['dd/MM/yyyy', 'yyyyMMdd', "MM.dd.yyyy'T'HH:mm:ss"])('matches exactly what %s parses', (dateFormat) => {
  const { form = '' } = fixedPatternOf(DATE, { dateFormat, timestampFormat: undefined }) ?? {};
  const parse = datetimeParser(dateFormat);
  const upTo = (max: number): fc.Arbitrary<string> => fc.nat(max).map((part) => String(part).padStart(2, '0'));
  const texts = fc
    .record({
      yyyy: fc.constantFrom('1900', '2000', '2023', '2024'),
      MM: upTo(13),
      dd: fc.constantFrom('00', '01', '28', '29', '30', '31', '32'),
      HH: upTo(25),
      mm: upTo(61),
      ss: upTo(61),
    })
    .map((parts) => Object.entries(parts).reduce((text, [name, part]) => text.replace(name, part), dateFormat));
  const property = fc.property(texts, (quoted) => {
    const text = quoted.replaceAll("'", '');
    return hasForm(text, form) === (parse(text) !== null);
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});

it.each([
  [TINYINT, 7n],
  [SMALLINT, 15n],
  [INT, 31n],
  [BIGINT, 63n],
])('matches exactly the numbers that fit %s', (type, bits) => {
  const { short, long } = integerForms(type, String.raw`\d`);
  const limit = 2n ** bits;
  const nearLimit = fc.bigInt(0n, bits).chain((scale) => fc.bigInt(limit - 2n ** scale, limit + 2n ** scale));
  const property = fc.property(nearLimit, (value) => hasForm(String(value), `${short}|${long}`) === value < limit);
  fc.assert(property, { seed: 3, numRuns: 500 });
});
