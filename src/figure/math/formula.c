/* The layout of a whole system: a brace around the equations and the rules, each rule with a brace
 * of its own that says when it acts, and the definitions below. */
#include "figure/math/formula.h"

#include <glib/gi18n.h>
#include <math.h>

#include "figure/math/system.h"
#include "figure/math/typeset.h"

/* Nobody reads more than this on a screen, and it keeps the cost of typing in a large model low. */
#define MAX_TERMS 3000

/* The whole formula shrinks this far to fit. Beyond that, only the lines that need it do. */
#define MIN_SHRINK 0.82

#define BRACE_ROOM 0.75
#define NOTE_GAP 0.55
#define NOTE_SCALE 0.82
#define MARGIN 0.06

struct SalFormula {
    SalTypeCase *type;
    SalBox box;
    double size;
};

typedef struct {
    SalTypeCase *type;
    SalNotation *notation;
    const GArray *dynamics, *definitions; /* SalGroup; either may be NULL */
    const SalTerm *expression;
    bool may_squeeze;
} Page;

static SalBox squeeze(const Page *page, SalBox box, double room)
{
    return page->may_squeeze && box.width > room ? sal_box_scale(box, fmax(room, 1) / box.width)
                                                 : box;
}

static SalBox set_term(const Page *page, const SalTerm *term, double room)
{
    return squeeze(page, sal_typeset(page->type, term, room), room);
}

static SalEquation equation_at(const SalGroup *group, size_t index)
{
    return g_array_index(group->equations, SalEquation, index);
}

/* The width of the widest left side that is narrow enough to align the others with. */
static double find_column(const Page *page, const GArray *groups, double room)
{
    double column = 0;
    for (size_t g = 0; g < groups->len; g++) {
        const SalGroup *group = &g_array_index(groups, SalGroup, g);
        for (size_t i = 0; i < group->equations->len; i++) {
            SalBox left = sal_typeset(page->type, equation_at(group, i).left, INFINITY);
            column = left.width < room / 3 ? fmax(column, left.width) : column;
            sal_box_clear(&left);
        }
    }
    return column;
}

static SalBox set_equations(const Page *page, const SalGroup *group, double column, double room)
{
    SalBox lines = {0};
    for (size_t i = 0; i < group->equations->len; i++) {
        const SalBox left = set_term(page, equation_at(group, i).left, room / 2);
        SalBox line = {0};
        sal_box_put(&line, left, fmax(0, column - left.width), 0);
        sal_box_append(&line, 0.26, sal_box_text(page->type, "=", false));
        line.width += 0.26;
        sal_box_append(&line, 0, set_term(page, equation_at(group, i).right, room - line.width));
        sal_stack(&lines, line, 0, group->when != NULL ? 0.28 : 0.4);
    }
    return lines;
}

static SalBox set_note(const Page *page, const SalGroup *group, double room)
{
    SalBox note = set_term(page, group->when, room);
    if (group->label != NULL && *group->label != '\0') {
        const SalBox label = sal_box_text(page->type, group->label, false);
        const Page strict = {.may_squeeze = true};
        sal_stack(&note, squeeze(&strict, sal_box_scale(label, NOTE_SCALE), room), 0, 0.08);
    }
    return note;
}

static double middle_of(const SalBox *box)
{
    return (box->descent - box->ascent) / 2;
}

/* The note stands beside the equations if there is room, in two lines if need be, and else below.
 */
static SalBox set_group(const Page *page, const SalGroup *group, double column, double room)
{
    const bool has_brace = group->when != NULL && group->equations->len > 1;
    SalBox box = set_equations(page, group, column, room - (has_brace ? BRACE_ROOM : 0));
    if (group->when == NULL)
        return box;
    if (has_brace)
        sal_box_append(&box, 0.12, sal_box_fence(SAL_FENCE_CURLY, true, -box.ascent, box.descent));
    else
        sal_box_append(&box, 0, sal_box_text(page->type, ",", false));
    const double x = box.width + (has_brace ? NOTE_GAP / 2 : 1.5 * NOTE_GAP);
    const Page lenient = {page->type};
    SalBox note = set_note(&lenient, group, fmax(room - x, 5));
    if (x + note.width <= room && note.descent <= (has_brace ? box.descent : 0) + 1.4) {
        const double y = note.descent < 0.5 ? SAL_MATH_AXIS : -middle_of(&note);
        sal_box_put(&box, note, x, has_brace ? middle_of(&box) + y : 0);
        return box;
    }
    sal_box_clear(&note);
    note = set_note(page, group, room - column);
    sal_stack(&box, note, fmax(column, fmin(box.width, room) - note.width), 0.2);
    return box;
}

