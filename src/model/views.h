/* The table of views. Files and the command line name them, so the model knows their names; each is
 * defined in src/figure/views/, by the file of its name. */
#pragma once

/* X(NAME, name), in the order of the window's tabs. The first is the default. */
#define SAL_VIEWS(X)                                                                               \
    X(PHASE, phase)                                                                                \
    X(PHASE3D, phase3d)                                                                            \
    X(TIME, time)                                                                                  \
    X(SUCCESSOR, successor)                                                                        \
    X(COBWEB, cobweb)                                                                              \
    X(BRANCHES, branches)                                                                          \
    X(BIFURCATION, bifurcation)                                                                    \
    X(MAP, map)                                                                                    \
    X(QUANTITY, quantity)                                                                          \
    X(SENSITIVITY, sensitivity)

#define SAL_VIEW_ENUMERATOR(NAME, name) SAL_VIEW_##NAME,
typedef enum {
    SAL_VIEWS(SAL_VIEW_ENUMERATOR) SAL_N_VIEWS
} SalView;

#define SAL_DEFAULT_VIEW ((SalView)0)
#define SAL_VIEW_BIT(view) (1U << (view))
