/* Translates each run of arithmetic instructions into a function of the register file.
 *
 * Temporaries stay in the processor's registers, and all else is read from its row. The wide form
 * loops over the packs of a row; the narrow one is the same code in scalar operations. Encodings
 * are from Intel's Software Developer's Manual, volume 2, section 2.3 (the VEX prefix). */
#include "eval/native.h"

#include <glib.h>
#include <string.h>
#include <sys/mman.h>

#include "eval/isa.h"

/* Beyond this the code would no longer fit the processor's caches. */
#define MAX_INSTRUCTIONS 20000

/* Of the 16 vector registers, the first hold temporaries and the last three are scratch. */
#define N_HELD 13
#define SCRATCH_A 13
#define SCRATCH_B 14
#define SCRATCH_C 15

#define PACK_BYTES 32

/* The opcode's map, times 256, plus its byte. */
typedef enum {
    LOAD = 0x110,
    STORE = 0x111,
    SQRT = 0x151,
    AND = 0x154,
    XOR = 0x157,
    ADD = 0x158,
    MUL = 0x159,
    SUB = 0x15c,
    DIV = 0x15e,
    SHIFT = 0x173,
    EQUAL_WORDS = 0x176,
    COMPARE = 0x1c2,
    BLEND = 0x34b,
} Opcode;

/* These stand where a shift would name its destination. */
enum {
    RIGHT = 2,
    LEFT = 6
};

struct SalNative {
    void *memory;
    size_t size;
};

typedef struct {
    bool is_row;
    uint32_t index; /* of the row, or of the vector register */
} Operand;

typedef struct {
    GByteArray *code;
    size_t first_temporary;
    bool is_wide;
    bool is_held[N_HELD]; /* the temporary is in its register, and not yet in its row */
} Writer;

/* The predicate of COMPARE, or -1. Only "not equal" holds for a NaN. */
static int predicate_of(uint32_t opcode)
{
    switch (opcode) {
    case SAL_OP_EQ:
        return 0;
    case SAL_OP_LT:
        return 1;
    case SAL_OP_LE:
        return 2;
    case SAL_OP_NE:
        return 4;
    case SAL_OP_GE:
        return 13;
    case SAL_OP_GT:
        return 14;
    default:
        return -1;
    }
}

static bool is_arithmetic(uint32_t opcode)
{
    return opcode == SAL_OP_ADD || opcode == SAL_OP_SUB || opcode == SAL_OP_MUL ||
           opcode == SAL_OP_DIV;
}

static Opcode arithmetic_of(uint32_t op)
{
    return op == SAL_OP_ADD ? ADD : op == SAL_OP_SUB ? SUB : op == SAL_OP_MUL ? MUL : DIV;
}

static bool is_translated(uint32_t opcode)
{
    return opcode >= SAL_N_OPS || is_arithmetic(opcode) || predicate_of(opcode) >= 0 ||
           opcode == SAL_OP_NEG || opcode == SAL_OP_ABS || opcode == SAL_OP_SQRT ||
           opcode == SAL_OP_IF || opcode == SAL_OP_STRONG_MUL;
}

static void put(Writer *writer, uint64_t little_endian, size_t n_bytes)
{
    g_byte_array_append(writer->code, (const guint8 *)&little_endian, n_bytes);
}

static Operand vector(unsigned index)
{
    return (Operand){false, index};
}

/* to = left OPCODE right. Where there is no left operand it must be 0. */
static void emit(Writer *writer, Opcode opcode, unsigned to, unsigned left, Operand right)
{
    const bool is_bitwise = opcode == AND || opcode == XOR || opcode == SHIFT ||
                            opcode == EQUAL_WORDS || opcode == BLEND;
    const unsigned packed = 1, scalar = 3, rdi = 7;
    const bool right_is_high = !right.is_row && right.index >= 8;
    put(writer, 0xc4, 1);
    put(writer, (to < 8) << 7 | 1 << 6 | !right_is_high << 5 | opcode >> 8, 1);
    put(writer,
        (15 - left) << 3 | writer->is_wide << 2 | (writer->is_wide || is_bitwise ? packed : scalar),
        1);
    put(writer, opcode, 1);
    put(writer, (to % 8) << 3 | (right.is_row ? 0x80 | rdi : 0xc0 | right.index % 8), 1);
    if (right.is_row)
        put(writer, right.index * sizeof(double) * (writer->is_wide ? SAL_AVX2_LANES : 1), 4);
}

static void shift(Writer *writer, unsigned direction, unsigned to, unsigned from, unsigned bits)
{
    emit(writer, SHIFT, direction, to, vector(from));
    put(writer, bits, 1);
}

