// Reading the message of message.py.

const ARRAY_TYPES = { int8: Int8Array, uint8: Uint8Array, int16: Int16Array, uint16: Uint16Array, float64: Float64Array };

// The header, with a typed array wherever it points to one.
function readMessage(bytes) {
  const length = new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const text = new TextDecoder().decode(bytes.subarray(4, 4 + length));
  const arrays = bytes.subarray(4 + length);
  return JSON.parse(text, (_, value) => {
    if (value?.bytes === undefined) return value;
    const aligned = new Uint8Array(arrays.subarray(value.start, value.start + value.bytes));
    return new ARRAY_TYPES[value.type](aligned.buffer);
  });
}
