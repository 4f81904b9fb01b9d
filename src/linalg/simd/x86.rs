//! The lane-wise operations in AVX-512 and in AVX2.

use std::arch::x86_64::{__m256d, _CMP_LT_OQ};

use pulp::cast;
use pulp::x86::{V3, V4};

use super::{Lanes, Simd};

macro_rules! whole {
    ($s:ident; $($name:ident($($arg:ident),*) = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: Lanes),*) -> Lanes {
            let $s = self.avx512f;
            $(let $arg = cast($arg);)*
            cast($body)
        }
    )*};
}

impl Simd for V4 {
    #[inline(always)]
    fn is_wide(self) -> bool {
        true
    }

    #[inline(always)]
    fn splat(self, x: f64) -> Lanes {
        cast(self.avx512f._mm512_set1_pd(x))
    }

    whole! { s;
        add(a, b) = s._mm512_add_pd(a, b);
        sub(a, b) = s._mm512_sub_pd(a, b);
        mul(a, b) = s._mm512_mul_pd(a, b);
        div(a, b) = s._mm512_div_pd(a, b);
        sqrt(a) = s._mm512_sqrt_pd(a);
        abs(a) = s._mm512_abs_pd(a);
        fma(a, b, c) = s._mm512_fmadd_pd(a, b, c);
        fnma(a, b, c) = s._mm512_fnmadd_pd(a, b, c);
        if_less(a, b, yes, no) =
            s._mm512_mask_blend_pd(s._mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b), no, yes);
        count_sign_change(count, a, b) =
            s._mm512_add_epi64(count, s._mm512_srli_epi64::<63>(s._mm512_xor_si512(a, b)));
        evens(a, b) = s._mm512_permutex2var_pd(a, cast([0_i64, 2, 4, 6, 8, 10, 12, 14]), b);
        odds(a, b) = s._mm512_permutex2var_pd(a, cast([1_i64, 3, 5, 7, 9, 11, 13, 15]), b);
    }
}

macro_rules! halves {
    ($s:ident; $($name:ident($($arg:ident),*) = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: Lanes),*) -> Lanes {
            #[inline(always)]
            fn half($s: V3, $($arg: __m256d),*) -> __m256d {
                $body
            }
            $(let $arg: [__m256d; 2] = cast($arg);)*
            cast([half(self, $($arg[0]),*), half(self, $($arg[1]),*)])
        }
    )*};
}

impl Simd for V3 {
    #[inline(always)]
    fn splat(self, x: f64) -> Lanes {
        cast([self.avx._mm256_set1_pd(x); 2])
    }

    halves! { s;
        add(a, b) = s.avx._mm256_add_pd(a, b);
        sub(a, b) = s.avx._mm256_sub_pd(a, b);
        mul(a, b) = s.avx._mm256_mul_pd(a, b);
        div(a, b) = s.avx._mm256_div_pd(a, b);
        sqrt(a) = s.avx._mm256_sqrt_pd(a);
        abs(a) = s.avx._mm256_andnot_pd(s.avx._mm256_set1_pd(-0.0), a);
        fma(a, b, c) = s.fma._mm256_fmadd_pd(a, b, c);
        fnma(a, b, c) = s.fma._mm256_fnmadd_pd(a, b, c);
        if_less(a, b, yes, no) =
            s.avx._mm256_blendv_pd(no, yes, s.avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b));
        count_sign_change(count, a, b) = cast(s.avx2._mm256_add_epi64(
            cast(count),
            s.avx2._mm256_srli_epi64::<63>(cast(s.avx._mm256_xor_pd(a, b))),
        ));
    }

    #[inline(always)]
    fn evens(self, a: Lanes, b: Lanes) -> Lanes {
        let [a, b, c, d]: [__m256d; 4] = cast([a, b]);
        in_order(self, self.avx._mm256_unpacklo_pd(a, b), self.avx._mm256_unpacklo_pd(c, d))
    }

    #[inline(always)]
    fn odds(self, a: Lanes, b: Lanes) -> Lanes {
        let [a, b, c, d]: [__m256d; 4] = cast([a, b]);
        in_order(self, self.avx._mm256_unpackhi_pd(a, b), self.avx._mm256_unpackhi_pd(c, d))
    }
}

/// Unpacking leaves the two middle lanes of each half swapped.
#[inline(always)]
fn in_order(s: V3, low: __m256d, high: __m256d) -> Lanes {
    const SWAP: i32 = 0b11_01_10_00;
    cast([s.avx2._mm256_permute4x64_pd::<SWAP>(low), s.avx2._mm256_permute4x64_pd::<SWAP>(high)])
}
