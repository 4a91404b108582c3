/** Gives numbers from 0 up to 1. */
export type Random = () => number;

/** The same sequence on every run and host, from the 32-bit xorshift generator of Marsaglia (2003). */
export function seededRandom(): Random {
  let state = 2463534242;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}
