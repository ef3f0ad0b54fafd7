/* wide.h: a vector of floats, as wide as the instruction set that this file is compiled for.
 *
 * + - * / work on `wide`, with a float on either side too, and & | ~ work on `wide_mask`. Only
 * operations that IEEE 754 rounds exactly are offered, so every width gives the same bits. */
#pragma once
#include <stdint.h>

#define WIDE_INLINE static inline __attribute__((always_inline))

#if defined(SP_WIDE_AVX512)
#include <immintrin.h>
#define WIDE_KERNEL sp_kernel_avx512
#define WIDE_LANES 16
#elif defined(SP_WIDE_AVX2)
#include <immintrin.h>
#define WIDE_KERNEL sp_kernel_avx2
#define WIDE_LANES 8
#else
#define WIDE_KERNEL sp_kernel_portable
#define WIDE_LANES 4
#endif

typedef float wide __attribute__((vector_size(4 * WIDE_LANES), may_alias));
typedef int32_t wide_int __attribute__((vector_size(4 * WIDE_LANES)));

/* The lanes of an aligned array from `first` on, to read or to assign. */
#define WIDE_AT(array, first) (*(wide *)&(array)[first])

WIDE_INLINE wide wide_of(float value)
{
    return value - (wide){0};
}

WIDE_INLINE wide wide_abs(wide a)
{
    return (wide)((wide_int)a & INT32_MAX);
}

#if defined(SP_WIDE_AVX512)

typedef __mmask16 wide_mask;

WIDE_INLINE wide_mask wide_less(wide a, wide b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

WIDE_INLINE wide_mask wide_equal(wide a, wide b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ);
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no)
{
    return _mm512_mask_blend_ps(mask, no, yes);
}

WIDE_INLINE uint32_t wide_bits(wide_mask mask)
{
    return mask;
}

WIDE_INLINE wide wide_min(wide a, wide b)
{
    return _mm512_min_ps(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b)
{
    return _mm512_max_ps(a, b);
}

WIDE_INLINE wide wide_sqrt(wide a)
{
    return _mm512_sqrt_ps(a);
}

#else

typedef wide_int wide_mask;

WIDE_INLINE wide_mask wide_less(wide a, wide b)
{
    return a < b;
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b)
{
    return a <= b;
}

WIDE_INLINE wide_mask wide_equal(wide a, wide b)
{
    return a == b;
}

#if defined(SP_WIDE_AVX2)

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no)
{
    return _mm256_blendv_ps(no, yes, (wide)mask);
}

WIDE_INLINE uint32_t wide_bits(wide_mask mask)
{
    return (uint32_t)_mm256_movemask_ps((wide)mask);
}

WIDE_INLINE wide wide_min(wide a, wide b)
{
    return _mm256_min_ps(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b)
{
    return _mm256_max_ps(a, b);
}

WIDE_INLINE wide wide_sqrt(wide a)
{
    return _mm256_sqrt_ps(a);
}

#else

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no)
{
    return (wide)((mask & (wide_int)yes) | (~mask & (wide_int)no));
}

WIDE_INLINE uint32_t wide_bits(wide_mask mask)
{
    wide_int bits = mask & (wide_int){1, 2, 4, 8};
    return (uint32_t)(bits[0] | bits[1] | bits[2] | bits[3]);
}

/* Of two that are equal or unordered these give the second, as the x86 instructions do. */
WIDE_INLINE wide wide_min(wide a, wide b)
{
    return wide_select(a < b, a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b)
{
    return wide_select(a > b, a, b);
}

WIDE_INLINE wide wide_sqrt(wide a)
{
    return (wide){__builtin_sqrtf(a[0]), __builtin_sqrtf(a[1]), __builtin_sqrtf(a[2]),
                  __builtin_sqrtf(a[3])};
}

#endif
#endif

WIDE_INLINE wide wide_clamp(wide a, wide least, wide most)
{
    return wide_min(wide_max(a, least), most);
}

/* a, or its negative where `sign` is below 0. */
WIDE_INLINE wide wide_signed(wide a, wide sign)
{
    return wide_select(wide_less(sign, wide_of(0)), -a, a);
}
