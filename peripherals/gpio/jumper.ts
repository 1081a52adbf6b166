import type { Ioc } from './ioc.js';

/** A wire between two pins of a bus, for when software drives the first by hand and reads the second. */
export function jumperByHand(ioc: Ioc, name: string, from: number, to: number): void {
  const driver = ioc.pin(to).attach(name);
  const follow = (): void => {
    const joined =
      ioc.isOutput(from) && ioc.use(to) === 'gpio' && !ioc.isOutput(to) && ioc.isInput(to);
    driver.set(!joined ? 'off' : ioc.pin(from).level ? 'high' : 'low');
  };
  for (const pin of [from, to]) ioc.watchPad(pin, follow);
}
