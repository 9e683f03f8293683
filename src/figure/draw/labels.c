#include "figure/draw/labels.h"

#include <math.h>

#define LABEL_SIZE 1.04 /* in ems */
#define REMARK_SIZE 0.92
#define MAX_LABELS 200
#define PATH_SPOTS 40

/* Costs. A cell of the grid that a line passes through costs 1. */
#define MARK_COST 12
#define NEARBY_SHARE 0.18 /* of the ink just around a label, which might be taken for its curve */
#define LEADER_COST 11
#define STAY_BONUS 3.5

typedef struct {
    SalPixel corner;
    double cost;
    bool has_leader;
    SalPixel anchor; /* where the leader points */
} Spot;

typedef struct {
    const SalText *text;
    unsigned id;
    SalColour colour;
    SalRect area;
    double clearance; /* around an anchor */
    GArray *spots;
    SalRect box; /* once it is placed */
} Label;

static void label_free(void *data)
{
    g_array_unref(((Label *)data)->spots);
    g_free(data);
}

GHashTable *sal_label_memory_new(void)
{
    return g_hash_table_new(NULL, NULL);
}

/* NULL if there is to be no label. */
static Label *add_label(SalSheet *sheet, SalRect area, const char *markup, SalColour colour,
                        double size, int max_lines)
{
    const double em = sheet->ink.em;
    if (sheet->typesetter == NULL || markup[0] == '\0' || sheet->labels->len >= MAX_LABELS ||
        area.width < em)
        return NULL;
    const Label label = {
        .text = sal_typesetter_fit(sheet->typesetter, markup, size * em,
                                   fmax(area.width - em, max_lines > 1 ? 5 * em : em), max_lines),
        .id = g_str_hash(markup),
        .colour = sal_ink_legible(&sheet->ink, colour),
        .area = area,
        .spots = g_array_new(FALSE, FALSE, sizeof(Spot)),
    };
    g_ptr_array_set_free_func(sheet->labels, label_free);
    g_ptr_array_add(sheet->labels, g_memdup2(&label, sizeof label));
    return sheet->labels->pdata[sheet->labels->len - 1];
}

static void add_centred(Label *label, SalPixel centre, double cost, bool has_leader)
{
    const Spot spot = {
        {centre.x - label->text->width / 2, centre.y - label->text->height / 2}, cost, has_leader};
    g_array_append_val(label->spots, spot);
}

static SalRect ink_box(const SalText *text, SalPixel corner)
{
    return (SalRect){corner.x, corner.y - text->above, text->width,
                     text->above + text->height + text->below};
}

/* A spot whose ink is `gap` from `at` in the direction `way`. */
static void add_beside(Label *label, SalPixel at, SalPixel way, double gap, double cost,
                       bool has_leader)
{
    const SalText *text = label->text;
    const SalRect box = ink_box(text, (SalPixel){0, 0});
    const double across = CLAMP(2 * way.x, -1, 1), down = CLAMP(2 * way.y, -1, 1);
    add_centred(
        label,
        (SalPixel){at.x + gap * way.x + across * box.width / 2,
                   at.y + gap * way.y + down * box.height / 2 + (text->above - text->below) / 2},
        cost, has_leader);
    g_array_index(label->spots, Spot, label->spots->len - 1).anchor = at;
}

/* Spots in rings about a point, from `first_ring` outward. Those from ring 2 on have a leader. */
static void add_rings(const SalSheet *sheet, Label *label, SalPixel at, double radius,
                      int first_ring)
{
    const double em = sheet->ink.em;
    label->clearance = radius * sheet->ink.weight + 0.1 * em;
    for (int ring = first_ring; ring < 4; ring++) {
        static const double gaps[] = {0.12, 0.4, 1.3, 2.4};
        for (int i = 0; i < 16; i++) {
            /* Up and to the right is the cartographer's first choice. */
            const double angle = -G_PI_4 + i * G_PI / 8;
            const double cost = 0.6 * (1 - cos(angle + G_PI_4)) + 0.3 * (i % 2) + 2.0 * ring;
            add_beside(label, at, (SalPixel){cos(angle), sin(angle)},
                       label->clearance + gaps[ring] * em, cost + (ring > 1 ? LEADER_COST : 0),
                       ring > 1);
        }
    }
}

