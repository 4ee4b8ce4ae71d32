//! Fixed rows of numbers that the compiler turns into SIMD instructions.
//!
//! Everything here is inlined into functions marked with [`vectorised`], which are compiled once for
//! each instruction set and chosen at run time. No operation is fused or reordered, so every
//! instruction set gives the same bits.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};
use std::hint::black_box;
use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

use untutti_fft::Complex32;

const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;
/// As many as AVX2 has.
const REGISTER_LANES: usize = 8;
/// Adding this leaves no bits for a fraction, which rounds without a slow instruction.
const ROUNDER: f32 = 1.5 * (1 << FRACTION_BITS) as f32;

/// Compiles a free function for AVX2 as well as for the baseline.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx2"))]
        $function
    };
}
pub(crate) use vectorised;

vectorised! {
    pub fn add_row(sums: &mut [f32], row: &[f32]) {
        sums.iter_mut()
            .zip(row)
            .for_each(|(sum, value)| *sum += value);
    }
}

/// The sum of a function over a row, with several sums kept apart so that none waits for the last.
#[inline(always)]
pub fn sum_of(row: &[f32], function: impl Fn(f32) -> f32) -> f32 {
    let (registers, rest) = row.as_chunks::<REGISTER_LANES>();
    let sums = (registers.iter()).fold(Lanes::ZERO, |sums, &lanes| {
        sums + Lanes(lanes).map(&function)
    });
    rest.iter()
        .fold(sums.sum(), |sum, &value| sum + function(value))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lanes<const N: usize>(pub [f32; N]);

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f32) -> Self {
        let mut lanes = [0.0; N];
        for (index, lane) in lanes.iter_mut().enumerate() {
            *lane = value(index);
        }
        Self(lanes)
    }

    /// 0, 1, 2 and so on.
    #[inline(always)]
    pub fn ramp() -> Self {
        Self::from_fn(|index| index as f32)
    }

    /// The values from `start` on, or zeros if the row ends too soon.
    #[inline(always)]
    pub fn load(row: &[f32], start: usize) -> Self {
        // Choosing the address, and not the values, leaves one load that SIMD can do.
        let lanes = row.get(start..).and_then(|rest| rest.first_chunk());
        Self(*lanes.unwrap_or(&Self::ZERO.0))
    }

    /// Overwrites the values from `start` on, unless the row ends too soon.
    #[inline(always)]
    pub fn store(self, row: &mut [f32], start: usize) {
        if let Some(lanes) = row.get_mut(start..).and_then(|rest| rest.first_chunk_mut()) {
            *lanes = self.0;
        }
    }

    #[inline(always)]
    pub fn add_to(self, row: &mut [f32], start: usize) {
        (Self::load(row, start) + self).store(row, start);
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f32) -> f32) -> Self {
        Self::from_fn(|index| function(self.0[index]))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, function: impl Fn(f32, f32) -> f32) -> Self {
        Self::from_fn(|index| function(self.0[index], other.0[index]))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.map(f32::sqrt)
    }

    /// The larger of each pair; `other` where `self` is not a number.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |own, other| if own > other { own } else { other })
    }

    /// Adds in halves, as SIMD does. `N` must be a power of two.
    #[inline(always)]
    pub fn sum(mut self) -> f32 {
        let mut width = N / 2;
        while width >= REGISTER_LANES {
            for index in 0..width {
                self.0[index] += self.0[index + width];
            }
            width /= 2;
        }
        let register = Lanes::<REGISTER_LANES>::from_fn(|index| *self.0.get(index).unwrap_or(&0.0));
        // A compiler that sees the last additions does all that leads up to them two lanes at a time.
        sum_register(black_box(register).0)
    }

    /// The smaller of each pair; `other` where `self` is not a number.
    #[inline(always)]
    pub fn smaller(self, other: Self) -> Self {
        self.zip(other, |own, other| if own < other { own } else { other })
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    /// The natural logarithm of positive numbers. Good to about 1e-5.
    #[inline(always)]
    pub fn log(self) -> Self {
        self.map(|value| {
            let bits = value.to_bits() as i32;
            let octaves = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> FRACTION_BITS;
            let near_one = f32::from_bits(bits.wrapping_sub(octaves << FRACTION_BITS) as u32);
            let ratio = (near_one - 1.0) / (near_one + 1.0);
            let square = ratio * ratio;
            octaves as f32 * LN_2 + ratio * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0)))
        })
    }

    /// e to these powers, which are clamped so that squares of the result stay normal numbers. Good
    /// to about 1e-4 of the result.
    #[inline(always)]
    pub fn exponential(self) -> Self {
        const LARGEST_POWER: f32 = 40.0;
        let powers = self
            .max(Self::splat(-LARGEST_POWER))
            .smaller(Self::splat(LARGEST_POWER));
        powers.map(|power| {
            let rounded = power * LOG2_E + ROUNDER;
            let rest = power - (rounded - ROUNDER) * LN_2;
            let series =
                1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0))));
            f32::from_bits(
                series
                    .to_bits()
                    .wrapping_add(rounded.to_bits() << FRACTION_BITS),
            )
        })
    }

    /// The polynomial with these coefficients, from the constant up.
    #[inline(always)]
    fn series(self, terms: [f32; 5]) -> Self {
        (((self * terms[4] + terms[3]) * self + terms[2]) * self + terms[1]) * self + terms[0]
    }

    /// The unit phasors at these angles, given in whole turns. Good to about 1e-5.
    #[inline(always)]
    pub fn phasors(self) -> ComplexLanes<N> {
        let half_angle = (self - ((self + ROUNDER) - ROUNDER)) * PI;
        let square = half_angle.squared();
        let sine = half_angle
            * square.series([1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0]);
        let cosine = square.series([1.0, -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0]);
        ComplexLanes {
            real: cosine.squared() - sine.squared(),
            imaginary: sine * cosine * 2.0,
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn sum_register(lanes: [f32; REGISTER_LANES]) -> f32 {
    use std::arch::x86_64::*;
    let [low, high]: [__m128; 2] = bytemuck::cast(lanes);
    // SAFETY: these are SSE instructions, which every x86-64 processor has.
    unsafe {
        let four = _mm_add_ps(low, high);
        let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
        _mm_cvtss_f32(_mm_add_ps(two, _mm_shuffle_ps::<1>(two, two)))
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn sum_register([a, b, c, d, e, f, g, h]: [f32; REGISTER_LANES]) -> f32 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

macro_rules! lanewise {
    ($($trait:ident $method:ident $operator:tt)*) => {$(
        impl<const N: usize> $trait for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |own, other| own $operator other)
            }
        }

        impl<const N: usize> $trait<f32> for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.map(|own| own $operator other)
            }
        }
    )*};
}
lanewise!(Add add + Sub sub - Mul mul * Div div /);

