// Calls liblzma as C programs do: with structs that are set only as far as the headers ask, and
// buffers from malloc that are no longer than they need be.
//
//   caller coders          every coder, on good and damaged data; meant for valgrind
//   caller threads         threads start only on request, and change no byte
//   caller memory PRESET   an encoder stays within what lzma_*_memusage says

#include <assert.h>
#include <lzma.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint8_t *bytes;
    size_t size;
} buffer;

static _Atomic int threads_started;

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

int __wrap_pthread_create(pthread_t *id, const pthread_attr_t *attr, void *(*run)(void *), void *arg)
{
    threads_started++;
    return __real_pthread_create(id, attr, run, arg);
}

static void *allocate(void *opaque, size_t count, size_t size)
{
    (void)opaque;
    return malloc(count * size);
}

static const lzma_allocator allocator = {allocate, NULL, NULL};

// Letters with short copies among them.
static buffer sample(size_t size)
{
    buffer data = {malloc(size), size};
    for (size_t at = 0; at < size;) {
        size_t distance = at > 0 && rand() % 2 ? 1 + rand() % at : 0;
        for (int left = 1 + rand() % 12; left > 0 && at < size; left--, at++)
            data.bytes[at] = distance ? data.bytes[at - distance] : 'a' + rand() % 26;
    }
    return data;
}

// Codes all of `in` in calls of 8 KiB, and returns the last code. `out` is for the caller to free.
static lzma_ret code(lzma_stream *stream, buffer in, buffer *out)
{
    lzma_ret ret = LZMA_OK;
    *out = (buffer){NULL, 0};
    stream->next_in = in.bytes;
    while (ret == LZMA_OK) {
        size_t left = in.size - stream->total_in;
        out->bytes = realloc(out->bytes, out->size + 8192);
        stream->avail_in = left < 8192 ? left : 8192;
        stream->next_out = out->bytes + out->size;
        stream->avail_out = 8192;
        ret = lzma_code(stream, stream->avail_in == left ? LZMA_FINISH : LZMA_RUN);
        out->size = stream->total_out;
    }
    return ret;
}

static int equal(buffer a, buffer b)
{
    return a.size == b.size && memcmp(a.bytes, b.bytes, a.size) == 0;
}

enum kind { EASY, STREAM, THREADED, ALONE, RAW, KINDS };

static lzma_ret start_decoder(lzma_stream *stream, enum kind kind, const lzma_filter *filters)
{
    lzma_mt mt = {.threads = 2, .memlimit_threading = 1 << 28, .memlimit_stop = 1 << 28};
    if (kind == THREADED)
        return lzma_stream_decoder_mt(stream, &mt);
    return kind == RAW ? lzma_raw_decoder(stream, filters) : lzma_auto_decoder(stream, 1 << 28, 0);
}

static void list_blocks(buffer file, size_t plain_size)
{
    lzma_stream stream = LZMA_STREAM_INIT;
    lzma_index *index;
    assert(lzma_file_info_decoder(&stream, &index, UINT64_MAX, file.size) == LZMA_OK);
    stream.next_in = file.bytes;
    stream.avail_in = file.size;
    assert(lzma_code(&stream, LZMA_RUN) == LZMA_STREAM_END);
    lzma_end(&stream);

    lzma_index_iter iter;
    lzma_index_iter_init(&iter, index);
    while (!lzma_index_iter_next(&iter, LZMA_INDEX_ITER_BLOCK)) {
        const uint8_t *header = file.bytes + iter.block.compressed_file_offset;
        lzma_filter filters[LZMA_FILTERS_MAX + 1];
        lzma_block block;
        block.version = 1;
        block.check = iter.stream.flags->check;
        block.filters = filters;
        block.header_size = lzma_block_header_size_decode(header[0]);
        assert(lzma_block_header_decode(&block, NULL, header) == LZMA_OK);

        char *text;
        assert(lzma_str_from_filters(&text, filters, LZMA_STR_DECODER, NULL) == LZMA_OK);
        free(text);
        size_t read = block.header_size, written = 0, size = iter.block.uncompressed_size;
        uint8_t *out = malloc(size);
        assert(lzma_block_buffer_decode(&block, NULL, header, &read, iter.block.total_size, out,
                                        &written, size) == LZMA_OK);
        plain_size -= written;
        free(out);
        lzma_filters_free(filters, NULL);
    }
    assert(plain_size == 0);
    lzma_index_end(index, NULL);
}

