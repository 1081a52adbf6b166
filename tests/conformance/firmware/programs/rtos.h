// As much of the API of FreeRTOS as the tests use. rtos.c implements it.
#include <stdint.h>

#define portMAX_DELAY 0xFFFFFFFF

typedef struct Task *TaskHandle_t;
typedef struct Queue *SemaphoreHandle_t;

int xTaskCreate(void (*body)(void *), const char *name, int words, void *argument, int priority,
                TaskHandle_t *handle);
void *pvPortMalloc(unsigned size);
void vPortFree(void *block);
void vTaskStartScheduler(void);
void vTaskDelay(uint32_t ticks);
SemaphoreHandle_t xSemaphoreCreateBinary(void);
SemaphoreHandle_t xSemaphoreCreateMutex(void);
int xSemaphoreTake(SemaphoreHandle_t semaphore, uint32_t forever);
int xSemaphoreGive(SemaphoreHandle_t semaphore);
