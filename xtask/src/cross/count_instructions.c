/* A plugin for qemu-aarch64. It counts the instructions that a program runs in user mode, in all
 * and of a few kinds, and prints the counts on the last line of standard error. */

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Debian ships no header for the plugin interface, so this is the part of it that is used. */
struct block;
struct instruction;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*)(uint64_t, void *), void *);
size_t qemu_plugin_tb_n_insns(const struct block *);
struct instruction *qemu_plugin_tb_get_insn(const struct block *, size_t);
void *qemu_plugin_insn_haddr(const struct instruction *);

int qemu_plugin_version = 1; /* That of qemu 7 and 8. */

static const struct {
    const char *name;
    uint32_t mask, bits;
} KINDS[] = {
    {"all", 0, 0},
    {"crc32", 0x7FE0E000, 0x1AC04000},
    {"pmull", 0xBFE0FC00, 0x0EE0E000},
    {"sha256h", 0xFFE0FC00, 0x5E004000},
    {"aese", 0xFFFFFC00, 0x4E284800},
    {"aesd", 0xFFFFFC00, 0x4E285800},
};
enum { KIND_COUNT = sizeof KINDS / sizeof *KINDS };

/* One for each block of code that qemu has translated. */
static struct tally {
    struct tally *next;
    atomic_uint_fast64_t runs;
    uint64_t instructions[KIND_COUNT];
} *_Atomic tallies;

static void on_run(unsigned cpu, void *tally)
{
    atomic_fetch_add_explicit(&((struct tally *)tally)->runs, 1, memory_order_relaxed);
}

static void on_translation(uint64_t id, struct block *block)
{
    struct tally *tally = calloc(1, sizeof *tally);
    for (size_t index = 0; index < qemu_plugin_tb_n_insns(block); index++) {
        uint32_t word;
        memcpy(&word, qemu_plugin_insn_haddr(qemu_plugin_tb_get_insn(block, index)), sizeof word);
        for (int kind = 0; kind < KIND_COUNT; kind++)
            tally->instructions[kind] += (word & KINDS[kind].mask) == KINDS[kind].bits;
    }
    tally->next = atomic_exchange(&tallies, tally);
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_run, 0, tally);
}

static void on_program_exit(uint64_t id, void *unused)
{
    for (int kind = 0; kind < KIND_COUNT; kind++) {
        uint64_t total = 0;
        for (struct tally *tally = tallies; tally; tally = tally->next)
            total += tally->runs * tally->instructions[kind];
        fprintf(stderr, " %s=%" PRIu64, KINDS[kind].name, total);
    }
    fputc('\n', stderr);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv)
{
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_atexit_cb(id, on_program_exit, NULL);
    return 0;
}
