/* The shifts and spaces follow those of TeX for displayed mathematics. A term is first flattened
 * into pieces, brackets included, so that a line can end inside a long bracket. */
#include "figure/math/typeset.h"

#include <math.h>

#include "figure/math/spelling.h"

#define SCRIPT_SCALE 0.72
#define CONTINUATION_INDENT 0.5
#define TIMES_WIDTH 0.85

/* What it costs to end a line. Lines that are too long cost far more. */
#define COST_OF_LINE 10
#define COST_PER_BRACKET 30
#define COST_AFTER_BRACKET 10
#define COST_PER_EXCESS_EM 1000

typedef struct {
    SalBox box;
    double gap;     /* before it, unless it starts a line */
    double cost;    /* of starting a line with it; infinite if that is not allowed */
    bool is_factor; /* a line that starts with it needs a times sign */
} Piece;

typedef struct {
    SalTypeCase *type;
    GArray *pieces;
    double room;
    unsigned script_level, depth;
    double next_gap, next_cost; /* what the last piece asks of the one after it */
    bool is_at_start;           /* of the term or of a bracket */
} Line;

static void flatten(Line *line, const SalTerm *term);

static Line new_line(const Line *outer, double room)
{
    return (Line){outer->type,
                  g_array_new(FALSE, FALSE, sizeof(Piece)),
                  room,
                  outer->script_level,
                  .next_cost = INFINITY,
                  .is_at_start = true};
}

static Piece *piece_at(const Line *line, size_t index)
{
    return &g_array_index(line->pieces, Piece, index);
}

static void push(Line *line, SalBox box, SalRole role)
{
    static const struct {
        double before, after, cost_before, cost_after;
    } roles[] = {
        [SAL_ROLE_ORDINARY] = {0, 0, INFINITY, INFINITY},
        [SAL_ROLE_FUNCTION] = {0.17, 0, INFINITY, INFINITY},
        [SAL_ROLE_TIMES] = {0.17, 0.17, 12, INFINITY},
        [SAL_ROLE_PLUS] = {0.2, 0.2, 4, INFINITY},
        [SAL_ROLE_RELATION] = {0.26, 0.26, 3, INFINITY},
        [SAL_ROLE_WORD] = {0.4, 0.33, 0, INFINITY},
        [SAL_ROLE_COMMA] = {0, 0.3, INFINITY, 1},
    };
    const double tightness = line->script_level > 0 ? 0.2 : 1;
    const Piece piece = {
        box, line->is_at_start ? 0 : tightness * fmax(line->next_gap, roles[role].before),
        line->is_at_start
            ? INFINITY
            : fmin(line->next_cost, roles[role].cost_before) + COST_PER_BRACKET * line->depth,
        line->next_cost == COST_AFTER_BRACKET && role <= SAL_ROLE_FUNCTION};
    g_array_append_val(line->pieces, piece);
    line->next_gap = roles[role].after;
    line->next_cost = roles[role].cost_after;
    line->is_at_start = false;
}

double sal_stack(SalBox *column, SalBox line, double x, double gap)
{
    /* Every line is at least as tall as its type, so that plain lines are evenly spaced. */
    line.ascent = fmax(line.ascent, 0.72);
    line.descent = fmax(line.descent, 0.24);
    const double y = column->marks == NULL ? 0 : column->descent + gap + line.ascent;
    sal_box_put(column, line, x, y);
    return y;
}

/* Takes pieces `from` up to `to`. */
static SalBox join(const Line *line, size_t from, size_t to)
{
    SalBox box = {0};
    if (from < to && piece_at(line, from)->is_factor) {
        box = sal_box_text(line->type, "×", false);
        box.width = TIMES_WIDTH;
    }
    for (size_t i = from; i < to; i++)
        sal_box_append(&box, i == from ? 0 : piece_at(line, i)->gap, piece_at(line, i)->box);
    return box;
}

