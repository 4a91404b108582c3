import { bytesOf, concatenate, utf8 } from './bytes';

const ARRAY_TYPES = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint32: Uint32Array,
  uint8: Uint8Array,
};
const NUMBERS_BEYOND_JSON = ['NaN', 'Infinity', '-Infinity', '-0'];
const LENGTH_BYTES = 4;

/**
 * Plain data with typed arrays, exactly: the length of a JSON text, that text, and the arrays' bytes.
 * Keys that start with `$` stand for what JSON lacks, so the data's own get a second one.
 */
export function pack(data: unknown): Uint8Array {
  const blobs: Uint8Array[] = [];
  let offset = 0;
  const encodeArray = (array: ArrayBufferView) => {
    const type = Object.entries(ARRAY_TYPES).find(([, constructor]) => array instanceof constructor)?.[0];
    if (!type) throw new TypeError(`A ${array.constructor.name} cannot be packed.`);
    const reference = { $array: type, offset, bytes: array.byteLength };
    blobs.push(bytesOf(array));
    offset += array.byteLength;
    return reference;
  };
  const encode = (value: unknown): unknown => {
    if (Object.is(value, -0)) return { $number: '-0' };
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(encode);
    if (ArrayBuffer.isView(value)) return encodeArray(value);
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key.replace(/^\$/, '$$$$'), encode(item)]),
    );
  };
  const text = utf8(JSON.stringify(encode(data)));
  return concatenate([bytesOf(Uint32Array.of(text.length)), text, ...blobs]);
}

/** The inverse of `pack`. It throws on other bytes, and its arrays never add up to more than it was given. */
export function unpack(bytes: Uint8Array): unknown {
  const textEnd =
    LENGTH_BYTES + new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
  const blobs = bytes.subarray(textEnd);
  let unclaimed = blobs.length;
  const decodeArray = ({ $array, offset, bytes: count }: Record<string, unknown>) => {
    const constructor = Object.entries(ARRAY_TYPES).find(([type]) => type === $array)?.[1];
    if (
      !constructor ||
      !isCount(offset) ||
      !isCount(count) ||
      count > Math.min(unclaimed, blobs.length - offset)
    ) {
      throw new RangeError('an array is of no known type, or lies outside the data');
    }
    unclaimed -= count;
    return new constructor(new Uint8Array(blobs.subarray(offset, offset + count)).buffer);
  };
  const decode = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(decode);
    if ('$array' in value) return decodeArray(value);
    if ('$number' in value && NUMBERS_BEYOND_JSON.includes(String(value.$number))) {
      return Number(value.$number);
    }
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key.replace(/^\$/, ''), decode(item)]),
    );
  };
  return decode(JSON.parse(new TextDecoder().decode(bytes.subarray(LENGTH_BYTES, textEnd))));
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0;
}