impl<const N: usize> AddAssign for Lanes<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComplexLanes<const N: usize> {
    pub real: Lanes<N>,
    pub imaginary: Lanes<N>,
}

impl<const N: usize> ComplexLanes<N> {
    pub const ZERO: Self = Self {
        real: Lanes::ZERO,
        imaginary: Lanes::ZERO,
    };

    #[inline(always)]
    pub fn at(&self, index: usize) -> Complex32 {
        Complex32::new(self.real.0[index], self.imaginary.0[index])
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, value: Complex32) {
        (self.real.0[index], self.imaginary.0[index]) = (value.re, value.im);
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self {
            real: self.real,
            imaginary: self.imaginary.map(|value| -value),
        }
    }

    #[inline(always)]
    pub fn power(self) -> Lanes<N> {
        self.real.squared() + self.imaginary.squared()
    }

    /// The real part of each pair's inner product.
    #[inline(always)]
    pub fn agreement(self, other: Self) -> Lanes<N> {
        self.real * other.real + self.imaginary * other.imaginary
    }

    /// The sum of this row's conjugates times `other`.
    #[inline(always)]
    pub fn dot(self, other: Self) -> Complex32 {
        let product = self.conjugate() * other;
        Complex32::new(product.real.sum(), product.imaginary.sum())
    }
}

impl<const N: usize> Add for ComplexLanes<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            real: self.real + other.real,
            imaginary: self.imaginary + other.imaginary,
        }
    }
}

impl<const N: usize> Sub for ComplexLanes<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            real: self.real - other.real,
            imaginary: self.imaginary - other.imaginary,
        }
    }
}

impl<const N: usize> AddAssign for ComplexLanes<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> SubAssign for ComplexLanes<N> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<const N: usize> Mul for ComplexLanes<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            real: self.real * other.real - self.imaginary * other.imaginary,
            imaginary: self.real * other.imaginary + self.imaginary * other.real,
        }
    }
}

impl<const N: usize> Mul<Complex32> for ComplexLanes<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Complex32) -> Self {
        self * Self {
            real: Lanes::splat(factor.re),
            imaginary: Lanes::splat(factor.im),
        }
    }
}

impl<const N: usize> Mul<Lanes<N>> for ComplexLanes<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factors: Lanes<N>) -> Self {
        Self {
            real: self.real * factors,
            imaginary: self.imaginary * factors,
        }
    }
}

impl<const N: usize> Mul<f32> for ComplexLanes<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Lanes::splat(factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phasors_match_the_standard_library() {
        let turns = Lanes::<16>::ramp() * 1.37 - 9.5;
        let phasors = turns.phasors();
        for (index, turn) in turns.0.iter().enumerate() {
            let exact = Complex32::cis(turn * std::f32::consts::TAU);
            assert!((phasors.at(index) - exact).norm() < 1e-4, "{turn}");
        }
    }

    #[test]
    fn logarithms_and_exponentials_match_the_standard_library() {
        let powers = Lanes::<16>::ramp() * 4.3 - 33.0;
        let exact = powers.map(f32::exp);
        for index in 0..16 {
            assert!((powers.exponential().0[index] / exact.0[index] - 1.0).abs() < 1e-4);
            assert!((exact.log().0[index] - powers.0[index]).abs() < 1e-4);
        }
    }

    #[test]
    fn a_row_that_ends_too_soon_reads_as_zeros_and_is_not_written() {
        let mut row = [1.0; 6];
        assert_eq!(Lanes::<4>::load(&row, 2).sum(), 4.0);
        assert_eq!(Lanes::<4>::load(&row, 3).sum(), 0.0);
        Lanes::<4>::splat(2.0).store(&mut row, 3);
        assert_eq!(row, [1.0; 6]);
    }
}
