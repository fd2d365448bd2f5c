import { countOf } from '../data/counts.js';
import type { Progress } from '../plugin/source.js';
import type { SessionEvent } from '../runtime/api.js';
import { formatDiagnostic, formatError, safeMessage } from './diagnostics.js';
import { escapeControls, isInteractive, type Paint, paintFor } from './terminal.js';

/** Work that ends sooner shows no progress. */
const QUIET_MS = 1000;
const REDRAW_MS = 200;
const BAR_WIDTH = 20;
const ERASE_LINE = '\r\x1b[K';
/** Turns wrapping off for the line, since only the last screen line of a wrapped one could be erased. */
const unwrapped = (line: string): string => `\x1b[?7l${line}\x1b[?7h`;

export interface ErrorStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

function progressLine(
  summary: string,
  { rows, fraction }: Progress,
  rate: number | undefined,
  elapsedMs: number,
): string {
  const parts = [escapeControls(summary)];
  if (fraction !== undefined && fraction >= 0) {
    const done = Math.min(1, fraction);
    parts.push(`[${'#'.repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '.')}] ${Math.floor(done * 100)}%`);
  }
  if (rows !== undefined) parts.push(`${countOf(rows)} rows`);
  if (rate !== undefined) parts.push(`${countOf(rate)} rows/s`);
  return [...parts, `${Math.floor(elapsedMs / 1000)}s`].join('  ');
}

/** All that goes to standard error: errors, warnings, counts and, on a terminal, a line of progress. */
export class Reporter {
  readonly #stream: ErrorStream;
  readonly #paint: Paint;
  #timer: NodeJS.Timeout | undefined;
  #startedAt = 0;
  #drawnAt = 0;
  #isDrawn = false;
  #summary = '';
  #progress: Progress = {};
  /** The count that the rate is measured from. It starts anew when the count does, as from reading to writing. */
  #firstCount: { rows: number; at: number } | undefined;

  constructor(stream: ErrorStream) {
    this.#stream = stream;
    this.#paint = paintFor(stream);
  }

  readonly onEvent = (event: SessionEvent): void => {
    switch (event.kind) {
      case 'statement':
        this.#summary = event.summary;
        this.#progress = {};
        this.#firstCount = undefined;
        this.#startProgress();
        this.#draw();
        break;
      case 'progress':
        if (event.rows !== undefined && !(this.#firstCount && event.rows >= (this.#progress.rows ?? 0))) {
          this.#firstCount = { rows: event.rows, at: Date.now() };
        }
        this.#progress = { ...this.#progress, ...event };
        // Drawn here too, because busy work keeps the timer waiting.
        this.#draw();
        break;
      case 'info':
        this.print(`${safeMessage(event.message)}\n`);
        break;
      case 'warning':
        this.print(formatDiagnostic({ ...event, severity: 'warning' }, this.#paint));
    }
  };

  print(text: string): void {
    this.#erase();
    this.#stream.write(text);
  }

  async error(error: unknown): Promise<void> {
    this.stopProgress();
    this.print(await formatError(error, { paint: this.#paint, columns: this.#stream.columns }));
  }

  usageError(message: string, hint: string): void {
    this.print(formatDiagnostic({ severity: 'error', message, hint }, this.#paint));
  }

  /** Removes the line of progress until the next statement starts. */
  stopProgress(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#erase();
  }

  #startProgress(): void {
    if (this.#timer || !isInteractive(this.#stream)) return;
    this.#startedAt = Date.now();
    this.#timer = setInterval(() => this.#draw(), REDRAW_MS / 2).unref();
  }

  #draw(): void {
    const now = Date.now();
    if (!this.#timer || now - this.#startedAt < QUIET_MS || now - this.#drawnAt < REDRAW_MS) return;
    this.#stream.write(
      ERASE_LINE + unwrapped(progressLine(this.#summary, this.#progress, this.#rate(now), now - this.#startedAt)),
    );
    this.#drawnAt = now;
    this.#isDrawn = true;
  }

  #rate(now: number): number | undefined {
    const [first, { rows = 0 }] = [this.#firstCount, this.#progress];
    return first && rows > first.rows && now > first.at
      ? Math.round((1000 * (rows - first.rows)) / (now - first.at))
      : undefined;
  }

  #erase(): void {
    if (this.#isDrawn) this.#stream.write(ERASE_LINE);
    this.#isDrawn = false;
  }
}
