/* The lexer. It reads what a PDF or an input method produces as the plain character that is meant,
 * and leaves the text as it is, so that places are those of the user's own file. */
#pragma once

#include "model/reader.h"

/* Any other token is one of the characters ( ) [ ] { } , ; : = ' and stands for itself. */
enum {
    SAL_TOKEN_END, /* also after any fault */
    SAL_TOKEN_NEWLINE,
    SAL_TOKEN_NAME,        /* text */
    SAL_TOKEN_NUMBER,      /* number */
    SAL_TOKEN_SUPERSCRIPT, /* number */
    SAL_TOKEN_STRING,      /* text */
    SAL_TOKEN_OPERATOR,    /* op */
    SAL_TOKEN_UPDATE,      /* op: += -= *= /= */
};

typedef struct {
    int kind;
    SalOp op;
    const char *text;
    double number;
    SalPlace place;
} SalToken;

/* To look ahead, advance a copy. */
typedef struct {
    SalReader *reader;
    SalToken token;
    SalPlace previous; /* of the token before */
    SalPlace cursor;
    unsigned open_brackets;
} SalLexer;

/* The reader's source must be UTF-8. Reads the first token. */
SalLexer sal_lexer_start(SalReader *reader);

/* Gives no newline where a statement must continue: in brackets, or after an operator, = , or : */
void sal_lexer_advance(SalLexer *lexer);

static inline bool sal_token_is_word(const SalToken *token, const char *word)
{
    return token->kind == SAL_TOKEN_NAME && g_str_equal(token->text, word);
}