void sal_label_point(SalSheet *sheet, SalRect area, const char *markup, SalColour colour,
                     SalPixel at, double radius)
{
    Label *label = add_label(sheet, area, markup, colour, LABEL_SIZE, 1);
    if (label != NULL)
        add_rings(sheet, label, at, radius, 0);
}

void sal_label_path(SalSheet *sheet, SalRect area, const char *markup, SalColour colour,
                    const SalPath *path, double share)
{
    const double length = sal_path_length(path, 0, path->vertices->len);
    Label *label = length > 0 ? add_label(sheet, area, markup, colour, LABEL_SIZE, 1) : NULL;
    for (int i = 0; label != NULL && i < PATH_SPOTS; i++) {
        const double along = (i + 0.5) / PATH_SPOTS;
        SalPixel way;
        const SalPixel at = sal_path_walk(path, 0, along * length, &way);
        for (int side = -1; side <= 1; side += 2) {
            const SalPixel normal = {side * way.y, -side * way.x};
            add_beside(label, at, normal, 0.36 * sheet->ink.em,
                       5 * fabs(along - share) + 0.3 * (normal.y - 0.5 * normal.x), false);
        }
    }
}

void sal_label_area(SalSheet *sheet, SalRect area, SalRect box, const char *markup,
                    SalColour colour, SalPixel at)
{
    Label *label = add_label(sheet, area, markup, colour, REMARK_SIZE, 3);
    const double step = 0.8 * sheet->ink.em;
    if (label == NULL)
        return;
    if (box.width < label->text->width + 0.3 * step || box.height < label->text->height) {
        const bool is_tall = box.height > box.width;
        for (int i = -2; i <= 2; i++) {
            const SalPixel anchor = {at.x + (is_tall ? 0 : i * box.width / 6),
                                     at.y + (is_tall ? i * box.height / 6 : 0)};
            if (sal_rect_has(box, anchor))
                add_rings(sheet, label, anchor, 0, 2);
        }
        return;
    }
    for (int row = -6; row <= 6; row++)
        for (int column = -2; column <= 2; column++) {
            const SalPixel centre = {at.x + column * step, at.y + row * step};
            if (sal_rect_has(box, centre))
                add_centred(label, centre, 2 * abs(column) + 0.7 * abs(row), false);
        }
}

void sal_label_remark(SalSheet *sheet, SalRect area, const char *text, SalColour colour)
{
    g_autofree char *markup = g_markup_escape_text(text, -1);
    const int max_lines = (int)CLAMP(area.height / (2.5 * sheet->ink.em), 1, 4);
    Label *label = add_label(sheet, area, markup, colour, REMARK_SIZE, max_lines);
    if (label == NULL)
        return;
    const SalRect inner = sal_rect_grow(area, -0.45 * sheet->ink.em);
    const SalText *set = label->text;
    for (int row = 0; row < 5; row++)
        for (int column = 0; column < 3; column++) {
            static const double downs[] = {0, 1, 0.2, 0.8, 0.5};
            const double room = inner.height - set->height - set->below;
            const Spot spot = {
                {inner.x + column * (inner.width - set->width) / 2, inner.y + downs[row] * room},
                8.0 * row + column};
            g_array_append_val(label->spots, spot);
        }
}

/* How much ink lies in each small square of the sheet. */
typedef struct {
    uint8_t *cells;
    int columns, rows;
    SalPixel origin;
    double per_unit;
} Grid;

