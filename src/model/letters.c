#include "model/letters.h"

#include <string.h>

#define N_CHOICES 3

/* The usual letter, and those to try next. No letter is in two rows, so no two things share one. */
static const char *const choices[][N_CHOICES] = {
    {"M", "Σ", "Ω"}, {"N", "Σ⁺", "Ω⁺"}, {"H", "Q", "Z"}, {"P", "V", "W"}, {"A", "B", "F"},
    {"D", "G", "J"}, {"E", "X", "Y"},   {"L", "C", "Λ"}, {"S", "Γ", "Ψ"},
};

/* M and N are a pair, and give way together. */
enum {
    ROW_M,
    ROW_N
};

/* How a model may spell a Greek capital. */
static const char *spell(const char *letter)
{
    static const char *const spellings[][2] = {
        {"Σ", "Sigma"}, {"Ω", "Omega"}, {"Λ", "Lambda"}, {"Γ", "Gamma"}, {"Ψ", "Psi"}};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        if (g_str_equal(letter, spellings[i][0]))
            return spellings[i][1];
    return letter;
}

/* As "E", "E1" and "E_2" are of "E". */
static bool is_name_of(const char *name, const char *letter)
{
    if (!g_str_has_prefix(name, letter))
        return false;
    const char *rest = name + strlen(letter);
    return rest[strspn(rest, "_0123456789")] == '\0';
}

static bool is_taken(const SalModel *model, const char *letter)
{
    const char *spelt = spell(letter);
    for (size_t slot = 0; slot < sal_model_n_slots(model); slot++) {
        const char *name = sal_model_slot_name(model, slot);
        if (is_name_of(name, letter) || is_name_of(name, spelt))
            return true;
    }
    return false;
}

static const char *choose_letter(const SalModel *model, size_t row)
{
    for (size_t i = 0; i < N_CHOICES; i++) {
        const bool is_free = row <= ROW_N ? !is_taken(model, choices[ROW_M][i]) &&
                                                !is_taken(model, choices[ROW_N][i])
                                          : !is_taken(model, choices[row][i]);
        if (is_free)
            return choices[row][i];
    }
    return choices[row][N_CHOICES - 1];
}

static bool stands_alone(const char *text, const char *at)
{
    const bool begins_sentence = at == text || (at - text >= 2 && at[-2] == '.' && at[-1] == ' ');
    if (at[0] == 'A' && at[1] == ' ' && begins_sentence)
        return false;
    return (at == text || !(g_ascii_isalnum(at[-1]) || at[-1] == '-' || at[-1] == '%')) &&
           !g_ascii_isalnum(at[1]);
}

char *sal_letters_apply(const SalModel *model, const char *text)
{
    GString *result = g_string_sized_new(strlen(text));
    for (const char *at = text; *at != '\0'; at++) {
        size_t row = g_ascii_isupper(*at) && stands_alone(text, at) ? 0 : G_N_ELEMENTS(choices);
        while (row < G_N_ELEMENTS(choices) && choices[row][0][0] != *at)
            row++;
        if (row < G_N_ELEMENTS(choices))
            g_string_append(result, choose_letter(model, row));
        else
            g_string_append_c(result, *at);
    }
    return g_string_free(result, FALSE);
}
