// Each function that main may call has one bug, unless FIXED is 1. A comment marks each line that a
// message must name.
#include "board.h"

#define TEXT "0123456789abcdefghijklmnopqrstu\n"

char message[32], halves[2][8];
volatile int filled;
volatile uint32_t settings[64];

NOINLINE int recurse(int depth) { // recurse
  volatile char page[100];
  page[0] = depth;
  return depth == 0 ? 0 : recurse(depth - 1) + page[0];
}

void growsIntoHeap(void) {
  char *block = malloc(20000);
  recurse(FIXED ? 20 : 110);
  _Exit(block == NULL);
}

NOINLINE void fillLargeFrame(void) { // large frame
  extern char end[], stackTop[];
  volatile char page[stackTop - end + (FIXED ? -1024 : 1024)]; // large array
  page[sizeof page - 1] = 1;
}

void growsIntoData(void) { fillLargeFrame(); }

NOINLINE void useOwnStack(void) { settings[0] = recurse(0); }

void switchesStack(void) {
  static uint64_t own[64];
  __asm volatile("mov r4, sp; mov sp, %0; bl useOwnStack; mov sp, r4" ::"r"(own + 64)
                 : "r0", "r1", "r2", "r3", "r4", "r12", "lr", "memory");
}

struct Sensor {
  int id, reading;
} sensor, *volatile chosen;

void writesThroughNull(void) {
  if (FIXED) chosen = &sensor;
  chosen->reading = 1; // null
}

NOINLINE void sendLocal(void) {
  char text[32];
  memcpy(text, TEXT, 32);
  startSending(text, 32);
  if (FIXED) awaitChannel(TX);
}

NOINLINE void sendLocalFromLeaf(void) {
  volatile char text[32];
  for (int i = 0; i < 32; i++) text[i] = TEXT[i];
  startSending((char *)text, 32);
  if (FIXED) awaitChannel(TX);
}

NOINLINE void sendLocalAndCall(void) {
  char text[32] = TEXT;
  startSending(text, 32);
  recurse(0);
  if (FIXED) awaitChannel(TX);
}

/** Its frame covers that of whatever was called before it, so SP alone shows nothing. */
NOINLINE void waitDeepDown(void) {
  volatile char page[200];
  page[0] = recurse(0);
  awaitChannel(TX);
}

void sendsFromLeftFrame(void) {
  sendLocal();
  awaitChannel(TX);
}

void sendsFromCoveredFrame(void) {
  sendLocalAndCall();
  waitDeepDown();
  filled = 0;
}

void sendsFromCoveredLeaf(void) {
  sendLocalFromLeaf();
  waitDeepDown();
  filled = 0;
}

NOINLINE void receiveLocal(void) {
  char reply[400];
  aimReceiver(0, reply, 8, BASIC);
  DMA(0x28) = 1 << RX;
  waitUs(200);
  if (FIXED) DMA(0x2C) = 1 << RX;
}

void receivesIntoLeftFrame(void) {
  receiveLocal();
  waitUs(3000);
}

void changesInFlight(void) {
  memcpy(message, TEXT, 32);
  startSending(message, 32);
  waitUs(100);
  // Neither of these changes what is still to be sent.
  *(volatile char *)&message[0] = '#';
  *(volatile char *)&message[25] = TEXT[25];
  if (FIXED) awaitChannel(TX);
  message[30] = '#'; // change
  awaitChannel(TX);
}

void changesAfterCancelling(void) {
  startSending(message, 32);
  message[30] = '#';
  DMA(0x2C) = 1 << TX;
  startSending(message, 32);
  awaitChannel(TX);
}

static void onHalfFilled(void) {
  DMA(0x504) = 1 << RX;
  aimReceiver(filled % 2, halves[filled % 2], 8, PING_PONG);
  filled++;
}

static void receiveInHalves(int delay, int delayInside) {
  setHandler(DMA_EXCEPTION, onHalfFilled);
  DMA(0x520) = 1 << RX;
  ISER = 1 << (DMA_EXCEPTION - 16);
  for (int half = 0; half < 2; half++) aimReceiver(half, halves[half], 8, PING_PONG);
  DMA(0x28) = 1 << RX;
  for (int next = 0; next < 4; next++) {
    while (filled <= next) {}
    if (next == 1) waitUs(delay);
    for (int i = 0; i < 8; i++) {
      if (next == 1 && i == 2) waitUs(delayInside);
      putchar(((volatile char *)halves[next % 2])[i]); // read
    }
  }
}

// A half takes 694 µs to fill.
void readsAfterRefill(void) { receiveInHalves(FIXED ? 500 : 1500, 0); }
void isOvertakenByRefill(void) { receiveInHalves(0, FIXED ? 800 : 1100); }

void discardsWhatItReceives(void) {
  for (int i = 0; i < 3; i++) {
    aimReceiver(0, halves[0], 8, BASIC);
    DMA(0x28) = 1 << RX;
    awaitChannel(RX);
  }
  putchar(halves[0][0]);
}

int main(void) {
  openUart();
  CASE();
  return 0;
}
