// As bugs.c, for what only --sanitize finds.
#include "board.h"

struct Reading {
  char unit;
  unsigned valid : 1, level : 7;
  int value;
  float scale;
};

volatile int sink, level, ticks;
volatile char flags[2];
int lookup[256];

NOINLINE void measure(struct Reading *reading, int whole) {
  reading->valid = 1;
  if (!whole) return;
  reading->value = 3;
  reading->scale = 0.5f;
}

NOINLINE void note(void) { sink++; }

NOINLINE void keep(volatile void *block) {}

void branchesOnUnwritten(void) {
  struct Reading reading; // reading
  measure(&reading, FIXED);
  if (reading.value > 2) note(); // branch
}

void branchesOnUnwrittenFloat(void) {
  struct Reading reading;
  measure(&reading, FIXED);
  if (reading.scale * 2 > 0.1f) note(); // float
}

void storesIfUnwritten(void) {
  struct Reading reading;
  measure(&reading, FIXED);
  if (reading.value == 77) level = 1; // conditional
}

void indexesByUnwritten(void) {
  uint8_t *block = FIXED ? calloc(8, 1) : malloc(8); // index block
  keep(block);
  sink = lookup[block[5]]; // index
}

void sendsUnwritten(void) {
  char text[400], copy[400];
  keep(text);
  memset(text, 'a', FIXED ? 400 : 399);
  memcpy(copy, text, 400);
  keep(copy);
  UART(0) = copy[399]; // send
}

void usesWhatIsWritten(void) {
  struct Reading reading, copy;
  char text[64], other[64];
  measure(&reading, 0);
  copy = reading;
  keep(&copy);
  if (copy.valid) note();
  for (int length = 0; length < 12; length++) {
    char *block = malloc(length + 1);
    memset(block, 'a', length);
    block[length] = 0;
    keep(block);
    strcpy(text, block);
    snprintf(other, sizeof other, "%s%d %g", text, length, length / 3.0);
    sink += strlen(block) + strcmp(block, text) + !!strchr(block, 'b') + strtod(other + length, 0);
    block = realloc(block, 100);
    keep(block);
    if (block[length]) note();
    free(block);
  }
}

void usesWhatDmaReceived(void) {
  char reply[8];
  aimReceiver(0, reply, 8, BASIC);
  DMA(0x28) = 1 << RX;
  awaitChannel(RX);
  if (reply[7] == 'h') note();
}

void usesAfterFree(void) {
  volatile int *block = calloc(4, 4); // stale block
  if (!FIXED) free((void *)block); // stale free
  sink = block[2]; // stale read
}

void freesTwice(void) {
  char *volatile block = malloc(10); // twice block
  keep(malloc(10));
  free(block); // first free
  if (FIXED) block = NULL;
  free(block); // second free
  _Exit(0);
}

void overrunsBlock(void) {
  const char *volatile name = "twelve chars";
  char *block = malloc(strlen(name) + FIXED); // short block
  strcpy(block, name); // overrun
  keep(block);
}

static void tick(void) {
  level++; // handler
  flags[1]++;
  ticks++;
}

static void startTicks(void) {
  setHandler(15, tick);
  SYST_RVR = 996;
  SYST_CSR = 7;
}

void losesUpdates(void) {
  startTicks();
  for (int i = 0; i < 5000; i++) {
    if (FIXED) __asm volatile("cpsid i");
    level--; // update
    if (FIXED) __asm volatile("cpsie i");
  }
}

void sharesSafely(void) {
  startTicks();
  for (int i = 0; i < 5000; i++) {
    __atomic_fetch_sub(&level, 1, __ATOMIC_SEQ_CST);
    flags[0]++;
    if (ticks) ticks = 0;
  }
}

int main(void) {
  openUart();
  CASE();
  return 0;
}