/* The register of a temporary, or N_HELD for whatever has none. */
static unsigned home_of(const Writer *writer, uint32_t row)
{
    return row < writer->first_temporary ? N_HELD : MIN(row - writer->first_temporary, N_HELD);
}

static Operand operand(const Writer *writer, uint32_t row)
{
    const unsigned home = home_of(writer, row);
    return home < N_HELD && writer->is_held[home] ? vector(home) : (Operand){true, row};
}

/* A bitwise operation would read more than one lane of a narrow row, so it takes registers only. */
static unsigned load(Writer *writer, uint32_t row, unsigned scratch)
{
    const Operand source = operand(writer, row);
    if (source.is_row)
        emit(writer, LOAD, scratch, 0, source);
    return source.is_row ? scratch : source.index;
}

static void write_fused(Writer *writer, const SalInstruction *in, unsigned a, unsigned to)
{
    const SalFusion fusion = sal_fusion_of(in->opcode);
    emit(writer, arithmetic_of(fusion.inner), SCRATCH_A, a, operand(writer, in->b));
    if (fusion.inner_is_right)
        emit(writer, arithmetic_of(fusion.outer), to, load(writer, in->c, SCRATCH_C),
             vector(SCRATCH_A));
    else
        emit(writer, arithmetic_of(fusion.outer), to, SCRATCH_A, operand(writer, in->c));
}

static void write_comparison(Writer *writer, const SalInstruction *in, unsigned a, unsigned to)
{
    emit(writer, COMPARE, to, a, operand(writer, in->b));
    put(writer, predicate_of(in->opcode), 1);

    /* The bits of 1.0 are ten ones, after two zeros. */
    shift(writer, RIGHT, to, to, 54);
    shift(writer, LEFT, to, to, 52);
}

static void write_choice(Writer *writer, const SalInstruction *in, unsigned a, unsigned to)
{
    emit(writer, XOR, SCRATCH_B, SCRATCH_B, vector(SCRATCH_B));
    emit(writer, COMPARE, SCRATCH_A, a, vector(SCRATCH_B));
    put(writer, predicate_of(SAL_OP_NE), 1);
    const unsigned yes = load(writer, in->b, SCRATCH_B), no = load(writer, in->c, SCRATCH_C);
    emit(writer, BLEND, to, no, vector(yes));
    put(writer, SCRATCH_A << 4, 1);
}

static void write_strong_product(Writer *writer, const SalInstruction *in, unsigned a, unsigned to)
{
    const unsigned b = load(writer, in->b, SCRATCH_C);
    emit(writer, XOR, SCRATCH_B, SCRATCH_B, vector(SCRATCH_B));
    emit(writer, COMPARE, SCRATCH_B, b, vector(SCRATCH_B));
    put(writer, predicate_of(SAL_OP_NE), 1);
    emit(writer, MUL, to, a, vector(b));
    emit(writer, AND, to, to, vector(SCRATCH_B));
}

static void write_sign(Writer *writer, bool negates, unsigned a, unsigned to)
{
    emit(writer, EQUAL_WORDS, SCRATCH_B, SCRATCH_B, vector(SCRATCH_B));
    shift(writer, negates ? LEFT : RIGHT, SCRATCH_B, SCRATCH_B, negates ? 63 : 1);
    emit(writer, negates ? XOR : AND, to, a, vector(SCRATCH_B));
}

static void write_instruction(Writer *writer, const SalInstruction *in)
{
    const unsigned a = load(writer, in->a, SCRATCH_A), home = home_of(writer, in->to);
    const unsigned to = home < N_HELD ? home : SCRATCH_A;
    if (in->opcode >= SAL_N_OPS)
        write_fused(writer, in, a, to);
    else if (is_arithmetic(in->opcode))
        emit(writer, arithmetic_of(in->opcode), to, a, operand(writer, in->b));
    else if (in->opcode == SAL_OP_SQRT)
        emit(writer, SQRT, to, writer->is_wide ? 0 : a, vector(a));
    else if (in->opcode == SAL_OP_IF)
        write_choice(writer, in, a, to);
    else if (in->opcode == SAL_OP_STRONG_MUL)
        write_strong_product(writer, in, a, to);
    else if (in->opcode == SAL_OP_NEG || in->opcode == SAL_OP_ABS)
        write_sign(writer, in->opcode == SAL_OP_NEG, a, to);
    else
        write_comparison(writer, in, a, to);

    if (home < N_HELD)
        writer->is_held[home] = true;
    else
        emit(writer, STORE, to, 0, (Operand){true, in->to});
}

