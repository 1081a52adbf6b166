// Prints two readings through the UART's DMA channel. It has a bug: ../walkthrough-c.md finds it.
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define UART(offset) REG(0x40034000 + (offset))
#define DMA(offset) REG(0x400C4000 + (offset))
#define CHANNEL 2

static volatile uint32_t table[64] __attribute__((aligned(1024)));
static char line[32];

static void openUart(void) {
  REG(0x40020014) = 1 << 2 | 1 << 17; // The clocks of UART0 and the DMA.
  REG(0x40003104) = 4;                // DIO1 is TX.
  UART(0x24) = 26;                    // 115200 baud, 8 bits, with the FIFO.
  UART(0x28) = 3;
  UART(0x2C) = 0x70;
  UART(0x30) = 0x101;
  UART(0x48) = 2;
  REG(0x40025C00 + 4 * CHANNEL) = 6;
  DMA(0x08) = (uint32_t)table;
  DMA(0x04) = 1;
}

static void awaitChannel(void) {
  while (DMA(0x28) & 1 << CHANNEL) {}
}

static void send(int length) {
  awaitChannel();
  table[4 * CHANNEL] = (uint32_t)&line[length - 1];
  table[4 * CHANNEL + 1] = (uint32_t)&UART(0);
  table[4 * CHANNEL + 2] = 3u << 30 | (length - 1) << 4 | 1;
  DMA(0x28) = 1 << CHANNEL;
}

static void report(const char *name, int value) {
  int length = 0;
  while (*name) line[length++] = *name++;
  line[length++] = '0' + value / 10;
  line[length++] = '0' + value % 10;
  line[length++] = '\n';
  send(length);
}

void reset(void) {
  openUart();
  report("inside temperature ", 21);
  report("outside temperature ", 13);
  for (;;) __asm volatile("wfi");
}

extern char stackTop[];
__attribute__((section(".vectors"))) const void *const vectors[] = {stackTop, reset};
