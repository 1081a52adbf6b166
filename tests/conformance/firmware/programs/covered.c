// It builds for the host too, where gcov gives the counts to expect.
#include <stdio.h>

static int classify(int n) {
  if (n % 15 == 0)
    return 3;
  if (n % 5 == 0 || n == 7)
    return 2;
  if (n < 0)
    return -1;
  return n % 3 == 0;
}

static int steps(unsigned n) {
  int count = 0;
  while (n != 1) {
    if (n % 2)
      n = 3 * n + 1;
    else
      n /= 2;
    count++;
  }
  return count;
}

int unused(int n) {
  if (n > 1)
    return 1;
  return 0;
}

static int fibonacci(int n) {
  if (n < 2)
    return n;
  return fibonacci(n - 1) + fibonacci(n - 2);
}

int main(void) {
  int total = 0;
  for (int i = 1; i <= 3000; i++) {
    int kind = classify(i);
    if (kind == 3)
      continue;
    if (kind == -1)
      break;
    total += steps(i);
  }
  printf("%d %d\n", total, fibonacci(18));
  return 0;
}
