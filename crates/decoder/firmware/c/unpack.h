/* A streaming .xz decoder for files with CRC32 or no check, no filter, and lc + lp <= 3.
 *
 * Its state is static, so it decodes one file at a time,
 * and must not be called from two threads or from an interrupt. */

#ifndef UNPACK_H
#define UNPACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What unpack_run returns. After UNPACK_DONE or an error, it returns the same again. */
enum {
    UNPACK_DONE = 0,         /* All output is delivered and its check is right. */
    UNPACK_NEEDS_INPUT = 1,  /* All input was read. */
    UNPACK_NEEDS_OUTPUT = 2, /* The output is full. */
    UNPACK_BAD_DATA = -1,    /* Not .xz, damaged, or cut short. */
    UNPACK_UNSUPPORTED = -2, /* Another check, or a filter. */
    UNPACK_NO_MEMORY = -3,   /* The window is too small, or lc + lp too large. */
    UNPACK_NOT_STARTED = -4, /* unpack_start has not been called. */
};

/* The buffers of one call, which must not overlap. A pointer may be null if its size is zero. */
struct unpack_buffers {
    const uint8_t *input; /* Moves past the bytes that were read. */
    size_t input_size;    /* Shrinks by as many. */
    uint8_t *output;
    size_t output_size;
    size_t written;       /* Set to the count of bytes at the front of output, even on an error. */
};

/* Starts on a file. The window must be as large as the file's dictionary, and belongs to the
 * decoder until the last call of unpack_run for this file. */
void unpack_start(uint8_t *window, size_t window_size);

/* Decodes as much as the buffers allow, and stops after the first stream, so erased flash may
 * follow it. Pass input_ends when no input will follow that in the buffers. */
int32_t unpack_run(struct unpack_buffers *buffers, bool input_ends);

/* The bytes of RAM that the decoder's statics take. */
extern const size_t unpack_state_size;

#ifdef __cplusplus
}
#endif

#endif
