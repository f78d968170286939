/* XZ Embedded in the two programs of the Rust example, with buffers of the same sizes. */

#include "board.h"
#include "xz_config.h"

#define WINDOW_SIZE (32 << 10)
/* xz_crc32_init fills a table in RAM. */
#define CRC_TABLE_SIZE 1024

static uint64_t heap[(64 << 10) / 8];
static size_t heap_used;

void *allocate(size_t size)
{
    void *start = (uint8_t *)heap + heap_used;
    heap_used += (size + 7) & ~7;
    return heap_used <= sizeof heap ? start : NULL;
}

#ifdef XZ_DEC_SINGLE

static uint8_t packed[256 << 10];
static uint8_t image[512 << 10];

enum outcome update(void)
{
    xz_crc32_init();
    struct xz_dec *decoder = xz_dec_init(XZ_SINGLE, 0);
    board_state_size = heap_used + CRC_TABLE_SIZE;

    struct xz_buf buffers = {packed, 0, board_receive(packed, sizeof packed), image, 0, sizeof image};
    enum xz_ret status = xz_dec_run(decoder, &buffers);
    board_program(image, buffers.out_pos);
    return status == XZ_STREAM_END ? DECODED : BAD_DATA;
}

#else

static uint8_t packet[64];
static uint8_t page[256];

enum outcome update(void)
{
    xz_crc32_init();
    struct xz_dec *decoder = xz_dec_init(XZ_PREALLOC, WINDOW_SIZE);
    board_state_size = heap_used - WINDOW_SIZE + CRC_TABLE_SIZE;

    struct xz_buf buffers = {packet, 0, 0, page, 0, sizeof page};
    enum xz_ret status;
    do {
        if (buffers.in_pos == buffers.in_size) {
            buffers.in_size = board_receive(packet, sizeof packet);
            buffers.in_pos = 0;
        }
        buffers.out_pos = 0;
        status = xz_dec_run(decoder, &buffers);
        board_program(page, buffers.out_pos);
    } while (status == XZ_OK);
    return status == XZ_STREAM_END ? DECODED : BAD_DATA;
}

#endif