/* For each piece, the end of the line that would start with it, such that the whole costs least. */
static size_t *choose_breaks(const Line *line)
{
    const size_t n = line->pieces->len;
    size_t *ends = g_new0(size_t, n + 1);
    g_autofree double *costs = g_new0(double, n + 1);
    for (size_t i = n; i-- > 0;) {
        const double room = line->room - (i > 0 ? CONTINUATION_INDENT : 0);
        double width = (piece_at(line, i)->is_factor ? TIMES_WIDTH : 0) - piece_at(line, i)->gap;
        costs[i] = INFINITY;
        if (i > 0 && isinf(piece_at(line, i)->cost))
            continue;
        for (size_t end = i + 1; end <= n && (width <= room || isinf(costs[i])); end++) {
            width += piece_at(line, end - 1)->gap + piece_at(line, end - 1)->box.width;
            const double slack = isfinite(room) && room > 0 ? fmax(0, 1 - width / room) : 0;
            const double cost =
                COST_PER_EXCESS_EM * fmax(0, width - room) + 3 * slack * slack +
                (end < n ? COST_OF_LINE + piece_at(line, end)->cost + costs[end] : 0);
            if (cost < costs[i]) {
                costs[i] = cost;
                ends[i] = end;
            }
        }
    }
    return ends;
}

static SalBox set(const Line *outer, const SalTerm *term, double room)
{
    Line line = new_line(outer, room);
    flatten(&line, term);
    const size_t n = line.pieces->len;
    g_autofree size_t *ends = isfinite(room) ? choose_breaks(&line) : NULL;
    SalBox box = {0};
    if (ends == NULL || ends[0] == n)
        box = join(&line, 0, n);
    else
        for (size_t i = 0; i < n; i = ends[i])
            sal_stack(&box, join(&line, i, ends[i]), i > 0 ? CONTINUATION_INDENT : 0, 0.25);
    g_array_unref(line.pieces);
    return box;
}

static SalBox set_script(const Line *line, const SalTerm *term)
{
    Line inner = *line;
    inner.script_level++;
    return sal_box_scale(set(&inner, term, INFINITY),
                         line->script_level < 2 ? SCRIPT_SCALE + 0.06 * line->script_level : 1);
}

/* Takes the scripts, of which either may be empty. */
static void attach_scripts(SalBox *base, SalBox low, SalBox high)
{
    const bool has_low = low.marks != NULL, has_high = high.marks != NULL;
    const double end = base->width, tucked = end - base->slant;
    const double up = fmax(fmax(0.39, base->ascent - 0.33), high.descent + 0.12);
    double down = fmax(0.16, low.ascent - 0.38);
    if (has_low && has_high)
        down = fmax(fmax(down, 0.24), 0.14 + low.ascent + high.descent - up);
    if (has_low)
        sal_box_put(base, low, tucked + 0.01, down);
    if (has_high)
        sal_box_put(base, high, end + 0.015, -up);
    base->width += has_low || has_high ? 0.04 : 0;
    base->slant = has_low || has_high ? 0 : base->slant;
}

static SalBox set_name(const Line *line, const char *name, SalBox high)
{
    g_auto(SalSpelling) spelling = sal_spelling_of(name);
    SalBox box = sal_box_text(line->type, spelling.stem, sal_spelling_is_italic(spelling.stem));
    SalBox low = {0};
    if (*spelling.subscript != '\0')
        low = sal_box_text(line->type, spelling.subscript,
                           sal_spelling_is_italic(spelling.subscript));
    attach_scripts(&box, sal_box_scale(low, SCRIPT_SCALE), high);
    return box;
}

static SalBox set_fraction(const Line *line, const SalTerm *term)
{
    const SalBox top = set(line, sal_term_part(term, 0), INFINITY);
    const SalBox bottom = set(line, sal_term_part(term, 1), INFINITY);
    const double width = fmax(top.width, bottom.width) + 0.16, margin = 0.1, clearance = 0.15;
    SalBox box = {.width = width + 2 * margin};
    sal_box_put(&box, top, margin + (width - top.width) / 2,
                -fmax(0.6, SAL_MATH_AXIS + clearance + top.descent));
    sal_box_put(&box, bottom, margin + (width - bottom.width) / 2,
                fmax(0.62, clearance + bottom.ascent - SAL_MATH_AXIS));
    sal_box_put(&box, sal_box_rule(width), margin, -SAL_MATH_AXIS);
    return box;
}

