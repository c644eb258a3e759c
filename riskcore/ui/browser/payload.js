// What `pack` in __init__.py makes: a length, that much JSON, and then any large bytes that were not sent before.

export function unpack(payload) {
  const length = new DataView(payload.buffer, payload.byteOffset).getUint32(0, true);
  const facts = JSON.parse(new TextDecoder().decode(payload.subarray(4, 4 + length)));
  return { facts, bytes: payload.length > 4 + length ? payload.subarray(4 + length) : null };
}
