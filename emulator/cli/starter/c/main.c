#include <stdlib.h>

#include "board.h"
#include "i2c.h"

enum { TMP117 = 0x48, RESULT_REGISTER = 0x00, COUNTS_PER_DEGREE = 128 };

static void report(void) {
  const uint8_t pointer = RESULT_REGISTER;
  uint8_t bytes[2];
  if (!i2cTransfer(TMP117, &pointer, 1, bytes, sizeof bytes)) {
    print("the sensor does not answer\n");
    return;
  }
  const int hundredths = (int16_t)(bytes[0] << 8 | bytes[1]) * 100 / COUNTS_PER_DEGREE;
  const char *sign = hundredths < 0 ? "-" : "";
  print("temperature: %s%d.%02d C\n", sign, abs(hundredths) / 100, abs(hundredths) % 100);
}

int main(void) {
  boardInit();
  i2cInit();
  for (;;) {
    // The sensor has no reading until its first conversion has ended.
    sleepMs(200);
    report();
  }
}
