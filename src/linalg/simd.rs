//! Eight-lane arithmetic, with the instruction set chosen at run time.
//!
//! Every instruction set performs the same IEEE operations in the same order, fused
//! multiply-adds included, so the nodes of a mixed cluster produce the same bits.

use std::array::from_fn;
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};

use super::C64;

pub const LANES: usize = 8;

/// Eight real numbers.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const INDEX: Self = Self([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let a = self.0;
        ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]))
    }
}

/// Eight complex numbers.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Pack {
    pub re: Lanes,
    pub im: Lanes,
}

impl Pack {
    pub const ZERO: Self = Self { re: Lanes::ZERO, im: Lanes::ZERO };

    #[inline(always)]
    pub fn get(&self, lane: usize) -> C64 {
        C64::new(self.re.0[lane], self.im.0[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: C64) {
        self.re.0[lane] = value.re;
        self.im.0[lane] = value.im;
    }
}

/// Lane-wise operations of one instruction set.
pub trait Simd: Copy {
    /// Whether there are registers enough for the larger kernels.
    #[inline(always)]
    fn is_wide(self) -> bool {
        false
    }

    fn splat(self, x: f64) -> Lanes;
    fn add(self, a: Lanes, b: Lanes) -> Lanes;
    fn sub(self, a: Lanes, b: Lanes) -> Lanes;
    fn mul(self, a: Lanes, b: Lanes) -> Lanes;
    fn div(self, a: Lanes, b: Lanes) -> Lanes;
    fn sqrt(self, a: Lanes) -> Lanes;
    fn abs(self, a: Lanes) -> Lanes;
    /// `c + a b`, rounded once.
    fn fma(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `c - a b`, rounded once.
    fn fnma(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `yes` where `a < b`, and `no` elsewhere.
    fn if_less(self, a: Lanes, b: Lanes, yes: Lanes, no: Lanes) -> Lanes;
    /// Moves `count` up by one unit in the last place where the sign bits of `a` and `b` differ.
    fn count_sign_change(self, count: Lanes, a: Lanes, b: Lanes) -> Lanes;
    /// The even lanes of `a` and then of `b`.
    fn evens(self, a: Lanes, b: Lanes) -> Lanes;
    /// The odd lanes of `a` and then of `b`.
    fn odds(self, a: Lanes, b: Lanes) -> Lanes;

    #[inline(always)]
    fn add_pairs(self, a: Lanes, b: Lanes) -> Lanes {
        self.add(self.evens(a, b), self.odds(a, b))
    }

    /// Three perfect unshuffles transpose an 8 x 8 matrix.
    #[inline(always)]
    fn transpose(self, mut rows: [Lanes; LANES]) -> [Lanes; LANES] {
        for _ in 0..3 {
            let old = rows;
            for i in 0..4 {
                rows[i] = self.evens(old[2 * i], old[2 * i + 1]);
                rows[i + 4] = self.odds(old[2 * i], old[2 * i + 1]);
            }
        }
        rows
    }

    /// Lane `i` of the result is the sum of `rows[i]`.
    #[inline(always)]
    fn row_sums(self, r: [Lanes; LANES]) -> Lanes {
        let low = self.add_pairs(self.add_pairs(r[0], r[1]), self.add_pairs(r[2], r[3]));
        let high = self.add_pairs(self.add_pairs(r[4], r[5]), self.add_pairs(r[6], r[7]));
        self.add_pairs(low, high)
    }

    #[inline(always)]
    fn broadcast(self, z: C64) -> Pack {
        Pack { re: self.splat(z.re), im: self.splat(z.im) }
    }

    #[inline(always)]
    fn times_i(self, z: Pack) -> Pack {
        Pack { re: self.sub(Lanes::ZERO, z.im), im: z.re }
    }

    /// `x z`, for real `x`.
    #[inline(always)]
    fn scale(self, x: Lanes, z: Pack) -> Pack {
        Pack { re: self.mul(x, z.re), im: self.mul(x, z.im) }
    }

    /// `c + x z`, for real `x`.
    #[inline(always)]
    fn add_scaled(self, c: Pack, x: Lanes, z: Pack) -> Pack {
        Pack { re: self.fma(x, z.re, c.re), im: self.fma(x, z.im, c.im) }
    }

    /// `c + |z|^2`.
    #[inline(always)]
    fn add_square(self, c: Lanes, z: Pack) -> Lanes {
        self.fma(z.im, z.im, self.fma(z.re, z.re, c))
    }

    /// `c + a b`.
    #[inline(always)]
    fn add_product(self, c: Pack, a: Pack, b: Pack) -> Pack {
        Pack {
            re: self.fnma(a.im, b.im, self.fma(a.re, b.re, c.re)),
            im: self.fma(a.im, b.re, self.fma(a.re, b.im, c.im)),
        }
    }

    /// `c - a b`.
    #[inline(always)]
    fn sub_product(self, c: Pack, a: Pack, b: Pack) -> Pack {
        Pack {
            re: self.fma(a.im, b.im, self.fnma(a.re, b.re, c.re)),
            im: self.fnma(a.im, b.re, self.fnma(a.re, b.im, c.im)),
        }
    }

    /// `c + conj(a) b`.
    #[inline(always)]
    fn add_conj_product(self, c: Pack, a: Pack, b: Pack) -> Pack {
        Pack {
            re: self.fma(a.im, b.im, self.fma(a.re, b.re, c.re)),
            im: self.fnma(a.im, b.re, self.fma(a.re, b.im, c.im)),
        }
    }

    /// `c - conj(a) b`.
    #[inline(always)]
    fn sub_conj_product(self, c: Pack, a: Pack, b: Pack) -> Pack {
        Pack {
            re: self.fnma(a.im, b.im, self.fnma(a.re, b.re, c.re)),
            im: self.fma(a.im, b.re, self.fnma(a.re, b.im, c.im)),
        }
    }
}

/// Plain loops, for any processor.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

macro_rules! lanewise {
    ($($name:ident($($arg:ident),*) = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: Lanes),*) -> Lanes {
            Lanes(from_fn(|i| {
                $(let $arg = $arg.0[i];)*
                $body
            }))
        }
    )*};
}

impl Simd for Portable {
    #[inline(always)]
    fn splat(self, x: f64) -> Lanes {
        Lanes([x; LANES])
    }

    lanewise! {
        add(a, b) = a + b;
        sub(a, b) = a - b;
        mul(a, b) = a * b;
        div(a, b) = a / b;
        sqrt(a) = a.sqrt();
        abs(a) = a.abs();
        fma(a, b, c) = a.mul_add(b, c);
        fnma(a, b, c) = (-a).mul_add(b, c);
        if_less(a, b, yes, no) = if a < b { yes } else { no };
        count_sign_change(count, a, b) =
            f64::from_bits(count.to_bits() + ((a.to_bits() ^ b.to_bits()) >> 63));
    }

    #[inline(always)]
    fn evens(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| [a, b][i / 4].0[2 * i % LANES]))
    }

