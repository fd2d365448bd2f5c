import { countOf } from '../../data/counts.js';
import { KoloError, messageOf } from '../../errors/kolo-error.js';
import type { WriterSettings } from './sink.js';

const LONGEST_DELAY_MS = 10_000;

/** Milliseconds to wait after a passing `error`. It throws once the retries are used up. */
export function delayBeforeRetry(
  error: unknown,
  earlierFailures: number,
  { retries, retryDelay }: Pick<WriterSettings, 'retries' | 'retryDelay'>,
): number {
  if (earlierFailures < retries) return Math.min(LONGEST_DELAY_MS, retryDelay * 2 ** earlierFailures);
  throw new KoloError('io', `${messageOf(error)} (tried ${countOf(earlierFailures + 1, 'time')})`, {
    hint: 'check the server, or raise retries',
    cause: error,
  });
}
