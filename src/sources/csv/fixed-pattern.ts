import type { DataType } from '../../plugin/index.js';
import { escapeForPattern, LEAP_YEAR } from '../files/text/forms.js';
import type { DatetimeFormats } from '../files/text/scalars.js';

/** A `dateFormat` or `timestampFormat` such as `dd/MM/yyyy HH:mm`, whose parts each have a fixed place. */
export interface FixedPattern {
  /** Matches the texts of real dates and times. */
  readonly form: string;
  readonly strptime: string;
}

const PARTS = new Map([
  ['yyyy', { form: String.raw`[1-9]\d\d\d`, strptime: '%Y' }],
  ['MM', { form: '(?:0[1-9]|1[0-2])', strptime: '%m' }],
  ['dd', { form: String.raw`(?!00|3[2-9])[0-3]\d`, strptime: '%d' }],
  ['HH', { form: String.raw`(?:[01]\d|2[0-3])`, strptime: '%H' }],
  ['mm', { form: String.raw`[0-5]\d`, strptime: '%M' }],
  ['ss', { form: String.raw`[0-5]\d`, strptime: '%S' }],
]);
const WHOLE_SETS = /^(?:HH,)?MM,dd,(?:mm,(?:ss,)?)?yyyy$/;

/** The pattern that the options give a type, if it is a fixed one. */
export function fixedPatternOf({ kind }: DataType, formats: DatetimeFormats): FixedPattern | undefined {
  const given = kind === 'date' ? formats.dateFormat : kind.startsWith('timestamp') && formats.timestampFormat;
  if (!given || !/^(?:yyyy|MM|dd|HH|mm|ss)(?:(?:[-/.: ]|'T')?(?:yyyy|MM|dd|HH|mm|ss))*$/.test(given)) return undefined;
  const plain = given.replaceAll("'", '');
  const pieces: string[] = plain.match(/yyyy|MM|dd|HH|mm|ss|./g) ?? [];
  const parts = pieces.filter((piece) => PARTS.has(piece)).sort();
  if (!WHOLE_SETS.test(parts.join()) || parts.includes('HH') !== parts.includes('mm')) return undefined;

  const has = (part: string, form: string): string => `(?=.{${plain.indexOf(part)}}(?:${form}))`;
  const impossible = [
    has('MM', '02') + has('dd', '3'),
    has('dd', '31') + has('MM', '0[469]|11'),
    `${has('MM', '02')}${has('dd', '29')}(?!${has('yyyy', LEAP_YEAR)})`,
  ];
  return {
    form: `(?!${impossible.join('|')})${pieces.map((piece) => PARTS.get(piece)?.form ?? escapeForPattern(piece)).join('')}`,
    strptime: pieces.map((piece) => PARTS.get(piece)?.strptime ?? piece).join(''),
  };
}
