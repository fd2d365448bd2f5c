import {
  type DataType,
  defineTransform,
  didYouMean,
  type Field,
  fail,
  isNested,
  isNumeric,
  quoted,
  type Relation,
  tableFromRows,
} from '../plugin/index.js';

/** In these, `v` is the column with empty texts and NaN made null, and `blank` tells an empty text. */
const OF_ANY: Readonly<Record<string, string>> = {
  uniqueValueRatio: 'round(coalesce(count(distinct v) / count(v), 0), :ratioDigits)',
  nullValueRatio: 'round(count_if(v is null and not blank) / count(*), :ratioDigits)',
  blankValueRatio: 'round(count_if(blank) / count(*), :ratioDigits)',
  nonNullCount: 'count(v)',
  primaryKeyCandidate: 'if(count(v) > 0 and count(distinct v) = count(v), 1, 0)',
  max: 'max(v)',
  min: 'min(v)',
};
const OF_NUMBERS: Readonly<Record<string, string>> = {
  mean: 'round(avg(v), :digits)',
  standardDeviation: 'round(stddev(v), :digits)',
  standardError: 'round(stddev(v) / sqrt(count(v)), :digits)',
  max: 'round(max(v), :digits)',
  min: 'round(min(v), :digits)',
};
const OF_TEXTS: Readonly<Record<string, string>> = {
  maximumLength: 'max(length(v))',
  minimumLength: 'min(length(v))',
  dataLength: 'max(length(v))',
};
const QUARTILES = new Map(Object.entries({ '%25': 0.25, median: 0.5, '%75': 0.75 }));

const METRICS =
  `mode uniqueValueRatio nullValueRatio blankValueRatio mean nonNullCount standardDeviation standardError max min
  maximumLength minimumLength primaryKeyCandidate dataLength dataType ordinalPosition %25 median %75`.split(/\s+/);

const TYPE_NAMES = new Map(
  Object.entries({ tinyint: 'byte', smallint: 'short', int: 'integer', bigint: 'long', void: 'unknown' }),
);
const TYPE_BYTES = new Map(
  Object.entries({
    boolean: 1,
    tinyint: 1,
    smallint: 2,
    int: 4,
    float: 4,
    bigint: 8,
    double: 8,
    date: 8,
    timestamp: 8,
    decimal: 16,
  }),
);

function metricsOf(list: string | undefined): string[] {
  const written =
    list
      ?.split(',')
      .map((name) => name.trim().replace(/^(\d+)%$/, '%$1'))
      .filter((name) => name && !/^columnName$/i.test(name)) ?? METRICS;
  const find = (name: string): string =>
    METRICS.find((metric) => metric.toLowerCase() === name.toLowerCase()) ??
    fail('invalid-option', `unknown metric ${name}`, { hint: didYouMean(name, METRICS, 'metrics') });
  return [...new Set(written.map(find))];
}

function cleaned(input: Relation, { name, type }: Field): Relation {
  // A nested value is summarized by its text.
  const raw = isNested(type) ? `cast(${quoted(name)} as string)` : quoted(name);
  const blank = type.kind === 'string' ? `${raw} <=> ''` : 'false';
  const missing = type.kind === 'double' || type.kind === 'float' ? `isnan(${raw})` : blank;
  return input.query(`select if(${missing}, null, ${raw}) as v, ${blank} as blank from input`);
}

/** Interpolates between the two nearest values, as `percentile` does, but without holding them all. */
async function quartile(values: Relation, fraction: number, digits: number): Promise<string | undefined> {
  const sorted = values.query('select cast(v as double) from input where v is not null order by v');
  const place = fraction * ((await sorted.count()) - 1);
  if (place < 0) return undefined;
  const [[low] = [], [high] = [low]] = await sorted
    .query('select * from input limit 2 offset :skipped', { skipped: Math.floor(place) })
    .text();
  return (Number(low) + (place % 1 && (place % 1) * (Number(high) - Number(low)))).toFixed(digits);
}

async function summarize(
  values: Relation,
  type: DataType,
  metrics: readonly string[],
  digits: number,
): Promise<Map<string, string | null | undefined>> {
  const formulas = Object.entries({
    ...OF_ANY,
    ...(isNumeric(type) && OF_NUMBERS),
    ...(type.kind === 'string' && OF_TEXTS),
  }).filter(([metric]) => metrics.includes(metric));
  const [row = []] = await values
    .query(`select ${[...formulas.map(([, sql]) => sql), 'count(*)']} from input`, { digits, ratioDigits: digits + 2 })
    .text();
  const results = new Map<string, string | null | undefined>([
    ['dataType', TYPE_NAMES.get(type.kind) ?? (isNested(type) ? type.kind : String(type))],
    ['dataLength', TYPE_BYTES.get(type.kind)?.toString()],
    ...formulas.map(([metric], index) => [metric, row[index]] as const),
  ]);
  if (metrics.includes('mode')) {
    const commonest = `select ${isNumeric(type) ? 'round(v, :digits)' : 'v'} m from input where v is not null group by v order by count(*) desc, v limit 1`;
    results.set('mode', (await values.query(commonest, { digits }).text())[0]?.[0]);
  }
  for (const [metric, fraction] of isNumeric(type) ? QUARTILES : []) {
    if (metrics.includes(metric)) results.set(metric, await quartile(values, fraction, digits));
  }
  return results;
}

export const dataSummary = defineTransform({
  name: 'DataSummary',
  description: 'A row of statistics for each column.',
  params: {
    metrics: { type: 'string', description: `The statistics to give, of: ${METRICS.join(', ')}. Default: all.` },
    roundAt: { type: 'integer', default: 2, min: 0, description: 'Digits after the point. Ratios get two more.' },
    approxSwitch: { type: 'boolean', default: false, description: 'Has no effect: the statistics are exact.' },
  },
  async run(input, { params }) {
    const [metrics, fixed, rows] = [metricsOf(params.metrics), await input.materialize(), [] as string[][]];
    for (const [index, column] of input.columns.entries()) {
      const results = (await summarize(cleaned(fixed, column), column.type, metrics, Math.min(params.roundAt, 30))).set(
        'ordinalPosition',
        String(index + 1),
      );
      rows.push([column.name, ...metrics.map((metric) => results.get(metric) ?? '')]);
    }
    return tableFromRows(['columnName', ...metrics].map((name) => `${quoted(name)} string`).join(), rows);
  },
});