static SalBox set_groups(const Page *page, const GArray *groups, double room)
{
    const double column = find_column(page, groups, room);
    SalBox box = {0};
    for (size_t g = 0; g < groups->len; g++)
        sal_stack(&box, set_group(page, &g_array_index(groups, SalGroup, g), column, room), 0,
                  0.55);
    return box;
}

static SalBox set_page(const Page *page, double room)
{
    if (page->dynamics == NULL)
        return page->definitions != NULL ? set_groups(page, page->definitions, room)
                                         : set_term(page, page->expression, room);
    const bool has_brace =
        page->dynamics->len > 1 || g_array_index(page->dynamics, SalGroup, 0).equations->len > 1;
    const SalBox dynamics = set_groups(page, page->dynamics, room - (has_brace ? BRACE_ROOM : 0));
    SalBox box = {0};
    if (has_brace)
        box = sal_box_fence(SAL_FENCE_CURLY, false, -dynamics.ascent, dynamics.descent);
    sal_box_put(&box, dynamics, has_brace ? BRACE_ROOM : 0, 0);
    if (page->definitions->len > 0) {
        const SalBox where = sal_box_text(page->type, C_("in a formula", "where"), false);
        sal_stack(&box, sal_box_scale(where, 0.92), 0.1, 0.5);
        sal_stack(&box, set_groups(page, page->definitions, room - BRACE_ROOM), BRACE_ROOM, 0.15);
    }
    if (sal_notation_is_full(page->notation))
        sal_stack(&box, sal_box_text(page->type, "⋮", false), 2, 0.4);
    return box;
}

static SalFormula *new_formula(Page page, double size, double width)
{
    const double room = width > 0 ? fmax(width / size - 2 * MARGIN, 1) : INFINITY;
    SalFormula *formula = g_new(SalFormula, 1);
    formula->type = page.type = sal_type_case_new();
    SalBox box = set_page(&page, room);
    if (box.width > room) {
        const double wider = fmin(box.width, room / MIN_SHRINK) + 1e-6;
        page.may_squeeze = true;
        sal_box_clear(&box);
        box = set_page(&page, wider);
        box = squeeze(&page, box, room);
    }
    formula->box = (SalBox){0};
    sal_stack(&formula->box, box, MARGIN, 0);
    formula->box.width += MARGIN;
    formula->box.ascent += MARGIN;
    formula->box.descent += MARGIN;
    formula->size = size;
    return formula;
}

SalFormula *sal_formula_new_system(const SalModel *model, double size, double width)
{
    g_autoptr(SalNotation) notation = sal_notation_new(model, MAX_TERMS);
    g_autoptr(GArray) dynamics = sal_groups_of_dynamics(notation, model);
    g_autoptr(GArray) definitions = sal_groups_of_definitions(notation, model, false);
    return new_formula((Page){NULL, notation, dynamics, definitions}, size, width);
}

SalFormula *sal_formula_new_expression(const SalModel *model, const SalSyntax *syntax, double size,
                                       double width)
{
    g_autoptr(SalNotation) notation = sal_notation_new(model, MAX_TERMS);
    return new_formula((Page){.expression = sal_term_of(notation, syntax, SAL_SYNTAX_OR)}, size,
                       width);
}

SalFormula *sal_formula_new_definitions(const SalModel *model, const SalSyntax *syntax, double size,
                                        double width)
{
    g_autoptr(SalNotation) notation = sal_notation_new(model, MAX_TERMS);
    g_autoptr(GArray) definitions = sal_groups_used_by(notation, model, syntax);
    return definitions->len > 0 ? new_formula((Page){.definitions = definitions}, size, width)
                                : NULL;
}

void sal_formula_free(SalFormula *formula)
{
    if (formula == NULL)
        return;
    sal_box_clear(&formula->box);
    sal_type_case_free(formula->type);
    g_free(formula);
}

double sal_formula_width(const SalFormula *formula)
{
    return formula->size * formula->box.width;
}

double sal_formula_height(const SalFormula *formula)
{
    return formula->size * (formula->box.ascent + formula->box.descent);
}

double sal_formula_baseline(const SalFormula *formula)
{
    return formula->size * formula->box.ascent;
}

void sal_formula_draw(const SalFormula *formula, cairo_t *cr, double x, double y)
{
    cairo_save(cr);
    cairo_translate(cr, x, y + sal_formula_baseline(formula));
    cairo_scale(cr, formula->size, formula->size);
    sal_box_draw(&formula->box, cr);
    cairo_restore(cr);
}
