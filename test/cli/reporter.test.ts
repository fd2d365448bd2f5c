import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Reporter } from '../../src/cli/reporter.js';

const location = { file: 'a.ksql', line: 3, column: 1 };
const ERASE = '\r\x1b[K';

function reporterOn(isTTY: boolean): { reporter: Reporter; written: string[] } {
  const written: string[] = [];
  return { reporter: new Reporter({ isTTY, write: (text) => written.push(text) }), written };
}

function work(reporter: Reporter, milliseconds: number): void {
  reporter.onEvent({ kind: 'statement', summary: 'save t\x1b', location });
  reporter.onEvent({ kind: 'progress', rows: 1234567, fraction: 0.5 });
  vi.advanceTimersByTime(milliseconds);
}

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubEnv('TERM', 'xterm').stubEnv('NO_COLOR', '');
});

afterEach(() => {
  vi.useRealTimers().unstubAllEnvs();
});

test('long work shows progress on a terminal, which makes way for messages', () => {
  const { reporter, written } = reporterOn(true);
  work(reporter, 2100);
  expect(written.at(-1)).toContain('save t\\u001b  [##########..........] 50%  1,234,567 rows  2s');
  reporter.onEvent({ kind: 'info', message: 'saved' });
  expect(written.slice(-2)).toEqual([ERASE, 'saved\n']);
  vi.advanceTimersByTime(500);
  reporter.stopProgress();
  work(reporter, 0);
  expect(written.at(-1)).toBe(ERASE);
});

test('the rate is measured anew when the count starts again', () => {
  const { reporter, written } = reporterOn(true);
  work(reporter, 2000);
  reporter.onEvent({ kind: 'progress', rows: 100 });
  reporter.onEvent({ kind: 'progress', rows: 6100 });
  vi.advanceTimersByTime(3000);
  reporter.stopProgress();
  expect(written.at(-2)).toContain('6,100 rows  2,000 rows/s  5s');
});

test.each([
  ['short work', true, 'xterm', 900],
  ['a pipe', false, 'xterm', 5000],
  ['a dumb terminal', true, 'dumb', 5000],
])('there is no progress for %s', (_, isTTY, term, milliseconds) => {
  vi.stubEnv('TERM', term);
  const { reporter, written } = reporterOn(isTTY);
  work(reporter, milliseconds);
  reporter.stopProgress();
  expect(written).toEqual([]);
});

test.each([
  [true, '', '\x1b[1ma.ksql:3:1:\x1b[0m \x1b[1;33mwarning:\x1b[0m odd\n\x1b[36mhint:\x1b[0m look\n'],
  [true, '1', 'a.ksql:3:1: warning: odd\nhint: look\n'],
  [false, '', 'a.ksql:3:1: warning: odd\nhint: look\n'],
])('colour with terminal=%s and NO_COLOR=%j', (isTTY, noColor, expected) => {
  vi.stubEnv('NO_COLOR', noColor);
  const { reporter, written } = reporterOn(isTTY);
  reporter.onEvent({ kind: 'warning', message: 'odd', hint: 'look', location });
  expect(written).toEqual([expected]);
});
