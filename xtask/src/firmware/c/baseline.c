/* The C board with no decoder. What another image has beyond this one is the decoder's cost. */

#include "board.h"

static uint8_t image[512 << 10];

enum outcome update(void)
{
    board_program(image, board_receive(image, sizeof image));
    return DECODED;
}
