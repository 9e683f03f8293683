/* Changes to a model's source that leave the rest of it alone. Private to this folder. */
#pragma once

#include "model/exploration.h"
#include "model/syntax.h"

/* Changes must not overlap. At one offset, insertions come first, in the order they were made. */
typedef struct SalEdits SalEdits;

SalEdits *sal_edits_new(const SalModel *model);

/* The changed text. Frees `edits`. */
char *sal_edits_finish(SalEdits *edits);

void sal_edits_replace(SalEdits *edits, size_t offset, size_t length, const char *text);
void sal_edits_set_number(SalEdits *edits, SalPlace place, double value);

/* Adds `text` on lines of its own. */
void sal_edits_add_after(SalEdits *edits, const SalStatement *statement, const char *text);

/* The same, after the last statement of `kind`, or as a paragraph at the
 * end if there is none. */
void sal_edits_add(SalEdits *edits, SalStatementKind kind, const char *text);

/* A statement as it is to be, and the one that it was, or NULL. */
typedef struct {
    char *text;
    const SalStatement *was;
} SalRevision;

GArray *sal_revisions_new(void); /* of SalRevision, which owns their texts */

/* Puts `revisions` in the places of the `old` statements, which are of `kind`, adding or removing
 * lines as needed. Comments stay, and as far as the order allows, with their statements. */
void sal_edits_revise(SalEdits *edits, SalStatementKind kind, const GPtrArray *old,
                      const GArray *revisions);

/* Appends NAME = VALUE between commas for each slot that is `wanted`, in lines of moderate length.
 */
void sal_append_values(GString *out, const SalModel *model, const SalValues *values,
                       const bool *wanted);

/* The text of a scenario or a step, with those values and then `settings` (strings, or NULL) added.
 * It must not set the values already. */
char *sal_statement_extend(const SalModel *model, const SalStatement *statement,
                           const SalValues *values, const bool *wanted, const GPtrArray *settings);

/* Appends the settings in braces, if there are any. */
void sal_append_settings(GString *out, const GPtrArray *settings);

/* What each step of the lesson shows, as SalExploration. */
GPtrArray *sal_lesson_explorations(const SalModel *model);

/* The text of `step`, added to so that it leads from `before` to what it once showed. */
char *sal_step_extend(const SalModel *model, const SalStatement *step, const SalExploration *before,
                      const SalExploration *wanted);
