#include <setjmp.h>
#include <stdatomic.h>
#include "runtime.h"

static uint64_t seed = 88172645463325252ull;

static uint64_t next(void) {
  seed ^= seed << 13;
  seed ^= seed >> 7;
  return seed ^= seed << 17;
}

static int compare(const void *a, const void *b) { return *(const int16_t *)a - *(const int16_t *)b; }

static unsigned ackermann(unsigned m, unsigned n) {
  return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1));
}

static int32_t interpret(unsigned operation, int32_t a, int32_t b) {
  switch (operation) {
    case 0: return (uint32_t)a + b;
    case 1: return a / (b | 1);
    case 2: return (uint32_t)a % (b | 1);
    case 3: return a >> (b & 31);
    case 4: return __builtin_clz(a | 1) + __builtin_ctz(b | 256) + __builtin_popcount(a);
    case 5: return __builtin_bswap32(a) ^ __builtin_bswap16(b);
    case 6: return a > 1000 ? 1000 : a < -1000 ? -1000 : a;
    case 7: return (int64_t)a * b >> 32;
    case 8: return (int16_t)a * (int16_t)b + (int8_t)b;
    case 9: return __builtin_add_overflow(a, b, &a) ? b : a;
    default: return ~a;
  }
}

static jmp_buf escape;
static void descend(int depth) { depth ? descend(depth - 1) : longjmp(escape, 7); }

struct __attribute__((packed)) Packet {
  uint8_t kind;
  uint32_t address;
  int16_t level;
  signed low : 5;
  unsigned high : 19;
};

int main(void) {
  uint64_t wide = 1;
  int32_t narrow = 1;
  for (int i = 0; i < 3000; i++) {
    uint64_t a = next(), b = next() >> (a & 63) | 1;
    wide = wide * 31 + a / b + (int64_t)a % (int64_t)b + (a << (b & 63)) + ((int64_t)a < (int64_t)b);
    narrow = narrow * 33u + interpret(a % 11, a >> 8, b);
    if (i % 500 == 0) printf("%016llx %ld\n", wide, narrow);
  }

  int16_t values[200];
  for (int i = 0; i < 200; i++) values[i] = next();
  qsort(values, 200, sizeof *values, compare);
  for (int i = 0; i < 200; i += 25) printf("%d ", values[i]);

  volatile struct Packet packets[3];
  for (int i = 0; i < 3; i++) {
    packets[i] = (struct Packet){next(), next(), next(), next(), next()};
    printf("%lx %d %d %u\n", packets[i].address, packets[i].level, packets[i].low, packets[i].high);
  }

  char *text = malloc(100);
  strcpy(text + 1, "the quick brown fox jumps over the lazy dog");
  memmove(text + 6, text + 1, 44);
  printf("%s %u %s %ld\n", text + 1, strlen(text + 1), strstr(text + 1, "over"), strtol("-0x7f", 0, 0));

  atomic_int counter = 5;
  atomic_uchar flags = 1;
  int expected = 8;
#ifndef __ARM_ARCH_6M__
  atomic_fetch_add(&counter, 3);
  atomic_fetch_or(&flags, 0x80);
  printf("%d ", atomic_compare_exchange_strong(&counter, &expected, 42));
#endif
  printf("%d %d %u\n", counter, flags, ackermann(2, 40));

  if (setjmp(escape) == 0) descend(20);
  return 5;
}
