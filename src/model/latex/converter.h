/* The inside of the LaTeX reader.
 *
 *     document.c  finds the mathematics among the text
 *     tokens.c    turns it into tokens, without what only affects the look
 *     clauses.c   cuts the tokens into equations and conditions, and tells what each is
 *     system.c    chooses the clauses of the first system, and writes its equations
 *     formula.c   reads a formula into the model language's syntax tree; names.c, its names
 *     rules.c     groups jumps by their conditions; schedule.c reads those on the time
 *     values.c    finds the values, definitions and starts that the system needs
 *
 * Only what the system needs is read as a formula, so the rest of a paper may hold anything. After
 * the first fault later ones are ignored, and every function still returns something harmless. */
#pragma once

#include "model/syntax.h"

/* Tokens looked at. Searches for values and brackets go over them repeatedly. This takes a second.
 */
#define TEX_MAX_WORK 50000000

/* Brackets and arguments within one another, which is the depth of the reader's recursion. */
#define TEX_MAX_DEPTH 100

typedef enum {
    TEX_STOP, /* ends a stretch of mathematics, or a clause */
    TEX_NAME,
    TEX_NUMBER,
    TEX_SIGN,  /* a character or a command, in its one chosen spelling */
    TEX_WORD,  /* of text within mathematics */
    TEX_LABEL, /* \text{(…)} */
    TEX_BEGIN,
    TEX_END,
    TEX_ROW,
    TEX_GAP, /* & or a wide space */
} TexTokenKind;

typedef struct {
    TexTokenKind kind;
    const char *text;
    size_t offset;
    bool is_upright;     /* as \mathrm{e} is */
    bool ends_numerator; /* so that a second argument follows */
} TexToken;

/* `end` can always be read, for its place. */
typedef struct {
    const TexToken *at, *end;
} TexSpan;

typedef enum {
    TEX_OTHER, /* a condition, a definition, or anything else */
    TEX_RATE,
    TEX_INCREMENT, /* Δx = */
    TEX_RESET,     /* x(t^+) = */
    TEX_START,
    TEX_UNREAD, /* a derivative or an increment in a form that is not read */
} TexClauseKind;

typedef struct {
    TexClauseKind kind;
    TexSpan all, left, right; /* `right` follows the first relation, and is empty without one */
    const TexToken *subject;  /* the variable, of a rate, a jump or a start */
    TexSpan instant;          /* of a jump: the nT of x(nT^+) */
    size_t stretch;           /* the number of its $…$ or display */
    bool opens_block;         /* it is the first in an environment */
    bool is_in_system, is_condition;
    const char *label;
} TexClause;

/* One way in which the file gives a name its value: a = …, f(u, v) = … or x(0) = …. */
typedef struct {
    const TexClause *clause;
    TexSpan head, value;
} TexDefinition;

typedef struct {
    GString *text;
    GArray *origins; /* for each line, its offset in the file */
} TexSection;

typedef enum {
    TEX_NOTES,
    TEX_PARAMETERS,
    TEX_VARIABLES,
    TEX_DEFINITIONS,
    TEX_EQUATIONS,
    TEX_N_SECTIONS,
} TexSectionKind;

typedef struct {
    const char *file;
    char *failure;
    size_t failure_at, work;
    unsigned depth;
    GPtrArray *memory;

    GArray *tokens, *clause_tokens; /* TexToken */
    GArray *clauses;                /* TexClause */
    GPtrArray *variables;           /* the TEX_RATE clauses of the system */
    GHashTable *rates;              /* the same, by name */
    GHashTable *definitions;        /* arrays of TexDefinition, by name or by "x(0)" */
    GPtrArray *needed;              /* the first token of each name that needs a value */
    GHashTable *is_needed;
    bool has_delay;
    TexSection sections[TEX_N_SECTIONS];
} TexConverter;

/* converter.c */

TexConverter *tex_converter_new(const char *file);
void tex_converter_free(TexConverter *converter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TexConverter, tex_converter_free)

