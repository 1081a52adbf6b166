// The everyday work of firmware: a sorted list, a state machine over text, a matrix and a CRC.
#include <stdint.h>
#include <stdio.h>

typedef struct Node { struct Node *next; int16_t key; } Node;
enum { NODES = 48, SIDE = 10, TEXT = 400 };

static uint32_t seed = 1;
static Node nodes[NODES];
static int16_t left[SIDE][SIDE], right[SIDE][SIDE];
static char text[TEXT];

static uint32_t random15(void) { return (seed = seed * 1664525 + 1013904223) >> 17; }

static uint16_t crc(uint16_t sum, uint32_t word) {
  for (int bit = 0; bit < 32; bit++, word >>= 1) sum = (sum ^ word) & 1 ? sum >> 1 ^ 0xA001 : sum >> 1;
  return sum;
}

static uint32_t sortList(void) {
  Node *head = NULL;
  for (Node *node = nodes; node < nodes + NODES; node++) {
    Node **place = &head;
    node->key = random15();
    while (*place && (*place)->key < node->key) place = &(*place)->next;
    node->next = *place;
    *place = node;
  }
  uint32_t sum = 0;
  for (; head; head = head->next) sum = sum * 3 + head->key;
  return sum;
}

static uint32_t countNumbers(void) {
  enum { BETWEEN, SIGN, WHOLE, FRACTION, BAD } state = BETWEEN;
  uint32_t counts[BAD + 1] = {0};
  text[random15() % TEXT] = "0123456789-., x"[random15() % 15];
  for (const char *c = text; c < text + TEXT; c++) {
    int digit = *c >= '0' && *c <= '9';
    if (*c == ',' || *c == ' ') counts[state]++, state = BETWEEN;
    else switch (state) {
      case BETWEEN: state = digit ? WHOLE : *c == '-' ? SIGN : BAD; break;
      case SIGN: state = digit ? WHOLE : BAD; break;
      case WHOLE: state = digit ? WHOLE : *c == '.' ? FRACTION : BAD; break;
      case FRACTION: state = digit ? FRACTION : BAD; break;
      case BAD: break;
    }
  }
  return counts[WHOLE] << 16 | counts[FRACTION] << 8 | counts[BAD];
}

static uint32_t multiply(void) {
  uint32_t trace = 0;
  left[random15() % SIDE][random15() % SIDE] = random15();
  right[random15() % SIDE][random15() % SIDE] = random15() >> 4;
  for (int row = 0; row < SIDE; row++) {
    for (int column = 0; column < SIDE; column++) {
      int32_t sum = 0;
      for (int i = 0; i < SIDE; i++) sum += left[row][i] * right[i][column];
      trace = trace * 5 + sum;
    }
  }
  return trace;
}

int main(void) {
  uint16_t sum = 0;
  for (int i = 0; i < 40000; i++) sum = crc(crc(crc(sum, sortList()), countNumbers()), multiply());
  printf("%x\n", sum);
}
