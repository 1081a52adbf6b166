import { qualify } from '../../bus/diagnostic-log.js';
import type { Picture } from '../../peripherals/devices/device.js';
import { formatTime, MS } from '../../scheduler/time.js';
import { encodePng } from '../formats/png.js';
import { escapeXml } from '../formats/trace/xml.js';
import type { Machine } from '../machine/machine.js';

/** A picture that stands for less is one that is still being drawn. */
const SHORTEST_STAY = 30 * MS;
/** Beyond this, the oldest give way. */
export const PICTURE_LIMIT = 200;

interface Shot {
  name: string;
  since: number;
  picture: Picture;
}

/** Keeps what each display showed. Gives what makes the page's panel, and says how many it left out. */
export function recordScreens(machine: Machine): () => { html: string; dropped: number } {
  const kept: Shot[] = [];
  let dropped = 0;
  const keep = (shot: Shot): void => {
    if (kept.push(shot) > PICTURE_LIMIT) dropped += kept.splice(0, 1).length;
  };
  const finishers = [...machine.devices.values()].flatMap(({ board, name, bus, device }) => {
    const screen = device.screen?.bind(device);
    if (!screen) return [];
    let shot: Shot = { name: qualify(board, name), since: 0, picture: screen() };
    const look = (began: number, time: number): void => {
      const picture = screen();
      if (Buffer.compare(picture.rgb, shot.picture.rgb) === 0) return;
      if (shot.since > 0 && began - shot.since >= SHORTEST_STAY) keep(shot);
      shot = { ...shot, since: time, picture };
    };
    machine.observatory.events.on('transfer', (event) => {
      const reaches = event.device === undefined ? event.source === bus : event.device === name;
      if (event.board === board && reaches) look(event.start, event.time);
    });
    return (): void => {
      look(machine.scheduler.now, machine.scheduler.now);
      keep(shot);
    };
  });
  return () => {
    for (const finish of finishers) finish();
    const figures = kept.sort((a, b) => b.since - a.since).map(figure);
    const panel = `<section><h2>Screens</h2><div id="screens" class="list">${figures.join('')}</div></section>`;
    return { html: kept.length > 0 ? panel : '', dropped };
  };
}

/** It links to the time at which the picture was drawn. */
function figure({ name, since, picture }: Shot): string {
  const caption = escapeXml(`${name} at ${formatTime(since)}`);
  const data = encodePng(picture).toString('base64');
  const view = `#${Math.max(since - SHORTEST_STAY, 0)}-${since + MS}`;
  return `<a href="${view}"><img alt="" src="data:image/png;base64,${data}">${caption}</a>`;
}