    #[inline(always)]
    fn odds(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| [a, b][i / 4].0[2 * i % LANES + 1]))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86;

/// The instruction set in use.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    Portable,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable => "portable",
        }
    }
}

/// The best instruction set of this processor, or the one that `FSLM_SIMD` names if it has that.
pub static LEVEL: LazyLock<Level> = LazyLock::new(|| {
    let available = [
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V4::try_new().map(Level::Avx512),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V3::try_new().map(Level::Avx2),
        Some(Level::Portable),
    ];
    let wanted = std::env::var("FSLM_SIMD").unwrap_or_default();
    let mut levels = available.into_iter().flatten();
    let named = levels.clone().find(|level| level.name() == wanted);
    named.or(levels.next()).unwrap_or(Level::Portable)
});

/// Makes a closure `FnOnce` only. Any other kind is called through a shim that may not be inlined.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// Compiles an expression for each instruction set, and runs the one in use. Whatever the
/// expression calls with the `Simd` token must be `#[inline(always)]` to gain from it.
macro_rules! dispatch {
    (|$simd:ident| $body:expr) => {
        match *$crate::linalg::simd::LEVEL {
            #[cfg(target_arch = "x86_64")]
            $crate::linalg::simd::Level::Avx512($simd) => {
                $simd.vectorize($crate::linalg::simd::once(
                    #[inline(always)]
                    || $body,
                ))
            }
            #[cfg(target_arch = "x86_64")]
            $crate::linalg::simd::Level::Avx2($simd) => {
                $simd.vectorize($crate::linalg::simd::once(
                    #[inline(always)]
                    || $body,
                ))
            }
            $crate::linalg::simd::Level::Portable => {
                let $simd = $crate::linalg::simd::Portable;
                $body
            }
        }
    };
}
pub(crate) use dispatch;

/// Covers `0..width` with the widest groups that fit, at most three: `body` sees the first
/// index of each group, and its size as a constant. Where `singly if` holds, each group is of one.
macro_rules! in_groups {
    ($width:expr, $(singly if $singly:expr,)? |$first:ident, $size:ident| $body:expr) => {{
        let mut $first = 0;
        while $first < $width {
            $first += match $(if $singly { 1 } else)? { $width - $first } {
                1 => {
                    const $size: usize = 1;
                    $body;
                    1
                }
                2 | 4 => {
                    const $size: usize = 2;
                    $body;
                    2
                }
                _ => {
                    const $size: usize = 3;
                    $body;
                    3
                }
            };
        }
    }};
}
pub(crate) use in_groups;
