// A logo is a picture at the start of the header's Markdown. The form shows it apart from the text.

/** The largest logo, in dots. It fits a 58 mm roll, and takes 2 cm of it. */
const [WIDTH, HEIGHT] = [384, 160];
/** A preview carries the header in its address, which must stay short enough. */
const MOST_CHARACTERS = 16_000;
/** Grey tones are rounded to multiples of this, which makes the file small. */
const TONE_STEP = 51;

/** The logo's `data:` URL, and the rest of a header. @param {string} header @returns {{logo: string, header: string}} */
export function splitLogo(header) {
  const [whole = "", logo = ""] = header.match(/^!\[\]\((data:[^\s)]+)\)(?:\n+|$)/) ?? [];
  return { logo, header: header.slice(whole.length) };
}

/** @param {Record<string, string>} fields @returns {string} */
export function joinLogo({ logo, header }) {
  return [logo && `![](${logo})`, header].filter(Boolean).join("\n");
}

/** @param {HTMLImageElement} image @param {number} scale @returns {string} */
function inGrey(image, scale) {
  const [width, height] = [image.naturalWidth, image.naturalHeight].map((size) => Math.max(1, Math.round(size * scale)));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw the logo");
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, width, height);
  const pixels = context.getImageData(0, 0, width, height);
  const [data, rounded] = [pixels.data, (/** @type {number} */ tone) => Math.round(tone / TONE_STEP) * TONE_STEP];
  for (let at = 0; at < data.length; at += 4) {
    data.fill(rounded(0.3 * data[at] + 0.59 * data[at + 1] + 0.11 * data[at + 2]), at, at + 3);
    data[at + 3] = rounded(data[at + 3]);
  }
  context.putImageData(pixels, 0, 0);
  return canvas.toDataURL("image/png");
}

/** Makes a small `data:` URL of a picture. @param {File} file @returns {Promise<string>} */
export async function readLogo(file) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
  try {
    await image.decode();
  } catch {
    throw new Error(`${file.name} is no picture that this browser can read. Choose a PNG, JPEG or SVG file`);
  } finally {
    URL.revokeObjectURL(image.src);
  }
  const largest = file.type === "image/svg+xml" ? Infinity : 1;
  for (let scale = Math.min(WIDTH / image.naturalWidth, HEIGHT / image.naturalHeight, largest); ; scale *= 0.9) {
    const logo = inGrey(image, scale);
    if (logo.length <= MOST_CHARACTERS) return logo;
  }
}
