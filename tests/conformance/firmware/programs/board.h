// UART0 and its two DMA channels, for the programs that test the checks on firmware.
#include "runtime.h"

#define NOINLINE __attribute__((noipa))
#define UART(offset) REG(0x40034000 + (offset))
#define DMA(offset) REG(0x400C4000 + (offset))
#define MICROSECONDS REG(0x40022104)

enum { TX = 2, RX = 3, BASIC = 1, PING_PONG = 3, DMA_EXCEPTION = 24 };

static volatile uint32_t table[128] __attribute__((aligned(1024)));

static inline void waitUs(uint32_t length) {
  for (uint32_t start = MICROSECONDS; MICROSECONDS - start < length;) {}
}

static inline void openUart(void) {
  REG(0x40020014) = 1 << 2 | 1 << 17;
  REG(0x40003104) = 4;
  REG(0x40003108) = 1 << 29 | 4;
  UART(0x24) = 26;
  UART(0x28) = 3;
  UART(0x2C) = 0x70;
  UART(0x30) = 0x301;
  UART(0x48) = 3;
  REG(0x40025C00 + 4 * TX) = 6;
  REG(0x40025C00 + 4 * RX) = 7;
  DMA(0x08) = (uint32_t)table;
  DMA(0x04) = 1;
}

static inline __attribute__((always_inline)) void startSending(const char *text, int length) {
  table[4 * TX] = (uint32_t)(text + length - 1);
  table[4 * TX + 1] = (uint32_t)&UART(0);
  table[4 * TX + 2] = 3u << 30 | (length - 1) << 4 | BASIC;
  BARRIER();
  DMA(0x28) = 1 << TX;
}

static inline void aimReceiver(int half, char *buffer, int length, int mode) {
  volatile uint32_t *entry = table + (half ? (DMA(0x0C) - DMA(0x08)) / 4 : 0) + 4 * RX;
  entry[0] = (uint32_t)&UART(0);
  entry[1] = (uint32_t)(buffer + length - 1);
  entry[2] = 3 << 26 | (length - 1) << 4 | mode;
  BARRIER();
}

static inline __attribute__((always_inline)) void awaitChannel(int channel) {
  while (DMA(0x28) & 1 << channel) {}
  BARRIER();
}
