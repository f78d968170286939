/* Start-up and Arm's semihosting for the emulated MPS2 board. It leaves the same files as the
 * board of the Rust examples. A real project has its own start-up code and drivers here. */

#include "board.h"

enum call { OPEN = 0x01, WRITE = 0x05, READ = 0x06, EXIT = 0x20 };
enum { FOR_READING = 1, FOR_WRITING = 5, APPLICATION_EXIT = 0x20026 };

#define OPEN_FILE(name, mode) host(OPEN, (size_t)(name), mode, sizeof(name) - 1)
/* The board's counter of a 25 MHz clock. */
#define COUNTER (*(volatile uint32_t *)0x40028018)
#define PAINT 0xC5C5C5C5
#define PAINTED_WORDS (16 << 10)

extern uint32_t bss_start[], bss_end[];

size_t board_state_size;
static size_t input, output;

static size_t host(enum call call, size_t first, size_t second, size_t third)
{
    size_t arguments[] = {first, second, third};
    register size_t r0 __asm__("r0") = call;
    register size_t *r1 __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

size_t board_receive(uint8_t *buffer, size_t size)
{
    return size - host(READ, input, (size_t)buffer, size);
}

void board_program(const uint8_t *bytes, size_t count)
{
    host(WRITE, output, (size_t)bytes, count);
}

void reset(void)
{
    for (volatile uint32_t *word = bss_start; word < bss_end; word++)
        *word = 0;
    input = OPEN_FILE("input", FOR_READING);
    output = OPEN_FILE("output", FOR_WRITING);

    /* Paint the free stack, to see afterwards how deep it was used. */
    volatile uint32_t *top;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (int depth = 1; depth < PAINTED_WORDS; depth++)
        top[-depth] = PAINT;

    uint32_t start = COUNTER;
    enum outcome outcome = update();
    uint32_t ticks = COUNTER - start;

    int depth = PAINTED_WORDS - 1;
    while (depth > 0 && top[-depth] == PAINT)
        depth--;
    uint32_t report[] = {4 * depth, board_state_size, ticks};
    host(WRITE, OPEN_FILE("report", FOR_WRITING), (size_t)report, sizeof report);
    for (;;)
        host(EXIT, APPLICATION_EXIT, outcome, 0);
}
