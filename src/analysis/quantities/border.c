/* Marching squares. An edge is numbered by its first vertex and its axis. Where two opposite
 * corners of a cell are inside, they are taken to be joined. */
#include "analysis/quantities/border.h"

#include <glib.h>

typedef struct {
    const SalBorderGrid *grid;
    uint32_t *next; /* the edge that the border goes on to, plus one */
    bool *is_entered;
} Links;

/* Going anticlockwise round the cell, the border leads from each edge that leaves the inside to the
 * next edge that enters it. */
static void link_cell(const Links *links, size_t vertex)
{
    const size_t n_rows = links->grid->counts[1];
    const uint8_t *first = links->grid->sides + vertex;
    const size_t edges[] = {2 * vertex, 2 * (vertex + n_rows) + 1, 2 * vertex + 2, 2 * vertex + 1};
    const uint8_t sides[] = {first[0], first[n_rows], first[n_rows + 1], first[1]};
    if ((sides[0] | sides[1] | sides[2] | sides[3]) != SAL_INSIDE)
        return;
    for (size_t k = 0; k < 4; k++) {
        if (sides[k] == SAL_OUTSIDE || sides[(k + 1) % 4] == SAL_INSIDE)
            continue;
        size_t to = k + 1;
        while (sides[(to + 1) % 4] == SAL_OUTSIDE)
            to++;
        links->next[edges[k]] = edges[to % 4] + 1;
        links->is_entered[edges[to % 4]] = true;
    }
}

static void follow(const Links *links, size_t edge, SalCurves *curves)
{
    const SalBorderGrid *grid = links->grid;
    g_autoptr(GArray) points = g_array_new(false, false, sizeof(SalPlanePoint));
    for (size_t next = edge + 1; next != 0; links->next[edge] = 0) {
        edge = next - 1;
        const size_t at[2] = {edge / 2 / grid->counts[1], edge / 2 % grid->counts[1]};
        const SalPlanePoint point = grid->cross(grid->data, at, edge % 2);
        g_array_append_val(points, point);
        next = links->next[edge];
    }
    sal_curves_add(curves, &g_array_index(points, SalPlanePoint, 0), points->len);
}

void sal_border_trace(const SalBorderGrid *grid, SalCurves *curves)
{
    const size_t n_edges = 2 * grid->counts[0] * grid->counts[1];
    g_autofree uint32_t *next = g_new0(uint32_t, n_edges);
    g_autofree bool *is_entered = g_new0(bool, n_edges);
    const Links links = {grid, next, is_entered};
    for (size_t i = 0; i + 1 < grid->counts[0]; i++)
        for (size_t j = 0; j + 1 < grid->counts[1]; j++)
            link_cell(&links, i * grid->counts[1] + j);

    /* Open branches first, so that each is followed from its beginning. */
    for (int closed = 0; closed < 2; closed++)
        for (size_t edge = 0; edge < n_edges; edge++)
            if (next[edge] != 0 && (closed || !is_entered[edge]))
                follow(&links, edge, curves);
}
