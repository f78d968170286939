/* The least that stands in for a board: two files on the host play the download and the flash. */

#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

/* The exit status of the emulator. */
enum outcome { DECODED = 0, BAD_DATA = 2, TOO_LITTLE_MEMORY = 3 };

/* The whole program. The board calls it once. */
enum outcome update(void);

/* Fills the buffer with input, and returns the count of bytes that there were. */
size_t board_receive(uint8_t *buffer, size_t size);

/* Appends bytes to the output. */
void board_program(const uint8_t *bytes, size_t count);

/* The bytes of RAM that the program's decoder takes, for the report. */
extern size_t board_state_size;

#endif
