import type { Kernel } from '../../kernel/kernel.js';

type BoardPin = `CONFIG_GPIO_${'LED' | 'BUTTON'}_${0 | 1}`;

/** The LEDs and buttons of a chip's LaunchPad, by the names that SysConfig gives them. */
export function boardPins({ pins: { board } }: Kernel['chip']): Record<BoardPin, number> {
  return {
    CONFIG_GPIO_LED_0: board.redLed,
    CONFIG_GPIO_LED_1: board.greenLed,
    CONFIG_GPIO_BUTTON_0: board.leftButton,
    CONFIG_GPIO_BUTTON_1: board.rightButton,
  };
}
