/* Writes JSON for people and programs alike: short things on one line, and numbers in their
 * shortest form, neither of which json-glib can do. `key` is NULL within an array and at the top.
 */
#pragma once

#include "model/model.h"

#define CLI_JSON_MAX_DEPTH 8

typedef enum {
    CLI_JSON_LINES,  /* a member on each line */
    CLI_JSON_INLINE, /* all on one line */
} CliJsonLayout;

/* Set `text` and zero the rest. */
typedef struct {
    GString *text;
    size_t depth;
    struct {
        char closer;
        CliJsonLayout layout;
        bool has_members;
    } open[CLI_JSON_MAX_DEPTH];
} CliJson;

void cli_json_object(CliJson *json, const char *key, CliJsonLayout layout);
void cli_json_array(CliJson *json, const char *key, CliJsonLayout layout);
void cli_json_end(CliJson *json);

/* A number that is not finite, and a NULL string, are written as null. */
void cli_json_number(CliJson *json, const char *key, double value);
void cli_json_string(CliJson *json, const char *key, const char *value);
void cli_json_boolean(CliJson *json, const char *key, bool value);

/* An object with a number for each of the model's variables. */
void cli_json_state(CliJson *json, const char *key, const SalModel *model, const double *state);

/* An object with `re` and `im`. */
void cli_json_complex(CliJson *json, const char *key, double re, double im);
