/* Each caption of a lesson against what is computed for its step. A check asserts what the caption
 * claims in words, and says() its numbers in turn. None may be left over. */
#pragma once

#include "analysis/continuation/continuation.h"
#include "model/exploration.h"
#include "support/study.h"

typedef struct {
    const SalModel *model;
    const SalExploration *exploration;
    const Study *study; /* empty unless the lesson asks for it */
    const char *caption;
    GMatchInfo *number; /* the next in the caption */
} Step;

typedef struct {
    const char *model;
    size_t n_steps;
    void (*check)(const Step *step, size_t index);
    bool with_study;
} Lesson;

/* The caption's next number must be `value`, rounded to the digits that it prints. */
static inline void says(const Step *step, double value)
{
    g_assert_true(g_match_info_matches(step->number));
    g_autofree char *sign = g_match_info_fetch(step->number, 1);
    g_autofree char *digits = g_match_info_fetch(step->number, 2);
    const char *point = strchr(digits, '.');
    const double printed = g_ascii_strtod(digits, NULL) * (*sign != '\0' ? -1 : 1);
    const double half = point != NULL ? 0.5 * pow(10, -(double)strlen(point + 1)) : 1e-9;
    if (!(fabs(printed - value) <= half))
        g_error("%s should be %.6g in: %s", digits, value, step->caption);
    g_match_info_next(step->number, NULL);
}

static inline double value_of(const Step *step, const char *name)
{
    size_t slot = 0;
    g_assert_true(sal_model_find_slot(step->model, name, &slot));
    return step->exploration->values->slots[slot];
}

/* The first bifurcation of a kind along the parameter that the step varies. */
static inline double threshold(const Step *step, SalBifurcationKind kind)
{
    const SalVary vary = step->exploration->vary[0];
    g_autoptr(SalBranchFinder) branch_finder = sal_branch_finder_new(step->model);
    const SalBranchSpec spec = {step->exploration->values, vary.slot, vary.range,
                                .without_cycles = true, .widely = true};
    g_autoptr(SalBranchSet) branch_set = sal_branch_finder_run(branch_finder, &spec, NULL);
    for (size_t i = 0; i < branch_set->n_bifurcations; i++)
        if (branch_set->bifurcations[i].kind == kind)
            return branch_set->bifurcations[i].value;
    g_assert_not_reached();
}

static inline void test_lesson(const void *data)
{
    const Lesson *lesson = data;
    g_autoptr(SalModel) model = test_model(lesson->model);
    g_assert_cmpuint(model->n_steps, ==, lesson->n_steps);

    /* The digits of H1 and of order-1 are not numbers. */
    g_autoptr(GRegex) numbers = g_regex_new("(?<![A-Za-z-])(−|)([0-9]+(?:\\.[0-9]+)?)", 0, 0, NULL);
    for (size_t i = 0; i < model->n_steps; i++) {
        g_autoptr(SalExploration) exploration = sal_exploration_new_for_step(model, i);
        g_auto(Study) study =
            lesson->with_study ? study_values(model, exploration->values, 1) : (Study){0};
        g_autoptr(GMatchInfo) number = NULL;
        g_regex_match(numbers, model->steps[i].caption, 0, &number);
        lesson->check(&(Step){model, exploration, &study, model->steps[i].caption, number}, i);
        g_assert_false(g_match_info_matches(number));
    }
}

static inline int run_lessons(const Lesson *lessons, size_t n_lessons)
{
    for (size_t i = 0; i < n_lessons; i++) {
        g_autofree char *path = g_strconcat("/lessons/", lessons[i].model, NULL);
        g_test_add_data_func(path, &lessons[i], test_lesson);
    }
    return g_test_run();
}