/* `at` may be NULL, for the start of the file. */
void tex_fail(TexConverter *converter, const TexToken *at, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* False, with a failure, once the work is over its limit; or after any other failure. */
bool tex_spend(TexConverter *converter, const TexToken *at, size_t work);

/* Each result lasts as long as the converter. */
void *tex_keep(TexConverter *converter, void *block);
const char *tex_quote(TexConverter *converter, TexSpan span); /* cut short if it is long */
const char *tex_print(TexConverter *converter, const SalSyntax *syntax);
SalSyntax *tex_node(TexConverter *converter, SalSyntaxKind kind, const char *name,
                    SalSyntax *const *parts, size_t n);
SalSyntax *tex_number(TexConverter *converter, double value);

/* Adds a copy of `part`, after the operator `join`, to the parts of a sum or a product. */
void tex_add_part(TexConverter *converter, GPtrArray *parts, SalOp join, const SalSyntax *part);
SalSyntax *tex_join(TexConverter *converter, SalSyntaxKind kind, const GPtrArray *parts);

void tex_emit(TexConverter *converter, TexSectionKind section, const TexToken *at,
              const char *format, ...) G_GNUC_PRINTF(4, 5);
void tex_emit_note(TexConverter *converter, const char *format, ...) G_GNUC_PRINTF(2, 3);
unsigned tex_line_of(TexConverter *converter, const TexToken *token);

static inline size_t tex_length(TexSpan span)
{
    return (size_t)(span.end - span.at);
}

static inline TexClause *tex_clause(const TexConverter *converter, size_t index)
{
    return &g_array_index(converter->clauses, TexClause, index);
}

static inline bool tex_is_jump(const TexClause *clause)
{
    return clause->kind == TEX_INCREMENT || clause->kind == TEX_RESET;
}

static inline bool tex_is_variable(const TexConverter *converter, const TexToken *token)
{
    return token->kind == TEX_NAME && g_hash_table_contains(converter->rates, token->text);
}

/* `choices` are texts between spaces. */
bool tex_is_among(const char *text, const char *choices);
bool tex_is(const TexToken *token, const char *choices);
bool tex_accept(TexSpan *span, const char *choices);
bool tex_is_relation(const TexToken *token);
bool tex_are_equal(TexSpan a, TexSpan b);

/* 1 for an opening bracket of any kind, -1 for a closing one, and otherwise 0. */
int tex_nesting(const TexToken *token);

/* The first of `choices` outside brackets, or the end; and the first within them too, or NULL. */
const TexToken *tex_find(TexSpan span, const char *choices);
const TexToken *tex_find_anywhere(TexSpan span, const char *choices);

/* If `span` begins with a round bracket that is closed, takes it and gives what is inside. */
bool tex_take_bracketed(TexSpan *span, TexSpan *inside);

/* Takes up to the first of `choices` outside brackets, and passes over that. */
TexSpan tex_take_until(TexSpan *span, const char *choices);

#define TEX_RELATIONS "= < > \\le \\ge \\ne \\in \\uparrow \\downarrow"

/* document.c, tokens.c and clauses.c */

void tex_read_document(TexConverter *converter);

/* Adds the tokens from `at` to `end`, and a TEX_STOP. */
void tex_read_mathematics(TexConverter *converter, const char *at, const char *end);

/* What follows the command, the comment or the character at `at`. */
const char *tex_skip_token(const char *at, const char *end);

/* What follows the group that `open` begins after any spaces; `at` if there is none. */
const char *tex_skip_group(const char *at, const char *end, char open);

void tex_cut_clauses(TexConverter *converter);

/* formula.c and names.c */

/* What names mean where a formula is read. All zero gives the ordinary meanings. */
typedef struct {
    TexSpan arguments;   /* of the function whose body this is */
    TexSpan instant;     /* of the jump: x(nT) is then x */
    const char *counter; /* the n of a schedule */
} TexScope;

SalSyntax *tex_read_formula(TexConverter *converter, TexSpan span, const TexScope *scope);

/* Each takes from the front of `span`. The power is `base` itself if no exponent follows. */
SalSyntax *tex_take_named(TexConverter *converter, TexSpan *span, const TexScope *scope);
SalSyntax *tex_take_power(TexConverter *converter, TexSpan *span, const TexScope *scope,
                          SalSyntax *base);

/* `name` applied to the formulas between the commas of `inside`. */
SalSyntax *tex_read_call(TexConverter *converter, const char *name, TexSpan inside,
                         const TexScope *scope);

/* system.c, rules.c and schedule.c */

void tex_choose_system(TexConverter *converter);
void tex_write_equations(TexConverter *converter);
void tex_write_rules(TexConverter *converter);

/* "every …" or "at …" for the condition t = … among the `n` conditions of a jump. */
const char *tex_read_schedule(TexConverter *converter, const TexClause *conditions, size_t n,
                              const TexClause *times);

/* Whether the clause says which values a counter takes, as n = 1 and k ∈ N do. */
bool tex_is_about_counter(const TexConverter *converter, const TexClause *clause);

/* values.c */

void tex_collect_definitions(TexConverter *converter);
const TexDefinition *tex_find_definition(const TexConverter *converter, const char *name);
void tex_need(TexConverter *converter, const TexToken *name);
void tex_write_values(TexConverter *converter);