static void blot(Grid *grid, SalPixel at, uint8_t cost)
{
    const double x = (at.x - grid->origin.x) * grid->per_unit;
    const double y = (at.y - grid->origin.y) * grid->per_unit;
    if (x >= 0 && y >= 0 && x < grid->columns && y < grid->rows) {
        uint8_t *cell = &grid->cells[(size_t)y * grid->columns + (size_t)x];
        *cell = MAX(*cell, cost);
    }
}

static void blot_path(Grid *grid, const SalPath *path, bool is_joined, uint8_t cost)
{
    for (size_t i = 0; i < path->vertices->len; i++) {
        const SalVertex *vertex = sal_path_vertex(path, i);
        const SalPixel from = is_joined && !vertex->is_first ? vertex[-1].at : vertex->at;
        const int n_steps = 1 + (int)(sal_pixel_distance(from, vertex->at) * grid->per_unit);
        for (int k = 0; k <= n_steps; k++)
            blot(grid, sal_pixel_mix(from, vertex->at, (double)k / n_steps), cost);
    }
}

static void blot_item(Grid *grid, const SalSheet *sheet, const SalSheetItem *item)
{
    if (item->depth == SAL_DEPTH_GROUND)
        return;
    if (item->kind == SAL_ITEM_MARK) {
        const double reach = 0.7 * item->mark.radius * sheet->ink.weight;
        for (int i = 0; i < 9; i++) {
            const int column = i % 3 - 1, row = i / 3 - 1;
            blot(grid, (SalPixel){item->rect.x + column * reach, item->rect.y + row * reach},
                 MARK_COST);
        }
    } else if (item->path != NULL && item->kind != SAL_ITEM_FIELD) {
        const bool is_heavy = item->kind == SAL_ITEM_FILL || item->pen.width >= 1.5;
        blot_path(grid, item->path, item->kind != SAL_ITEM_DOTS, is_heavy ? 3 : 2);
    }
}

static double measure_ink(const Grid *grid, SalRect rect)
{
    const double x = (rect.x - grid->origin.x) * grid->per_unit;
    const double y = (rect.y - grid->origin.y) * grid->per_unit;
    const int right = MIN((int)(x + rect.width * grid->per_unit), grid->columns - 1);
    const int bottom = MIN((int)(y + rect.height * grid->per_unit), grid->rows - 1);
    unsigned sum = 0;
    for (int row = MAX((int)y, 0); row <= bottom; row++)
        for (int column = MAX((int)x, 0); column <= right; column++)
            sum += grid->cells[(size_t)row * grid->columns + column];
    return sum / 2.0;
}

static bool is_free(const SalSheet *sheet, const Label *label, SalRect box, const GArray *taken)
{
    const SalRect inner = sal_rect_grow(label->area, -0.12 * sheet->ink.em);
    if (!sal_rect_has(inner, (SalPixel){box.x, box.y}) ||
        !sal_rect_has(inner, (SalPixel){box.x + box.width, box.y + box.height}))
        return false;
    box = sal_rect_grow(box, 0.2 * sheet->ink.em);
    box.x -= 0.2 * sheet->ink.em;
    box.width += 0.4 * sheet->ink.em;
    for (size_t i = 0; i < taken->len; i++)
        if (sal_rects_meet(box, g_array_index(taken, SalRect, i)))
            return false;
    return true;
}

/* The index of the best spot, or -1. */
static int choose_spot(const SalSheet *sheet, const Label *label, const Grid *grid,
                       const GArray *taken, int last)
{
    int best = -1;
    double least = INFINITY;
    for (int i = 0; i < (int)label->spots->len; i++) {
        const Spot *spot = &g_array_index(label->spots, Spot, i);
        const SalRect box = ink_box(label->text, spot->corner);
        double cost = spot->cost - (i == last ? STAY_BONUS : 0);
        if (cost >= least || !is_free(sheet, label, box, taken))
            continue;
        cost += measure_ink(grid, box) +
                NEARBY_SHARE * measure_ink(grid, sal_rect_grow(box, 0.5 * sheet->ink.em));
        for (int k = 1; k < 6 && spot->has_leader; k++) {
            const SalPixel centre = {box.x + box.width / 2, box.y + box.height / 2};
            const SalPixel at = sal_pixel_mix(spot->anchor, centre, 0.15 + 0.12 * k);
            cost += 2 * measure_ink(grid, (SalRect){at.x, at.y});
        }
        if (cost < least) {
            least = cost;
            best = i;
        }
    }
    return best;
}

