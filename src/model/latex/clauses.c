/* Cuts mathematics into clauses, such as an equation or a condition, and tells from the left side
 * what each is. Punctuation and words end a clause. So does a new row, a & or a wide space, unless
 * an operator stands beside it or a bracket is open. */
#include "model/latex/converter.h"

/* No left side that is recognised has more tokens. */
#define MAX_LEFT_SIDE 16

typedef struct {
    TexConverter *converter;
    TexClause clause; /* the one being gathered */
    size_t start;     /* of its tokens */
    GArray *starts;
    int depth, n_environments; /* open within the clause */
    bool has_relation;
} Cutter;

static bool is_space(const TexToken *token)
{
    return token->kind == TEX_ROW || token->kind == TEX_GAP;
}

static bool is_operator(const TexToken *token)
{
    return tex_is_relation(token) || tex_is(token, "+ - * / \\times \\cdot");
}

static void end_clause(Cutter *cutter, const TexToken *at)
{
    GArray *tokens = cutter->converter->clause_tokens;
    if (tokens->len > cutter->start) {
        const TexToken stop = {.kind = TEX_STOP, .text = "", .offset = at->offset};
        g_array_append_val(tokens, stop);
        g_array_append_val(cutter->converter->clauses, cutter->clause);
        g_array_append_val(cutter->starts, cutter->start);
        cutter->clause.opens_block = false;
    }
    cutter->start = tokens->len;
    cutter->depth = cutter->n_environments = 0;
    cutter->has_relation = false;
}

static void keep(Cutter *cutter, const TexToken *token)
{
    g_array_append_val(cutter->converter->clause_tokens, *token);
    cutter->has_relation |= tex_is_relation(token);
    cutter->depth = MAX(cutter->depth + tex_nesting(token), 0);
    cutter->n_environments += (token->kind == TEX_BEGIN) - (token->kind == TEX_END);
}

/* Gives the last token that it has dealt with. */
static const TexToken *cut_at(Cutter *cutter, const TexToken *token)
{
    GArray *clauses = cutter->converter->clauses;
    const bool begins_cases = token->kind == TEX_BEGIN && cutter->has_relation;
    if (token->kind != TEX_STOP && (cutter->n_environments > 0 || begins_cases)) {
        keep(cutter, token);
        return token;
    }
    if (is_space(token)) {
        const TexToken *last = token;
        while (is_space(last + 1))
            last++;
        const bool awaits_operand = is_operator(token - 1) && !tex_is(token - 2, "^");
        if (cutter->depth == 0 && !awaits_operand && !is_operator(last + 1))
            end_clause(cutter, token);
        return last;
    }
    if (token->kind == TEX_STOP || token->kind == TEX_BEGIN || token->kind == TEX_END) {
        end_clause(cutter, token);
        cutter->clause.stretch += token->kind == TEX_STOP;
        cutter->clause.opens_block |= token->kind == TEX_BEGIN;
    } else if (token->kind == TEX_LABEL) {
        end_clause(cutter, token);
        if (clauses->len > 0)
            tex_clause(cutter->converter, clauses->len - 1)->label = token->text;
    } else if (cutter->depth == 0 &&
               (token->kind == TEX_WORD ? !tex_is(token, "or not") : tex_is(token, ", ; . :"))) {
        end_clause(cutter, token);
    } else {
        keep(cutter, token);
    }
    return token;
}

/* Whether `left`, without its braces, is as `pattern` has it. There X stands for any name, which is
 * then the subject, and "(t)" may follow where there is a T. */
static bool matches(TexClause *clause, const char *pattern)
{
    g_auto(GStrv) parts = g_strsplit(pattern, " ", -1);
    TexSpan left = clause->left;
    const TexToken *subject = NULL;
    for (char **part = parts;; part++) {
        while (tex_accept(&left, "{ }"))
            continue;
        if (*part == NULL)
            break;
        if (g_str_equal(*part, "T")) {
            if (tex_accept(&left, "(") && !(tex_accept(&left, "t") && tex_accept(&left, ")")))
                return false;
        } else if (g_str_equal(*part, "X") && left.at < left.end && left.at->kind == TEX_NAME) {
            subject = left.at++;
        } else if (!tex_accept(&left, *part)) {
            return false;
        }
    }
    if (left.at == left.end)
        clause->subject = subject;
    return left.at == left.end;
}

