// What the browser keeps of a story: its tree of turns, and its files.

import type { Change } from '../engine/chronicle.js';

/** `past` has pieces by `[story id, offset]`, and `files` has contents by `[IFID, name]`. */
const VERSION = 1;
const [PAST, FILES] = ['past', 'files'];

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** Every key of one owner from `first` on. An array sorts after any number or string. */
function keysFrom(owner: string, first: number | string): IDBKeyRange {
  return IDBKeyRange.bound([owner, first], [owner, []]);
}

/** Whether this tab is the only one that has the story. It stays so until the tab is closed. */
function claim(id: string): Promise<boolean> {
  return new Promise((resolve) => {
    if (!navigator.locks) return resolve(true);
    // After a reload, the page that was here before may take a moment to let go.
    const signal = AbortSignal.timeout(1500);
    navigator.locks
      .request(`throck ${id}`, { signal }, () => (resolve(true), new Promise(() => {})))
      .catch(() => resolve(!signal.aborted));
  });
}

export class Store {
  readonly files = new Map<string, Uint8Array>();
  readonly #id: string;
  readonly #ifid: string;
  /** It is told why nothing is being stored, or with nothing that all is well again. */
  readonly #onTrouble: (reason?: string) => void;
  #database: IDBDatabase | undefined;
  #keepsPast = true;
  /** What has not been stored yet. After a failure it is tried again with the next change. */
  #changes: Change[] = [];
  #changedFiles = new Set<string>();
  #isWriting = false;
  #hasFailed = false;

  constructor(id: string, ifid: string, onTrouble: (reason?: string) => void) {
    this.#id = id;
    this.#ifid = ifid;
    this.#onTrouble = onTrouble;
  }

  /** Reads the files, and gives the pieces of the past. */
  async open(): Promise<Uint8Array[]> {
    try {
      if (!(await claim(this.#id))) {
        this.#keepsPast = false;
        this.#onTrouble('This story is open in another tab, so your turns here will not be kept.');
      }
      const opening = indexedDB.open('throck', VERSION);
      opening.onupgradeneeded = () => [PAST, FILES].forEach((name) => opening.result.createObjectStore(name));
      const database = await settled(opening);
      const reading = database.transaction([PAST, FILES]);
      const [pieces, keys, contents] = await Promise.all([
        settled<Uint8Array[]>(reading.objectStore(PAST).getAll(keysFrom(this.#id, 0))),
        settled(reading.objectStore(FILES).getAllKeys(keysFrom(this.#ifid, ''))),
        settled<Uint8Array[]>(reading.objectStore(FILES).getAll(keysFrom(this.#ifid, ''))),
      ]);
      contents.forEach((bytes, index) => this.files.set((keys[index] as [string, string])[1], bytes));
      this.#database = database;
      return pieces;
    } catch {
      this.#onTrouble(
        'This browser does not let the page store anything, so your game will be lost when you leave. To keep it, download it from Files.',
      );
      return [];
    }
  }

  setFile(name: string, contents: Uint8Array | undefined): void {
    if (contents) this.files.set(name, contents);
    else this.files.delete(name);
    this.#changedFiles.add(name);
    this.#write();
  }

  changePast(changes: Change[]): void {
    if (!this.#keepsPast || !this.#database) return;
    for (const change of changes) {
      this.#changes = [...this.#changes.filter(({ offset }) => offset < change.offset), change];
    }
    this.#write();
  }

  #write(): void {
    if (!this.#database || this.#isWriting || this.#changes.length + this.#changedFiles.size === 0) return;
    const [changes, names] = [this.#changes, this.#changedFiles];
    [this.#changes, this.#changedFiles, this.#isWriting] = [[], new Set(), true];
    this.#commit(this.#database, changes, names).then(
      () => {
        if (this.#hasFailed) this.#onTrouble();
        this.#hasFailed = this.#isWriting = false;
        this.#write();
      },
      (error: DOMException | null) => {
        this.#changes = [...changes, ...this.#changes];
        names.forEach((name) => this.#changedFiles.add(name));
        const cause =
          error?.name === 'QuotaExceededError' ? "The browser's storage is full" : "The browser's storage has failed";
        if (!this.#hasFailed)
          this.#onTrouble(
            `${cause}, so your latest turns and saves are not being kept. Make room, or download your game from Files.`,
          );
        [this.#hasFailed, this.#isWriting] = [true, false];
      },
    );
  }

  #commit(database: IDBDatabase, changes: Change[], names: Set<string>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const writing = database.transaction([PAST, FILES], 'readwrite');
      writing.oncomplete = resolve;
      writing.onabort = () => reject(writing.error);
      const [past, files] = [writing.objectStore(PAST), writing.objectStore(FILES)];
      for (const { offset, bytes } of changes) {
        past.delete(keysFrom(this.#id, offset));
        past.put(bytes, [this.#id, offset]);
      }
      for (const name of names) {
        const contents = this.files.get(name);
        if (contents) files.put(contents, [this.#ifid, name]);
        else files.delete([this.#ifid, name]);
      }
    });
  }
}
