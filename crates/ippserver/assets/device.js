// Device URIs, taken apart into the fields of a form and put together again.

/** @typedef {{kind: string, place: string, baud?: string, flow?: string, bits?: string, parity?: string, stop?: string}} Device */

const HOSTS = ["tcp", "rfc2217", "socket"];
const USUAL = { bits: "8", parity: "none", stop: "1" };

/** Whether this kind of connection ends in a serial cable. @param {string} kind @returns {boolean} */
export function hasCable(kind) {
  return ["serial", "rfc2217", "socket"].includes(kind);
}

/** @param {string} kind @returns {boolean} */
export function hasHost(kind) {
  return HOSTS.includes(kind);
}

/** `line` is the printer's, which has every serial setting with its default filled in. @param {string} uri @param {string} line @returns {Device} */
export function parseDevice(uri, line) {
  const [scheme, ...after] = uri.trim().split(":");
  const [kind, rest] = [scheme.toLowerCase(), after.join(":").replace(/^\/\/(?!\.\/)/, "")];
  // What follows the ? of a USB printer or an installed one is part of its name.
  const place = kind === "usb" || kind === "spooler" ? rest : rest.split("?")[0];
  return { ...Object.fromEntries(new URLSearchParams(line.replaceAll(" ", "&"))), kind, place };
}

/** Seven bits cannot carry pictures to most models. @param {string[]} features The model's. @param {unknown} address @returns {boolean} */
export function takesSevenBitPictures(features, address) {
  return features.includes(Number(address) ? "addressed-seven-bit-pictures" : "seven-bit-pictures");
}

/** @param {Device} device @param {boolean} hasAddress @returns {string} */
export function deviceUri(device, hasAddress) {
  const { kind, baud, flow } = device;
  const place = device.place.trim().replace(new RegExp(`^${kind}:(//)?`), "");
  const base = `${kind}:${hasHost(kind) ? "//" : ""}${place}`;
  if (!hasCable(kind)) return base;
  const settings = [`baud=${baud}`];
  // Left unsaid, XON/XOFF through a device server is trusted only once the printer has been heard.
  // With an address, leaving it unsaid means no handshake.
  if (kind !== "socket" || flow !== "soft" || hasAddress) settings.push(`flow=${flow}`);
  for (const name of /** @type {const} */ (["bits", "parity", "stop"])) {
    if (device[name] !== USUAL[name]) settings.push(`${name}=${device[name]}`);
  }
  return `${base}?${settings.join("&")}`;
}