static void coders(void)
{
    buffer data = sample(40000), file, plain;
    lzma_options_lzma options;
    assert(!lzma_lzma_preset(&options, 6));
    options.dict_size = 1 << 14;
    lzma_filter filters[] = {{LZMA_FILTER_X86, NULL}, {LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
    lzma_mt mt = {.threads = 2, .block_size = 9000, .filters = filters, .check = LZMA_CHECK_SHA256};

    for (enum kind kind = EASY; kind < KINDS; kind++) {
        // One stream serves every coder in turn, without lzma_end between them.
        lzma_stream stream = LZMA_STREAM_INIT;
        stream.allocator = kind % 2 ? &allocator : NULL;
        assert((kind == EASY       ? lzma_easy_encoder(&stream, 0, LZMA_CHECK_CRC64)
                : kind == STREAM   ? lzma_stream_encoder(&stream, filters, LZMA_CHECK_CRC32)
                : kind == THREADED ? lzma_stream_encoder_mt(&stream, &mt)
                : kind == ALONE    ? lzma_alone_encoder(&stream, &options)
                                   : lzma_raw_encoder(&stream, filters)) == LZMA_OK);
        assert(code(&stream, data, &file) == LZMA_STREAM_END);
        assert(start_decoder(&stream, kind, filters) == LZMA_OK);
        assert(code(&stream, file, &plain) == LZMA_STREAM_END && equal(plain, data));
        free(plain.bytes);
        if (kind <= THREADED)
            list_blocks(file, data.size);
        for (int round = 0; round < 8; round++) {
            size_t place = rand() % file.size;
            file.bytes[place] ^= 0x10;
            assert(start_decoder(&stream, kind, filters) == LZMA_OK);
            assert(code(&stream, file, &plain) != LZMA_STREAM_END || kind > THREADED);
            free(plain.bytes);
            file.bytes[place] ^= 0x10;
        }
        free(file.bytes);
        lzma_end(&stream);
    }
    free(data.bytes);
}

static void threads(void)
{
    buffer data = sample(1 << 20), alone, helped;
    lzma_stream stream = LZMA_STREAM_INIT;
    assert(lzma_easy_encoder(&stream, 6, LZMA_CHECK_CRC64) == LZMA_OK);
    assert(code(&stream, data, &alone) == LZMA_STREAM_END && threads_started == 0);
    setenv("LZMAKIT_THREADS", "3", 1);
    assert(lzma_easy_encoder(&stream, 6, LZMA_CHECK_CRC64) == LZMA_OK);
    assert(code(&stream, data, &helped) == LZMA_STREAM_END && threads_started > 0);
    assert(equal(alone, helped));
}

static uint64_t status_bytes(const char *field)
{
    char text[4096] = "";
    FILE *status = fopen("/proc/self/status", "r");
    assert(fread(text, 1, sizeof text - 1, status) > 0);
    fclose(status);
    return 1024 * strtoull(strstr(text, field) + strlen(field), NULL, 10);
}

static void memory(const char *level)
{
    uint32_t preset = atoi(level) | (level[1] == 'e' ? LZMA_PRESET_EXTREME : 0);
    lzma_options_lzma options;
    assert(!lzma_lzma_preset(&options, preset));
    buffer data = sample(options.dict_size + (2 << 20));
    uint64_t before = status_bytes("RssAnon:"), most = 0;

    static uint8_t out[8192];
    lzma_stream stream = LZMA_STREAM_INIT;
    lzma_ret ret = lzma_easy_encoder(&stream, preset, LZMA_CHECK_CRC64);
    stream.next_in = data.bytes;
    stream.avail_in = data.size;
    while (ret == LZMA_OK) {
        stream.next_out = out;
        stream.avail_out = sizeof out;
        ret = lzma_code(&stream, LZMA_FINISH);
        uint64_t used = status_bytes("RssAnon:") - before;
        most = used > most ? used : most;
    }
    fprintf(stderr, "%llu bytes used of %llu\n", (unsigned long long)most,
            (unsigned long long)lzma_easy_encoder_memusage(preset));
    assert(ret == LZMA_STREAM_END && most > 0 && most <= lzma_easy_encoder_memusage(preset));
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "coders") == 0)
        coders();
    else if (argc == 2 && strcmp(argv[1], "threads") == 0)
        threads();
    else if (argc == 3 && strcmp(argv[1], "memory") == 0)
        memory(argv[2]);
    else
        return 2;
    return 0;
}
