// A small kernel with the symbols and the memory layout of FreeRTOS, which is all that Tickwire sees
// of one. With LIMITS it saves tasks as the ARMv8-M port does, and otherwise as the Cortex-M3's.
#line 4 "tasks.c"
#include "rtos.h"
#include "runtime.h"

typedef struct Item {
  uint32_t value;
  struct Item *next, *previous;
  struct Task *owner;
  struct List *list;
} Item;

typedef struct List {
  uint32_t length;
  Item *index;
  uint32_t endValue;
  Item *first, *last;
} List;

typedef struct Task {
  uint32_t *sp;
  Item state, event;
  uint32_t priority, *stack;
  char name[16];
  uint32_t ownPriority;
} Task;

typedef struct Queue {
  void *storage, *writeTo;
  Task *holder;
  uint32_t depth;
  List senders, receivers;
  volatile uint32_t count, length, itemSize;
} Queue;

Task *volatile pxCurrentTCB;
static List pxReadyTasksLists[5], xDelayedTaskList1, xSuspendedTaskList;
uint64_t ucHeap[1024];
static uint32_t ticks, used = 64;

#define END(list) ((Item *)&(list)->endValue)
#define LOCK() ({ __asm volatile("cpsid i" ::: "memory"); })
#define SWITCH() ({ ICSR = 1 << 28; __asm volatile("cpsie i; isb" ::: "memory"); })

__attribute__((noipa)) void *pvPortMalloc(unsigned size) {
  return ucHeap + (used += (size + 7) / 8) - (size + 7) / 8;
}

__attribute__((noipa)) void vPortFree(void *block) {}

static void clear(List *list) { *list = (List){0, END(list), -1, END(list), END(list)}; }

static void move(Item *item, List *to) {
  if (item->list) {
    item->previous->next = item->next;
    item->next->previous = item->previous;
    item->list->length--;
  }
  if (!(item->list = to)) return;
  if (!to->index) clear(to);
  item->next = END(to);
  item->previous = to->last;
  to->last = to->last->next = item;
  to->length++;
}

static void ready(Task *task) { move(&task->state, &pxReadyTasksLists[task->priority]); }

void chooseTask(void) {
  List *list = &pxReadyTasksLists[4];
  while (list->length == 0) list--;
  pxCurrentTCB = list->first->owner;
}

#if LIMITS
#define SAVE "mrs r2, psplim; mov r3, lr; stmdb r0!, {r2-r11};"
#define RESTORE "ldmia r0!, {r2-r11}; msr psplim, r2;"
#else
#define SAVE "stmdb r0!, {r4-r11};"
#define RESTORE "ldmia r0!, {r4-r11};"
#endif

static __attribute__((naked)) void switchTasks(void) {
  __asm volatile("ldr r1, =pxCurrentTCB; ldr r1, [r1]; cbz r1, 1f; mrs r0, psp;" SAVE "str r0, [r1];"
                 "1: bl chooseTask; ldr r1, =pxCurrentTCB; ldr r1, [r1]; ldr r0, [r1];" RESTORE
                 "msr psp, r0; mvn lr, #2; bx lr; .ltorg");
}

static void tick(void) {
  ticks++;
  for (Item *item = xDelayedTaskList1.first, *next; item != END(&xDelayedTaskList1); item = next) {
    next = item->next;
    if (item->value == ticks) ready(item->owner);
  }
  ICSR = 1 << 28;
}

int xTaskCreate(void (*body)(void *), const char *name, int words, void *argument, int priority,
                TaskHandle_t *handle) {
  Task *task = pvPortMalloc(sizeof *task);
  pvPortMalloc(256);
  uint32_t *stack = pvPortMalloc(words * 4), *frame = stack + words - 8;
  *task = (Task){frame - 8, {.owner = task}, {.owner = task}, priority, stack, "", priority};
  strcpy(task->name, name);
  frame[0] = (uint32_t)argument;
  frame[6] = (uint32_t)body & ~1;
  frame[7] = 1 << 24;
  if (LIMITS) {
    *--task->sp = -3;
    *--task->sp = (uint32_t)stack;
  }
  ready(task);
  return 1;
}

static void idle(void *unused) {
  for (;;) __asm volatile("wfi");
}

void vTaskStartScheduler(void) {
  xTaskCreate(idle, "IDLE", 64, 0, 0, 0);
  clear(&xDelayedTaskList1);
  setHandler(14, switchTasks);
  setHandler(15, tick);
  SYST_RVR = 96000 - 1;
  SYST_CSR = 7;
  SWITCH();
}

void vTaskDelay(uint32_t length) {
  LOCK();
  pxCurrentTCB->state.value = ticks + length;
  move(&pxCurrentTCB->state, &xDelayedTaskList1);
  SWITCH();
}

SemaphoreHandle_t xSemaphoreCreateBinary(void) {
  Queue *queue = pvPortMalloc(sizeof *queue);
  *queue = (Queue){queue, .length = 1};
  clear(&queue->senders);
  clear(&queue->receivers);
  return queue;
}

SemaphoreHandle_t xSemaphoreCreateMutex(void) {
  Queue *queue = xSemaphoreCreateBinary();
  queue->storage = 0;
  queue->count = 1;
  return queue;
}

int xSemaphoreTake(Queue *queue, uint32_t forever) {
  Task *task = pxCurrentTCB;
  for (LOCK(); queue->count == 0; LOCK()) {
    Task *holder = queue->holder;
    if (holder && holder->priority < task->priority) {
      holder->priority = task->priority;
      if (holder->state.list == &pxReadyTasksLists[holder->ownPriority]) ready(holder);
    }
    move(&task->event, &queue->receivers);
    move(&task->state, &xSuspendedTaskList);
    SWITCH();
  }
  queue->count = 0;
  if (!queue->storage) queue->holder = task;
  SWITCH();
  return 1;
}

int xSemaphoreGive(Queue *queue) {
  LOCK();
  queue->count = 1;
  if (queue->holder) {
    queue->holder->priority = queue->holder->ownPriority;
    ready(queue->holder);
    queue->holder = 0;
  }
  if (queue->receivers.length > 0) {
    ready(queue->receivers.first->owner);
    move(queue->receivers.first, 0);
  }
  SWITCH();
  return 1;
}
