// Turns a volume up to 3, and saves it in the chip's flash at each step. Build it with both stores,
// then let a sweep cut the power around every erase and program:
//
//   arm-none-eabi-gcc -mcpu=cortex-m33 -Os -g -nostartfiles -T link.ld main.c one-slot.c -o one-slot.elf
//   arm-none-eabi-gcc -mcpu=cortex-m33 -Os -g -nostartfiles -T link.ld main.c two-slots.c -o two-slots.elf
//   tickwire test --sweep --sweep-kinds power-cut one-slot.yaml two-slots.yaml

#include "store.h"

#define ROM_TABLE ((uint32_t (*const *)())0x0F00004C)
enum { ROM_CRC32 = 1, ROM_SECTOR_ERASE = 3, ROM_PROGRAM = 5 };
#define FLASH_KEY 0xB7E3A08F

enum { WRITE_TEXT = 0x04, EXIT = 0x18, EXIT_IN_ORDER = 0x20026 };

uint32_t crc32(const void *data, uint32_t length) { return ROM_TABLE[ROM_CRC32](data, length); }

// No interrupt is enabled, so none needs holding back while flash is busy.
void eraseSector(uint32_t address) { ROM_TABLE[ROM_SECTOR_ERASE](FLASH_KEY, address); }

void program(uint32_t address, const void *data, uint32_t length) {
  ROM_TABLE[ROM_PROGRAM](FLASH_KEY, data, address, length);
}

static void semihost(uint32_t operation, uint32_t argument) {
  register uint32_t r0 __asm("r0") = operation, r1 __asm("r1") = argument;
  __asm volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(const char *text) { semihost(WRITE_TEXT, (uint32_t)text); }

// There are no static variables, so nothing needs copying or clearing first.
void reset(void) {
  Settings settings = {0, "kitchen"};
  if (!load(&settings)) print("no settings\n");
  while (settings.volume < 3) {
    settings.volume++;
    save(&settings);
    print("saved\n");
  }
  print("volume 3\n");
  semihost(EXIT, EXIT_IN_ORDER);
}

extern char stackTop[];

__attribute__((section(".vectors"))) const void *const vectors[2] = {stackTop, reset};
