/* What XZ Embedded expects of its surroundings outside Linux. */

#include <stdbool.h>
#include <string.h>

#include "xz.h"

void *allocate(size_t size);

#define kmalloc(size, flags) allocate(size)
#define vmalloc(size) allocate(size)
#define kfree(pointer) ((void)0)
#define vfree(pointer) ((void)0)

#define memeq(a, b, size) (!memcmp(a, b, size))
#define memzero(bytes, size) memset(bytes, 0, size)
#define min(a, b) ((a) < (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define fallthrough __attribute__((fallthrough))

#undef __always_inline
#define __always_inline inline __attribute__((always_inline))

static inline uint32_t get_le32(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}
