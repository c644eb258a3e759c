// Carries out the orders of ui/keeping.py on the visitor's own storage, and reports what Python must know.
import { unpack } from "./payload.js";
import * as store from "./store.js";

const CURRENT = "riskcore analysis"; // in sessionStorage, so that each tab comes back to its own

async function base64(file) {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([file]));
  await new Promise((resolve) => (reader.onloadend = resolve));
  return reader.result.split(",")[1];
}

class Keeper {
  constructor(session) {
    this.session = session;
    this.done = 0; // the number of the last order carried out
    this.revisions = {}; // of each analysis, as this tab last saw it
    this.copies = {}; // the id that an analysis got when another tab had changed it
    this.queue = Promise.resolve();
  }

  /** One at a time, in order. Python repeats its orders, since a rerun may replace them before they are seen. */
  receive(facts, bytes, tell) {
    this.tell = (kind, more) => tell("message", { session: this.session, kind, ...more });
    if (bytes && this.file?.number !== facts.file) this.file = { number: facts.file, bytes: bytes.slice() };
    const file = this.file?.number === facts.file ? this.file.bytes : null;
    for (const order of facts.orders.filter(({ number }) => number > this.done)) {
      this.done = order.number;
      this.queue = this.queue.then(() => this[order.action](order, file)).catch((error) => this.fail(error));
    }
  }

  fail(error) {
    this.failed = true;
    this.tell("failed", { full: error?.name === "QuotaExceededError" });
  }

  async open(order) {
    const records = await store.all();
    const wanted = order.id ?? sessionStorage.getItem(CURRENT);
    const record = records.find(({ id }) => id === wanted) ?? (order.id ? null : records[0]);
    const names = Object.fromEntries(records.map(({ id, name }) => [id, String(name)]));
    if (!record) return this.tell("opened", { names });
    this.revisions[record.id] = record.revision;
    delete this.copies[record.id];
    sessionStorage.setItem(CURRENT, record.id);
    this.tell("opened", { names, id: record.id, file: await base64(record.file), choices: record.choices });
  }

  async save(order, file) {
    if (!file) return this.tell("missing");
    const id = this.copies[order.id] ?? order.id;
    const saved = await store.put({ id, name: order.name, file, choices: order.choices }, this.revisions[id]);
    this.revisions[saved.id] = saved.revision;
    sessionStorage.setItem(CURRENT, saved.id);
    if (saved.id !== id) {
      this.copies[order.id] = saved.id;
      this.tell("copied", { id: saved.id, name: saved.name });
    } else if (this.failed) {
      this.tell("saved");
    }
    this.failed = false;
  }

  delete(order) {
    return store.remove(order.id);
  }

  forget() {
    sessionStorage.removeItem(CURRENT);
    return store.clear();
  }
}

export default function ({ data, setTriggerValue }) {
  const { facts, bytes } = unpack(data);
  // A server that was restarted has a new session, and knows nothing of the old one.
  if (window.riskcoreKeeper?.session !== facts.session) window.riskcoreKeeper = new Keeper(facts.session);
  window.riskcoreKeeper.receive(facts, bytes, setTriggerValue);
}
