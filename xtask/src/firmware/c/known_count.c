/* Runs INSTRUCTIONS instructions, to show that the emulator's clock counts them. */

#include "board.h"

enum outcome update(void)
{
    uint32_t rounds = INSTRUCTIONS / 2;
    __asm__ volatile("0: subs %0, #1\n bne 0b" : "+r"(rounds) : : "cc");
    board_program(NULL, 0);
    return DECODED;
}