static void put_back(Writer *writer, uint32_t row)
{
    const Operand source = operand(writer, row);
    if (source.is_row)
        return;
    emit(writer, STORE, source.index, 0, (Operand){true, row});
    writer->is_held[source.index] = false;
}

/* Returns where the function begins. */
static size_t write_function(Writer *writer, const SalRoutine *routine, const SalCodeBlock *block,
                             bool is_wide)
{
    while (writer->code->len % 16 != 0)
        put(writer, 0xcc, 1); /* int3 */
    const size_t entry = writer->code->len;
    writer->is_wide = is_wide;
    memset(writer->is_held, 0, sizeof writer->is_held);
    put(writer, 0xfa1e0ff3, 4); /* endbr64 */
    if (is_wide)
        put(writer, 0xb8 | SAL_AVX2_LANES * sizeof(double) / PACK_BYTES << 8, 5); /* mov eax, n */

    const size_t loop = writer->code->len;
    for (size_t i = block->first; i < block->end; i++)
        write_instruction(writer, &routine->code[i]);
    for (size_t i = 0; i < routine->n_outputs && block->end == routine->length; i++)
        put_back(writer, routine->outputs[i]);
    for (size_t i = 0; i < N_HELD && block->end < routine->length; i++)
        put_back(writer, writer->first_temporary + i);

    if (is_wide) {
        put(writer, 0xc78348 | PACK_BYTES << 24, 4); /* add rdi, PACK_BYTES */
        put(writer, 0x850fc8ff, 4);                  /* dec eax; jnz loop */
        put(writer, loop - (writer->code->len + 4), 4);
        put(writer, 0x77f8c5, 3); /* vzeroupper */
    }
    put(writer, 0xc3, 1); /* ret */
    return entry;
}

static GArray *find_blocks(const SalRoutine *routine)
{
    GArray *blocks = g_array_new(FALSE, FALSE, sizeof(SalCodeBlock));
    for (size_t first = 0, end; first < routine->length; first = end + 1) {
        for (end = first; end < routine->length && is_translated(routine->code[end].opcode);)
            end++;
        if (end > first)
            g_array_append_val(blocks, ((SalCodeBlock){first, end}));
    }
    return blocks;
}

/* The memory is never writable and executable at once. */
static SalNative *install(const GByteArray *code)
{
    void *memory =
        mmap(NULL, code->len, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    SalNative *native = g_new(SalNative, 1);
    *native = (SalNative){memcpy(memory, code->data, code->len), code->len};
    if (mprotect(memory, code->len, PROT_READ | PROT_EXEC) != 0)
        g_clear_pointer(&native, sal_native_free);
    return native;
}

static void connect_routine(SalRoutine *routine, char *memory, const size_t **entries)
{
    for (size_t k = 0; k < routine->n_blocks; k++) {
        SalCodeBlock *block = &routine->blocks[k];
        block->narrow = (SalFunction)(void *)(memory + *(*entries)++);
        block->wide = (SalFunction)(void *)(memory + *(*entries)++);
        if (block->first == 0 && block->end == routine->length)
            routine->whole = *block;
    }
}

SalNative *sal_native_new(SalRoutine *routines, size_t n_routines, size_t first_temporary,
                          size_t n_registers)
{
    /* A row's place must fit the 32 bits of an address. */
    if (!sal_isa_is_available(SAL_ISA_AVX2) ||
        n_registers > INT32_MAX / (SAL_AVX2_LANES * sizeof(double)))
        return NULL;

    g_autoptr(GByteArray) code = g_byte_array_new();
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(size_t));
    Writer writer = {code, first_temporary};
    for (size_t r = 0; r < n_routines; r++) {
        SalRoutine *routine = &routines[r];
        if (routine->length > MAX_INSTRUCTIONS)
            continue;
        g_autoptr(GArray) blocks = find_blocks(routine);
        routine->blocks = g_array_steal(blocks, &routine->n_blocks);
        for (size_t k = 0; k < 2 * routine->n_blocks; k++) {
            const size_t entry =
                write_function(&writer, routine, &routine->blocks[k / 2], k % 2 == 1);
            g_array_append_val(entries, entry);
        }
    }

    SalNative *native = code->len > 0 ? install(code) : NULL;
    const size_t *entry = (const size_t *)(void *)entries->data;
    for (size_t r = 0; r < n_routines; r++) {
        if (native != NULL)
            connect_routine(&routines[r], native->memory, &entry);
        else
            routines[r].n_blocks = 0;
    }
    return native;
}

void sal_native_free(SalNative *native)
{
    if (native != NULL)
        munmap(native->memory, native->size);
    g_free(native);
}
