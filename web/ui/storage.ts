type Area = "localStorage" | "sessionStorage";

/** A browser may block storage or run out of it. What is kept there is a convenience, so failure is ignored. */
function attempt<Result>(area: Area, action: (storage: Storage) => Result): Result | null {
  try {
    return action(window[area]);
  } catch {
    return null;
  }
}

export function readStored(area: Area, name: string): string | null {
  return attempt(area, (storage) => storage.getItem(`rockpool.${name}`));
}

/** An empty value removes the entry. */
export function writeStored(area: Area, name: string, value: string): void {
  const key = `rockpool.${name}`;
  attempt(area, (storage) => (value ? storage.setItem(key, value) : storage.removeItem(key)));
}

export function clearStored(area: Area): void {
  attempt(area, (storage) => storage.clear());
}
