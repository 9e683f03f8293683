/* A part of a scene: one analysis, with the way from an exploration to its inputs.
 *
 * `specify` writes the inputs into a spec, most often the analysis's own structure. `compute` is
 * given that spec and cannot see the scene. The bytes of the spec are the key under which the
 * result is cached, so a result cannot depend on anything that its key leaves out. */
#pragma once

#include "scene/scene.h"

typedef struct SalSpec SalSpec;

/* Of two results under one key, that of the higher grade is the better. */
#define SAL_GRADE_DRAFT 1
#define SAL_GRADE_FINAL SIZE_MAX

/* What a part is computed with. None of it may change a final result. */
typedef struct {
    const SalModel *model;
    GCancellable *cancellable;
    unsigned n_threads;
    bool may_draft;    /* someone is waiting, so a quick result is welcome before the final one */
    const void *draft; /* the unfinished result so far, or NULL */

    /* In the findings stage, what this builder last made of the part for this model, at any values;
     * or NULL. A draft may start from it. */
    const void *last;

    /* The part lowers this if its result is a draft. It is then computed again: in the findings
     * stage if it is a part of the quick one, and else later in its own. */
    size_t grade;
} SalWork;

struct SalPart {
    SalStage stage; /* no earlier than those of the parts that it uses */

    /* Begins with SAL_SPEC_NEW. False if the part has no meaning for this scene. */
    bool (*specify)(SalSpec *spec, const SalScene *scene);

    /* `inputs` is the structure that `specify` filled in. NULL if there is nothing to show. */
    void *(*compute)(SalWork *work, const void *inputs);
    GDestroyNotify free;
};

/* ---- For `specify` ---- */

/* The structure of inputs, all zero. Set its members one by one: assigning a whole structure may
 * copy arbitrary padding, and then equal inputs have different keys. */
#define SAL_SPEC_NEW(spec, Type) ((Type *)sal_spec_begin(spec, sizeof(Type)))
void *sal_spec_begin(SalSpec *spec, size_t size);

/* Points `*member`, a pointer among the inputs, to a copy of `data`, which it also returns. */
void *sal_spec_copy(SalSpec *spec, const void *member, const void *data, size_t size);

/* The same for the scene's values, and for its parameters without the starts. */
SalValues *sal_spec_copy_values(SalSpec *spec, const SalValues **member);
void sal_spec_copy_parameters(SalSpec *spec, const double **member);

/* Adds another part to the scene. When `compute` is called, `*member` points to that part's result,
 * or is NULL if it has none. A result is no more final than those that it uses. */
void sal_spec_use(SalSpec *spec, const void *member, const SalPart *part);

/* Leaves a number out of the key: one that the analysis overwrites, or only starts looking from. */
void sal_spec_ignore(SalSpec *spec, const double *number);

/* Marks a number that seldom changes the result. While only such numbers and the parts that are
 * used change, the old result stands as a draft, and so stays on the screen until it is computed
 * again. */
void sal_spec_hint(SalSpec *spec, const double *number);

/* ---- For `compute` ---- */

/* Something that is compiled for a model and then serves many scenes, such as a finder. */
typedef struct {
    void *(*create)(const SalModel *model, const void *setting);
    GDestroyNotify free;
} SalTool;

/* The builder's own, made when it is first asked for with these bytes of `setting`. It lasts until
 * `compute` returns. */
void *sal_work_get_tool(SalWork *work, const SalTool *tool, const void *setting, size_t size);

/* Whether anyone would see what sal_work_show_draft() is given. */
bool sal_work_is_watched(const SalWork *work);

/* Shows an unfinished result, and takes it over. `fraction` of the part is done. */
void sal_work_show_draft(SalWork *work, void *draft, size_t grade, double fraction);
