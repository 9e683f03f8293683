/* From single to multiple shooting: legs that stretch or squeeze too much are cut in two. */
#pragma once

#include "analysis/orbits/newton.h"

typedef enum {
    SAL_SPLIT_STRETCHING, /* so that an unstable orbit closes */
    SAL_SPLIT_SQUEEZING,  /* also so that small multipliers keep their digits */
    SAL_SPLIT_TO_REVERSE, /* so that a backward chain can be run forward */
} SalSplit;

/* `chain` has closed. Returns a closed chain with more legs, or NULL if it needs none or they do
 * not help. Chains with a mesh are never split. */
SalChain *sal_chain_split(SalSetting *setting, const SalChain *chain, SalSplit aim);

/* The forward chain through the starts of a backward cycle. */
SalChain *sal_chain_reverse(const SalSetting *setting, const SalChain *chain);
