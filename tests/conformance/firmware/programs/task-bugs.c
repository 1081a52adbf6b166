// As bugs.c, for tasks. Each case creates its own.
#include "board.h"
#include "rtos.h"

SemaphoreHandle_t busLock, logLock;
char *volatile queued;

static void rest(void) {
  for (;;) vTaskDelay(1000); // rest
}

/** It needs the processor for that long, however often it is preempted. */
static void work(int ms) {
  for (int i = 0; i < ms * 100; i++) waitUs(10);
}

NOINLINE void fillFrame(void) { // frame
  volatile char page[FIXED ? 200 : 600];
  page[sizeof page - 1] = 1;
}

static void deepTask(void *unused) {
  fillFrame();
  rest();
}

void overflowsTask(void) { xTaskCreate(deepTask, "deep", 128, 0, 1, 0); }

static void reader(void *unused) {
  xSemaphoreTake(busLock, portMAX_DELAY);
  vTaskDelay(2);
  xSemaphoreTake(logLock, portMAX_DELAY); // reader
  xSemaphoreGive(logLock);
  xSemaphoreGive(busLock);
  rest();
}

static void logger(void *unused) {
  xSemaphoreTake(FIXED ? busLock : logLock, portMAX_DELAY);
  vTaskDelay(3);
  xSemaphoreTake(FIXED ? logLock : busLock, portMAX_DELAY); // logger
  xSemaphoreGive(logLock);
  xSemaphoreGive(busLock);
  rest();
}

void deadlocks(void) {
  busLock = xSemaphoreCreateMutex();
  logLock = xSemaphoreCreateMutex();
  xTaskCreate(reader, "reader", 128, 0, 2, 0);
  xTaskCreate(logger, "logger", 128, 0, 1, 0);
}

static void low(void *isLock) {
  if (isLock) xSemaphoreTake(busLock, portMAX_DELAY);
  work(3);
  xSemaphoreGive(busLock);
  rest();
}

static void middle(void *unused) {
  vTaskDelay(2);
  work(5);
  rest();
}

static void high(void *isLock) {
  vTaskDelay(1);
  xSemaphoreTake(busLock, portMAX_DELAY);
  if (isLock) xSemaphoreGive(busLock);
  rest();
}

static void createThree(void *isLock) {
  xTaskCreate(low, "low", 128, isLock, 1, 0);
  xTaskCreate(middle, "middle", 128, 0, 2, 0);
  xTaskCreate(high, "high", 128, isLock, 3, 0);
}

static void opener(void *unused) {
  if (!FIXED) xSemaphoreGive(busLock);
  rest();
}

void inverts(void) {
  busLock = FIXED ? xSemaphoreCreateMutex() : xSemaphoreCreateBinary();
  xTaskCreate(opener, "opener", 128, 0, 4, 0);
  createThree(busLock);
}

void signalsLate(void) {
  busLock = xSemaphoreCreateBinary();
  createThree(0);
}

NOINLINE void queueLocal(void) {
  char text[32] = "0123456789abcdefghijklmnopqrstu\n";
  queued = text;
  vTaskDelay(FIXED ? 6 : 1);
}

static void producer(void *unused) {
  queueLocal();
  rest();
}

static void sender(void *unused) {
  startSending(queued, 32);
  rest();
}

void sendsFromOtherTask(void) {
  xTaskCreate(producer, "producer", 128, 0, 2, 0);
  xTaskCreate(sender, "sender", 128, 0, 1, 0);
}

volatile int shared;

static void adder(void *unused) {
  if (FIXED) xSemaphoreTake(busLock, portMAX_DELAY);
  int before = shared; // task load
  work(2);
  shared = before + 1; // task store
  if (FIXED) xSemaphoreGive(busLock);
  rest();
}

static void intruder(void *unused) {
  vTaskDelay(1);
  if (FIXED) xSemaphoreTake(busLock, portMAX_DELAY);
  shared += 10; // intruder
  rest();
}

void racesWithTask(void) {
  busLock = xSemaphoreCreateMutex();
  xTaskCreate(adder, "adder", 128, 0, 1, 0);
  xTaskCreate(intruder, "intruder", 128, 0, 2, 0);
}

static void scribbler(void *unused) {
  volatile char *block = pvPortMalloc(16); // port block
  block[FIXED ? 15 : 16] = 1;
  vPortFree((void *)block);
  rest();
}

void overrunsKernelHeap(void) { xTaskCreate(scribbler, "scribbler", 128, 0, 1, 0); }

int main(void) {
  openUart();
  CASE();
  vTaskStartScheduler();
}
