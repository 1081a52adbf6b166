/** The last item whose key is no greater than `value`, in a list that is sorted by that key. */
export function lastAtOrBelow<Item>(
  items: readonly Item[],
  value: number,
  keyOf: (item: Item) => number,
): Item | undefined {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keyOf(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
}
