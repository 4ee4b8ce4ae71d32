//! What a part has learned, as a flat list of numbers, to store or to average.
//!
//! The order is that of a profile's file: a change to any list needs a new format.

use crate::dsp::covariance::Covariance;
use crate::dsp::simd::{ComplexLanes, Lanes};
use crate::model::waveform::Waveform;

pub trait Numbers {
    fn each(&mut self, visit: &mut impl FnMut(&mut f32));
}

/// Lists the fields of a struct, in their order in a file.
macro_rules! numbers {
    ($type:ty: $($field:ident),+) => {
        impl $crate::model::part::numbers::Numbers for $type {
            fn each(&mut self, visit: &mut impl FnMut(&mut f32)) {
                $($crate::model::part::numbers::Numbers::each(&mut self.$field, visit);)+
            }
        }
    };
}
pub(crate) use numbers;

impl Numbers for f32 {
    fn each(&mut self, visit: &mut impl FnMut(&mut f32)) {
        visit(self);
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    fn each(&mut self, visit: &mut impl FnMut(&mut f32)) {
        self.iter_mut().for_each(|item| item.each(visit));
    }
}

impl<const N: usize> Numbers for Lanes<N> {
    fn each(&mut self, visit: &mut impl FnMut(&mut f32)) {
        self.0.each(visit);
    }
}

impl<const N: usize> Numbers for ComplexLanes<N> {
    fn each(&mut self, visit: &mut impl FnMut(&mut f32)) {
        self.real.each(visit);
        self.imaginary.each(visit);
    }
}

numbers!(untutti_fft::Complex32: re, im);
numbers!(Covariance: left, right, cross);
numbers!(Waveform: channels, variance);
