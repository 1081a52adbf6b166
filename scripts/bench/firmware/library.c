// The C library's formatting, parsing and double-precision mathematics.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char text[32];
  double sum = 0;
  for (int i = 0; i < 80000; i++) {
    snprintf(text, sizeof text, "%.9f", sin(i * 0.01));
    sum += strtod(text, NULL);
  }
  printf("%.6f\n", sum);
}