static void draw_leader(SalSheet *sheet, const Label *label, SalPixel anchor, SalRect box)
{
    box = sal_rect_grow(box, 0.1 * sheet->ink.em);
    const SalPixel to = {CLAMP(anchor.x, box.x, box.x + box.width),
                         CLAMP(anchor.y, box.y, box.y + box.height)};
    const double share = label->clearance / sal_pixel_distance(anchor, to);
    sal_sheet_line(sheet, SAL_DEPTH_MARKS, (SalPen){sheet->ink.text, 0.6}, label->area,
                   sal_pixel_mix(anchor, to, share), to);
}

void sal_labels_place(SalSheet *sheet, GHashTable *memory)
{
    if (sheet->labels->len == 0)
        return;
    const SalRect bounds = sheet->device.bounds;
    Grid grid = {.origin = {bounds.x, bounds.y},
                 .per_unit = fmin(5 / sheet->ink.em, 1000 / fmax(bounds.width, bounds.height))};
    grid.columns = 1 + (int)(bounds.width * grid.per_unit);
    grid.rows = 1 + (int)(bounds.height * grid.per_unit);
    g_autofree uint8_t *cells = grid.cells = g_malloc0((size_t)grid.columns * grid.rows);
    g_autoptr(GArray) taken = g_array_new(FALSE, FALSE, sizeof(SalRect));
    g_array_append_vals(taken, sheet->reserved->data, sheet->reserved->len);
    bool has_image = sheet->is_overlay;
    for (size_t i = 0; i < sheet->items->len; i++) {
        const SalSheetItem *item = &g_array_index(sheet->items, SalSheetItem, i);
        blot_item(&grid, sheet, item);
        has_image |= item->kind == SAL_ITEM_IMAGE && item->has_halo;
        if (item->kind == SAL_ITEM_TEXT)
            g_array_append_val(taken, item->rect);
    }
    if (memory != NULL && g_hash_table_size(memory) > MAX_LABELS)
        g_hash_table_remove_all(memory);

    for (size_t i = 0; i < sheet->labels->len; i++) {
        Label *label = sheet->labels->pdata[i];
        void *id = GUINT_TO_POINTER(label->id);
        const int last = memory != NULL ? GPOINTER_TO_INT(g_hash_table_lookup(memory, id)) - 1 : -1;
        const int best = choose_spot(sheet, label, &grid, taken, last);
        if (best < 0)
            continue;
        if (memory != NULL)
            g_hash_table_insert(memory, id, GINT_TO_POINTER(best + 1));
        const Spot *spot = &g_array_index(label->spots, Spot, best);
        const SalRect box = ink_box(label->text, spot->corner);
        label->box = box;
        g_array_append_val(taken, box);
        if (spot->has_leader)
            draw_leader(sheet, label, spot->anchor, box);
        sal_sheet_text(sheet, label->text, label->colour, spot->corner, 0, 0);
        g_array_index(sheet->items, SalSheetItem, sheet->items->len - 1).has_halo =
            has_image || measure_ink(&grid, box) > 0;
    }
}

SalRect sal_labels_find(const SalSheet *sheet, const char *markup)
{
    const unsigned id = g_str_hash(markup);
    for (size_t i = 0; i < sheet->labels->len; i++) {
        const Label *label = sheet->labels->pdata[i];
        if (label->id == id)
            return label->box;
    }
    return (SalRect){0};
}