/* Conditions stand in a column beside their values, or else at the right, below them if need be. */
static SalBox set_cases(const Line *line, const SalTerm *term)
{
    const double room = line->room - 2 - line->depth * 0.8, gutter = 0.9;
    const size_t n = term->parts->len;
    g_autofree SalBox *cells = g_new0(SalBox, n);
    double widths[2] = {0};
    for (size_t i = 0; i < n; i++) {
        cells[i] = set(line, sal_term_part(term, i), room - (i % 2 == 1 ? gutter : 0));
        widths[i % 2] = fmax(widths[i % 2], cells[i].width);
    }
    const bool is_table = widths[0] + gutter + widths[1] <= room;
    const double width = fmax(widths[0], widths[1] + gutter);
    SalBox rows = {0};
    for (size_t i = 0; i < n; i += 2) {
        const double x = is_table ? widths[0] + gutter : fmax(gutter, width - cells[i + 1].width);
        const bool is_beside = is_table || x >= cells[i].width + gutter;
        if (is_beside)
            sal_box_put(&cells[i], cells[i + 1], x, 0);
        sal_stack(&rows, cells[i], 0, 0.35);
        if (!is_beside)
            sal_stack(&rows, cells[i + 1], x, 0.15);
    }
    const double half = (rows.ascent + rows.descent) / 2;
    SalBox box = sal_box_fence(SAL_FENCE_CURLY, false, -SAL_MATH_AXIS - half - 0.05,
                               -SAL_MATH_AXIS + half + 0.05);
    sal_box_put(&box, rows, box.width + 0.12, rows.ascent - half - SAL_MATH_AXIS);
    box.width += 0.12;
    return box;
}

/* Round brackets of the usual size are the font's own, which suit its letters best. */
static SalBox set_fence(const Line *line, SalFence fence, bool closes, double reach)
{
    if (reach < 0.72 && fence == SAL_FENCE_ROUND)
        return sal_box_text(line->type, closes ? ")" : "(", false);
    reach = fmax(0.5, 0.96 * reach);
    return sal_box_fence(fence, closes, -SAL_MATH_AXIS - reach, -SAL_MATH_AXIS + reach);
}

static void flatten_fenced(Line *line, const SalTerm *term)
{
    const size_t open = line->pieces->len;
    push(line, (SalBox){0}, SAL_ROLE_ORDINARY);
    line->is_at_start = true;
    line->depth++;
    flatten(line, sal_term_part(term, 0));
    line->depth--;
    double reach = 0;
    for (size_t i = open + 1; i < line->pieces->len; i++) {
        const SalBox *box = &piece_at(line, i)->box;
        reach = fmax(reach, fmax(box->ascent - SAL_MATH_AXIS, box->descent + SAL_MATH_AXIS));
    }
    piece_at(line, open)->box = set_fence(line, term->fence, false, reach);
    line->next_cost = INFINITY;
    push(line, set_fence(line, term->fence, true, reach), SAL_ROLE_ORDINARY);

    line->next_cost = COST_AFTER_BRACKET;
}

/* A script hangs on the last piece of its base. */
static void flatten_scripted(Line *line, const SalTerm *term)
{
    const SalTerm *base = sal_term_part(term, 0);
    const SalBox script = set_script(line, sal_term_part(term, 1)), none = {0};
    const bool is_high = term->kind == SAL_TERM_POWER;
    if (is_high && base->kind == SAL_TERM_NAME) {
        push(line, set_name(line, base->text, script), SAL_ROLE_ORDINARY);
        return;
    }
    flatten(line, base);
    attach_scripts(&piece_at(line, line->pieces->len - 1)->box, is_high ? none : script,
                   is_high ? script : none);
}

static void flatten(Line *line, const SalTerm *term)
{
    switch (term->kind) {
    case SAL_TERM_ROW:
        for (size_t i = 0; i < term->parts->len; i++)
            flatten(line, sal_term_part(term, i));
        break;
    case SAL_TERM_SYMBOL:
        if (term->role == SAL_ROLE_COMMA || g_str_equal(term->latex, "/"))
            line->next_cost = INFINITY;
        push(line, sal_box_text(line->type, term->text, false), term->role);
        break;
    case SAL_TERM_NAME:
        push(line, set_name(line, term->text, (SalBox){0}), SAL_ROLE_ORDINARY);
        break;
    case SAL_TERM_FRACTION:
        push(line, set_fraction(line, term), SAL_ROLE_ORDINARY);
        break;
    case SAL_TERM_POWER:
    case SAL_TERM_INDEXED:
        flatten_scripted(line, term);
        break;
    case SAL_TERM_RADICAL:
        push(line, sal_box_radical(set(line, sal_term_part(term, 0), INFINITY)), SAL_ROLE_ORDINARY);
        break;
    case SAL_TERM_FENCED:
        flatten_fenced(line, term);
        break;
    case SAL_TERM_CASES:
        push(line, set_cases(line, term), SAL_ROLE_ORDINARY);
        break;
    }
}

SalBox sal_typeset(SalTypeCase *type, const SalTerm *term, double room)
{
    return set(&(Line){.type = type}, term, room);
}
