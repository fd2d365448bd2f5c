import type { SpanMap } from '../../../grammar/lexer.js';
import { fail } from '../../errors/kolo-error.js';

/** A `${name}` that was unknown when its variable was set. A later `set`, or a macro's argument, can still fill it. */
export interface Pending {
  readonly name: string;
  readonly written: string;
}
export type Pieces = readonly (string | Pending)[];

const MAX_TEXT_LENGTH = 200_000_000;
const MAX_PENDING = 10_000;

export const textOf = (pieces: Pieces): string =>
  pieces.reduce((text: string, piece) => text + (typeof piece === 'string' ? piece : piece.written), '');

export function checkLength(length: number, pending = 0): void {
  if (length <= MAX_TEXT_LENGTH && pending <= MAX_PENDING) return;
  fail(
    'too-deep',
    `filled in, this text has more than ${MAX_TEXT_LENGTH} characters or ${MAX_PENDING} unknown variables`,
  );
}

/** A stretch of the output, and the stretch of the original that it came from. */
export interface Segment {
  readonly start: number;
  readonly end: number;
  readonly from: number;
  readonly to: number;
  /** It is a value that was filled in, not a copy. */
  readonly isFilled: boolean;
}

/** A text that is put together from another, and remembers where each part of it came from. */
export class Output {
  readonly pieces: (string | Pending)[] = [];
  readonly segments: Segment[] = [];
  #length = 0;

  add(pieces: Pieces, from: number, to: number, isFilled: boolean): void {
    const start = this.#length;
    for (const piece of pieces) {
      this.#length += typeof piece === 'string' ? piece.length : piece.written.length;
      checkLength(this.#length, this.pieces.length / 2);
      const last = this.pieces.at(-1);
      if (typeof piece === 'string' && typeof last === 'string') this.pieces[this.pieces.length - 1] = last + piece;
      else this.pieces.push(piece);
    }
    if (this.#length > start) this.segments.push({ start, end: this.#length, from, to, isFilled });
  }

  /** Maps a range of the output through `original`. What was filled in maps to the whole of its placeholder. */
  spanMap(original: SpanMap): SpanMap {
    const segmentAt = (position: number): Segment | undefined => {
      let [low, high] = [0, this.segments.length];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        [low, high] = (this.segments[middle]?.start ?? 0) <= position ? [middle, high] : [low, middle];
      }
      return this.segments[low];
    };
    return (start, end) => {
      const [first, last] = [segmentAt(start), segmentAt(Math.max(start, end - 1))];
      if (!first || !last) return original(0, 0);
      const from = first.isFilled ? first.from : first.from + start - first.start;
      return original(from, Math.max(from, last.isFilled ? last.to : last.from + end - last.start));
    };
  }
}
