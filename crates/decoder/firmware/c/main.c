/* An updater that decodes a download packet by packet, straight into flash. */

#include "board.h"
#include "unpack.h"

static uint8_t window[32 << 10];
static uint8_t packet[64];
static uint8_t page[256];

enum outcome update(void)
{
    struct unpack_buffers buffers = {packet, 0, page, sizeof page, 0};
    bool input_ends = false;

    board_state_size = unpack_state_size;
    unpack_start(window, sizeof window);
    for (;;) {
        int32_t status = unpack_run(&buffers, input_ends);
        board_program(page, buffers.written);
        switch (status) {
        case UNPACK_NEEDS_INPUT:
            buffers.input = packet;
            buffers.input_size = board_receive(packet, sizeof packet);
            input_ends = buffers.input_size == 0;
            break;
        case UNPACK_NEEDS_OUTPUT:
            break;
        case UNPACK_DONE:
            /* Only now has the check been verified: mark the new image as good no earlier. */
            return DECODED;
        case UNPACK_NO_MEMORY:
            return TOO_LITTLE_MEMORY;
        default:
            return BAD_DATA;
        }
    }
}
