import { hex } from '../../../bus/format.js';
import type { CType, Member } from './dwarf-variables.js';

/** How many bytes hold it. */
export function extentOf({ type, bits }: Pick<Member, 'type' | 'bits'>): number {
  return bits ? Math.ceil((bits.first + bits.count) / 8) : type.size;
}

/** The name of the largest part of a variable that starts at `offset` and fits in `size`. */
export function partName(
  name: string,
  type: CType | undefined,
  offset: number,
  size: number,
): string {
  while (type && (offset > 0 || type.size > size)) {
    if (type.kind === 'array' && type.element.size > 0) {
      name += `[${Math.floor(offset / type.element.size)}]`;
      [offset, type] = [offset % type.element.size, type.element];
    } else {
      const holds = (each: Member): boolean =>
        each.offset <= offset && offset < each.offset + extentOf(each);
      const member: Member | undefined =
        type.kind === 'record' ? type.members.find(holds) : undefined;
      if (!member) break;
      name += member.name && `.${member.name}`;
      [offset, type] = [offset - member.offset, member.type];
    }
  }
  const isScalar = type && type.kind !== 'array' && type.kind !== 'record';
  return offset === 0 || isScalar ? name : `${name}+${hex(offset, 1)}`;
}
