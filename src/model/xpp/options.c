/* The @ options, and the sets that can hold them too. XPPAUT knows an option by its beginning.
 * Those not named here choose a numerical method or an appearance, and stay as comments. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

static void read_number(XppConverter *converter, XppOptions *options, XppText name, XppText value)
{
    const struct {
        const char *prefix;
        double *number;
    } numbers[] = {
        {"total", &options->total},      {"t0", &options->t0},
        {"trans", &options->transient},  {"delay", &options->longest_delay},
        {"xlo", &options->window[0].lo}, {"xhi", &options->window[0].hi},
        {"ylo", &options->window[1].lo}, {"yhi", &options->window[1].hi},
        {"xmin", &options->box[0].lo},   {"xmax", &options->box[0].hi},
        {"ymin", &options->box[1].lo},   {"ymax", &options->box[1].hi},
        {"zmin", &options->box[2].lo},   {"zmax", &options->box[2].hi},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        if (xpp_starts_with(name, numbers[i].prefix) && xpp_length(value) > 0)
            *numbers[i].number = xpp_read_number(converter, value);
    }
}

/* XPPAUT knows a method by its first letter, and takes one that it does not know for `discrete`. */
static void check_method(XppConverter *converter, XppText name, XppText value)
{
    if (xpp_starts_with(value, "d"))
        xpp_fail(converter, name, _("“meth=discrete” (a map, in discrete time) is not supported"));
    else if (xpp_length(value) > 0 && strchr("emragvbqsc582y", g_ascii_tolower(*value.at)) == NULL)
        xpp_fail(converter, value, _("XPPAUT has no method “%s”, and would run this file as a map"),
                 xpp_string(converter, value));
}

static void read_option(XppConverter *converter, XppOptions *options, XppText name, XppText value)
{
    const char *const axes[][2] = {{"xp", "xplot"}, {"yp", "yplot"}, {"zp", "zplot"}};
    for (size_t i = 0; i < G_N_ELEMENTS(axes); i++) {
        if (xpp_is(name, axes[i][0]) || xpp_is(name, axes[i][1]))
            options->axes[i] = value;
    }
    read_number(converter, options, name, value);
    if (xpp_is(name, "dt"))
        options->is_reversed = xpp_read_number(converter, value) < 0;
    else if (xpp_starts_with(name, "axes"))
        options->is_3d = xpp_starts_with(value, "3");
    else if (xpp_starts_with(name, "meth"))
        check_method(converter, name, value);
    if (options->total <= 0)
        xpp_fail(converter, value, _("“total” must be positive"));
}

void xpp_read_options(XppConverter *converter, XppStatement *statement)
{
    XppText list = statement->actions, name, value;
    while (xpp_take_pair(converter, &list, &name, &value))
        read_option(converter, &converter->options, name, value);
}

void xpp_write_option_notes(XppConverter *converter)
{
    XppText list = converter->current->actions, name, value;
    while (xpp_take_pair(converter, &list, &name, &value)) {
        if (xpp_starts_with(name, "fold"))
            xpp_emit_note(converter,
                          _("%s is not folded onto a circle; nor is it by “xppaut -silent”."),
                          xpp_string(converter, value));
    }
}

/* The variable on an axis, or NULL for the time or an auxiliary quantity. */
static XppSymbol *find_axis(XppConverter *converter, const XppOptions *options, size_t axis)
{
    if (axis > 0 && xpp_length(options->axes[axis]) == 0)
        return converter->variables->pdata[0];
    XppSymbol *symbol = xpp_find(converter, options->axes[axis]);
    return symbol != NULL && symbol->kind == XPP_VARIABLE ? symbol : NULL;
}

/* An end that the file leaves out is XPPAUT's default. */
void xpp_choose_ranges(XppConverter *converter)
{
    const XppOptions *options = &converter->options;
    const SalRange defaults[] = {{0, 20}, {-1, 1}}, box = {-12, 12};
    for (size_t axis = 0; axis < (options->is_3d ? 3 : 2); axis++) {
        XppSymbol *variable = find_axis(converter, options, axis);
        const SalRange given = options->is_3d ? options->box[axis] : options->window[axis];
        const SalRange usual = options->is_3d ? box : defaults[axis];
        if (variable != NULL && !(isnan(given.lo) && isnan(given.hi)))
            variable->range = (SalRange){isnan(given.lo) ? usual.lo : given.lo,
                                         isnan(given.hi) ? usual.hi : given.hi};
    }
}

