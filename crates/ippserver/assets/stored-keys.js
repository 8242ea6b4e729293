// A printer's settings as this window last read them. All its forms save through here.

import { get, getKeys, putKeys } from "./api.js";

/** @import { Keys, Printer } from "./api.js" */

export class StoredKeys {
  /** @param {Printer} printer */
  constructor(printer) {
    this.printer = printer;
    /** @type {Keys} */
    this.keys = { name: printer.name, model: printer.model, device: "" };
    /** The server's name for this state of the keys. A save is refused if they are in another by then. */
    this.tag = "";
    /** Each is called when the keys have been read, and is told whether to keep what was typed. @type {((keepsEdits: boolean) => void)[]} */
    this.listeners = [];
  }

  /** @param {boolean} keepsEdits @returns {Promise<void>} */
  async read(keepsEdits) {
    const { keys, tag } = await getKeys(this.printer.name);
    this.printer = await get(`printers/${this.printer.name}`);
    [this.keys, this.tag] = [keys, tag];
    for (const listener of this.listeners) listener(keepsEdits);
  }

  /** `onStored` is called before the forms are filled again. @param {Keys} keys @param {() => void} onStored @returns {Promise<void>} */
  async save(keys, onStored) {
    await putKeys(this.printer.name, keys, this.tag);
    onStored();
    await this.read(true);
  }
}
