//! The engine's enums as parameters, with the names that people see and the IDs that are saved.

use nice_plug::prelude::{Enum, EnumParam};
use untutti_engine::{GuideSource, Instrument, Mode, Output, PartsBy};

/// One of the engine's enums, which cannot implement the framework's trait themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choice<T>(pub T);

/// A parameter that starts at the engine's default.
pub fn choice<T: Default + PartialEq + 'static>(name: &str) -> EnumParam<Choice<T>>
where
    Choice<T>: Enum,
{
    EnumParam::new(name, Choice::default())
}

macro_rules! choices {
    ($($kind:ident { $($variant:ident = $id:literal $name:literal,)* })*) => {$(
        impl Choice<$kind> {
            const ALL: &[$kind] = &[$($kind::$variant),*];
        }

        impl Enum for Choice<$kind> {
            fn variants() -> &'static [&'static str] {
                &[$($name),*]
            }

            fn ids() -> Option<&'static [&'static str]> {
                Some(&[$($id),*])
            }

            fn to_index(self) -> usize {
                Self::ALL.iter().position(|&value| value == self.0).unwrap_or_default()
            }

            fn from_index(index: usize) -> Self {
                Self(Self::ALL.get(index).copied().unwrap_or_default())
            }
        }
    )*};
}

choices! {
    Output {
        Isolate = "isolate" "Isolate",
        Remove = "remove" "Remove",
        Remix = "remix" "Remix",
    }
    GuideSource {
        Midi = "midi" "MIDI",
        Sidechain = "sidechain" "Sidechain",
        Auto = "auto" "Auto",
    }
    PartsBy {
        Channel = "channel" "Channel",
        Mpe = "mpe" "MPE",
        Voice = "voice" "Voice",
        KeySplit = "key_split" "Key Split",
    }
    Instrument {
        Sustained = "sustained" "Sustained",
        Piano = "piano" "Piano",
    }
    Mode {
        Studio = "studio" "Studio",
        Balanced = "balanced" "Balanced",
        Live = "live" "Live",
    }
}