/* The `axes` setting, or NULL unless the options name different variables. */
static const char *print_axes(XppConverter *converter, const XppOptions *options, bool *is_3d)
{
    const XppSymbol *x = find_axis(converter, options, 0), *y = find_axis(converter, options, 1);
    const XppSymbol *z = find_axis(converter, options, 2);
    if (x == NULL || y == NULL || x == y)
        return NULL;
    *is_3d = options->is_3d && z != NULL && z != x && z != y;
    char *text = g_strdup_printf("axes %s, %s%s%s", x->name, y->name, *is_3d ? ", " : "",
                                 *is_3d ? z->name : "");
    g_ptr_array_add(converter->memory, text);
    return text;
}

static const char *print_number(XppConverter *converter, double value)
{
    return xpp_print(converter, xpp_number(converter, value));
}

void xpp_write_settings(XppConverter *converter)
{
    const XppOptions *options = &converter->options;
    if (options->is_reversed)
        xpp_emit_note(converter, _("Time is reversed, since dt is negative: XPPAUT's t is %s - t."),
                      print_number(converter, options->t0));
    else if (options->t0 != 0)
        xpp_emit_note(converter, _("Runs start at t = 0: XPPAUT's t is %s + t."),
                      print_number(converter, options->t0));
    xpp_emit(converter, "time %s", print_number(converter, options->total));

    const double transient = options->transient - options->t0;
    if (options->transient > 0 && !options->is_reversed && transient > 0 &&
        transient < options->total)
        xpp_emit(converter, "transient %s", print_number(converter, transient));

    bool is_3d = false;
    const char *axes = print_axes(converter, options, &is_3d);
    const XppSymbol *shown = find_axis(converter, options, 1);
    if (axes != NULL)
        xpp_emit(converter, "%s", axes);
    else if (shown != NULL && xpp_length(options->axes[1]) > 0)
        xpp_emit(converter, "series %s", shown->name);
    if (is_3d)
        xpp_emit(converter, "view phase3d");
}

/* False if `name` is not something that a set gives a value to. */
static bool add_assignment(XppConverter *converter, GPtrArray *order, GHashTable *values,
                           XppText name, XppText value)
{
    XppSymbol *symbol = xpp_find(converter, name);
    if (symbol == NULL || (symbol->kind != XPP_PARAMETER && symbol->kind != XPP_VARIABLE))
        return false;
    const double number = xpp_read_number(converter, value);
    if (symbol->is_frozen && number != symbol->value)
        xpp_fail(converter, name,
                 _("a set that changes “%s”, which a sum or a shift counts with, is not supported"),
                 symbol->name);
    if (!symbol->is_frozen &&
        g_hash_table_insert(values, symbol, (void *)print_number(converter, number)))
        g_ptr_array_add(order, symbol);
    return true;
}

static void append_settings(XppConverter *converter, GString *text, const XppOptions *options)
{
    const XppOptions *usual = &converter->options;
    bool is_3d = false;
    const bool has_axes = memcmp(options->axes, usual->axes, sizeof options->axes) != 0;
    const char *axes = has_axes ? print_axes(converter, options, &is_3d) : NULL;
    const bool has_span = options->total != usual->total;
    if (axes == NULL && !has_span)
        return;
    g_string_append(text, " { ");
    if (has_span)
        g_string_append_printf(text, "span %s%s", print_number(converter, options->total),
                               axes != NULL ? "; " : "");
    g_string_append_printf(text, "%s }", axes != NULL ? axes : "");
}

void xpp_write_set(XppConverter *converter)
{
    const XppStatement *set = converter->current;
    g_autoptr(GPtrArray) order = g_ptr_array_new();
    g_autoptr(GHashTable) values = g_hash_table_new(NULL, NULL);
    XppOptions options = converter->options;
    XppText list = set->actions, name, value;
    bool has_options = false;
    while (xpp_take_pair(converter, &list, &name, &value)) {
        if (!add_assignment(converter, order, values, name, value)) {
            read_option(converter, &options, name, value);
            has_options = true;
        }
    }
    if (options.t0 != converter->options.t0 ||
        options.is_reversed != converter->options.is_reversed) {
        xpp_emit_note(converter,
                      _("The set %s is left out: a scenario cannot move t0 or reverse time."),
                      xpp_string(converter, set->name));
        xpp_emit_comment(converter, set->line);
        return;
    }
    if (has_options)
        xpp_emit_comment(converter, set->line);

    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < order->len; i++) {
        const XppSymbol *symbol = order->pdata[i];
        g_string_append_printf(text, "%s%s = %s", i > 0 ? ", " : ": ", symbol->name,
                               (const char *)g_hash_table_lookup(values, symbol));
    }
    append_settings(converter, text, &options);
    xpp_emit(converter, "scenario %s%s",
             xpp_fresh_scenario_name(converter, xpp_string(converter, set->name)), text->str);
}
