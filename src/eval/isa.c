#include "eval/isa.h"

bool sal_isa_is_available(SalIsa isa)
{
#ifdef __x86_64__
    if (isa == SAL_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == SAL_ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
    return isa == SAL_ISA_SCALAR || isa == SAL_ISA_PORTABLE;
}

SalIsa sal_isa_best(void)
{
    SalIsa isa = SAL_N_ISAS - 1;
    while (!sal_isa_is_available(isa))
        isa--;
    return isa;
}

const char *sal_isa_name(SalIsa isa)
{
    static const char *const names[SAL_N_ISAS] = {"scalar", "portable", "avx2", "avx512"};
    return names[isa];
}