/* Takes a final ^+, ^{+}, + or +0 off the instant of a jump. */
static bool strip_plus(TexSpan *instant)
{
    TexSpan rest = *instant;
    const size_t n = tex_length(rest);
    if (n > 2 && tex_is(rest.end - 1, "} 0") && tex_is(rest.end - 2, "+"))
        rest.end--;
    if (n < 2 || !tex_is(--rest.end, "+"))
        return false;
    while (rest.end > rest.at && tex_is(rest.end - 1, "{ ^"))
        rest.end--;
    *instant = rest;
    return true;
}

static TexClauseKind classify_jump(TexClause *clause)
{
    TexSpan left = clause->left;
    const bool has_delta = tex_accept(&left, "Delta");
    if (left.at == left.end || left.at->kind != TEX_NAME)
        return TEX_OTHER;
    clause->subject = left.at++;
    tex_take_bracketed(&left, &clause->instant);
    const bool has_plus = strip_plus(&clause->instant);
    return left.at < left.end ? TEX_OTHER
           : has_delta        ? TEX_INCREMENT
           : has_plus         ? TEX_RESET
                              : TEX_OTHER;
}

static bool has_derivative_or_increment(TexSpan left)
{
    bool found = tex_length(left) > 1 && tex_is(left.at, "Delta") && left.at[1].kind == TEX_NAME;
    for (const TexToken *token = left.at; token < left.end && !found; token++)
        found = tex_is(token, "\\dot \\ddot") ||
                (tex_is(token, "{ /") && tex_is(token + 1, "d") && tex_is(token + 2, "t"));
    return found;
}

static TexClauseKind classify(TexClause *clause)
{
    static const struct {
        const char *pattern;
        TexClauseKind kind;
    } forms[] = {
        {"\\frac d X T d t", TEX_RATE},
        {"\\frac d d t X T", TEX_RATE},
        {"d X T / d t", TEX_RATE},
        {"\\dot X T", TEX_RATE},
        {"X ' T", TEX_RATE},
        {"X ( 0 )", TEX_START},
        {"X ( 0 ^ + )", TEX_START},
        {"X ^ + T", TEX_RESET},
    };
    if (!tex_is(clause->left.end, "="))
        return TEX_OTHER;
    for (size_t i = 0; i < G_N_ELEMENTS(forms) && tex_length(clause->left) <= MAX_LEFT_SIDE; i++) {
        if (matches(clause, forms[i].pattern))
            return forms[i].kind;
    }
    const TexClauseKind kind = classify_jump(clause);
    return kind == TEX_OTHER && has_derivative_or_increment(clause->left) ? TEX_UNREAD : kind;
}

void tex_cut_clauses(TexConverter *converter)
{
    g_autoptr(GArray) starts = g_array_new(false, false, sizeof(size_t));
    Cutter cutter = {.converter = converter, .starts = starts};
    const TexToken *tokens = (const TexToken *)(void *)converter->tokens->data;
    for (size_t i = 0; i < converter->tokens->len; i++)
        i = (size_t)(cut_at(&cutter, &tokens[i]) - tokens);

    /* The tokens have stopped moving, so the clauses can point at them. */
    for (size_t i = 0; i < converter->clauses->len; i++) {
        TexClause *clause = tex_clause(converter, i);
        TexSpan all = {
            &g_array_index(converter->clause_tokens, TexToken, g_array_index(starts, size_t, i))};
        for (all.end = all.at; all.end->kind != TEX_STOP;)
            all.end++;
        TexSpan rest = all, inside;
        if (tex_take_bracketed(&rest, &inside) && rest.at == rest.end)
            all = inside; /* a condition in brackets */
        clause->all = clause->right = all;
        clause->left = tex_take_until(&clause->right, TEX_RELATIONS);
        clause->kind = classify(clause);
    }
}
