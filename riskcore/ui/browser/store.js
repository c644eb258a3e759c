// The visitor's analyses in IndexedDB. A record is {id, name, revision, savedAt, file, choices}.

const DATABASE = "riskcore";
const STORE = "analyses";

function answer(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** `work` runs in one transaction, so no other tab can come between its reading and its writing. */
async function withStore(work) {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "id" });
  const database = await answer(opening);
  try {
    const transaction = database.transaction(STORE, "readwrite");
    const finished = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const [result] = await Promise.all([work(transaction.objectStore(STORE)), finished]);
    return result;
  } finally {
    database.close();
  }
}

/** The latest first. */
export async function all() {
  const records = await withStore((store) => answer(store.getAll()));
  return records.sort((a, b) => b.savedAt - a.savedAt);
}

export const remove = (id) => withStore((store) => store.delete(id));
export const clear = () => withStore((store) => store.clear());

export function newId() {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

/** Returns what was stored. If another tab has saved it since the revision `seen`, that is a copy with a new id. */
export function put(record, seen) {
  return withStore(async (store) => {
    const stored = await answer(store.get(record.id));
    const copy = stored && stored.revision !== seen ? { id: newId(), name: `${record.name} (this tab)` } : {};
    const saved = { ...record, ...copy, revision: newId(), savedAt: Date.now() };
    store.put(saved);
    return saved;
  });
}
