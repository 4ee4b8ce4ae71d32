//! The saved state: its format number, and the repair that every state gets before it is loaded.
//!
//! The framework would store any value that it reads, in range or not, and keep the old value of
//! whatever a state leaves out. After the repair, a state names every setting and all are valid.

use nice_plug::params::InternalParamMut;
use nice_plug::params::persist::deserialize_field;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Param, ParamPtr, Params, PluginState};
use serde::de::DeserializeOwned;
use serde_json::json;
use untutti_engine::Part;

use crate::params::{Change, UntuttiParams};
use crate::{knowledge, score};

/// Raised when a state gains a field or a value changes its meaning, together with a migration in
/// [`repair`]. Formats 2 and 3 only added to the one before, so the defaults are their migration.
pub const FORMAT: u32 = 3;
/// As much as a row of the editor can show.
pub const LONGEST_NAME_CHARACTERS: usize = 32;
/// No screen is larger, and a window of no size cannot be opened.
const EDITOR_SIDE_POINTS: std::ops::RangeInclusive<u32> = 1..=8192;

/// The state of `params`, with each normalised value that `newer` gives in place of their own.
pub fn capture(params: &UntuttiParams, newer: impl Fn(ParamPtr) -> Option<f32>) -> PluginState {
    let stand_ins = UntuttiParams::default();
    let pairs = params.param_map().into_iter().zip(stand_ins.param_map());
    // SAFETY: both pointers are into parameters that are alive and have not moved.
    let values = pairs.map(|((id, param, _), (_, stand_in, _))| unsafe {
        match newer(param).and_then(|normalized| Change::new(stand_in, normalized)) {
            Some(change) => {
                change.apply();
                (id, saved_value(stand_in))
            }
            None => (id, saved_value(param)),
        }
    });
    PluginState {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        params: values.collect(),
        fields: params.serialize_fields(),
    }
}

/// # Safety
///
/// `param` must point to a live parameter.
unsafe fn saved_value(param: ParamPtr) -> ParamValue {
    // SAFETY: the caller's promise.
    unsafe {
        match param {
            ParamPtr::FloatParam(param) => ParamValue::F32((*param).unmodulated_plain_value()),
            ParamPtr::IntParam(param) => ParamValue::I32((*param).unmodulated_plain_value()),
            ParamPtr::BoolParam(param) => ParamValue::Bool((*param).unmodulated_plain_value()),
            ParamPtr::EnumParam(param) => {
                ParamValue::String((*param).unmodulated_plain_id().unwrap_or_default().into())
            }
        }
    }
}

/// Repairs `state`, and gives `params` all of it.
pub fn restore(params: &UntuttiParams, mut state: PluginState) {
    use ParamValue::{Bool, F32, I32};
    repair(&mut state);
    for (id, param, _) in params.param_map() {
        // SAFETY: `param` points into `params`, and is set as a `Change` would be.
        unsafe {
            match (param, state.params.get(&id)) {
                (ParamPtr::FloatParam(it), Some(&F32(value))) => {
                    (*it)._internal_set_plain_value(value)
                }
                (ParamPtr::IntParam(it), Some(&I32(value))) => {
                    (*it)._internal_set_plain_value(value)
                }
                (ParamPtr::BoolParam(it), Some(&Bool(value))) => {
                    (*it)._internal_set_plain_value(value)
                }
                (ParamPtr::EnumParam(it), Some(&I32(index))) => {
                    (*it)._internal_set_plain_value(index)
                }
                (ParamPtr::EnumParam(it), Some(ParamValue::String(id))) => (*it).set_from_id(id),
                _ => false,
            };
        }
    }
    params.deserialize_fields(&state.fields);
}

/// Keeps what this version understands, clamped to its range, and sets all else to its default.
pub fn repair(state: &mut PluginState) {
    let defaults = UntuttiParams::default();
    let params = defaults.param_map().into_iter().map(|(id, param, _)| {
        // SAFETY: `param` points into `defaults`, which is alive and has not moved.
        let value = unsafe { valid_value(param, state.params.get(&id)) };
        (id, value)
    });
    state.params = params.collect();

    let large_fields = [
        take_checked::<score::Saved>(state, "score"),
        take_checked::<knowledge::Saved>(state, "knowledge"),
    ];
    let field = |name: &str| state.fields.get(name).map_or("", String::as_str);
    let mut names: Vec<String> = deserialize_field(field("part_names")).unwrap_or_default();
    names.resize(Part::COUNT, String::new());
    let names: Vec<String> = names.iter().map(|name| clean_name(name)).collect();
    let size = deserialize_field::<[u32; 2]>(field("editor_size")).ok();
    let size = size.filter(|size| size.iter().all(|side| EDITOR_SIDE_POINTS.contains(side)));
    let zoom = deserialize_field::<u32>(field("editor_zoom")).ok();
    let is_folded: bool = deserialize_field(field("settings_folded")).unwrap_or_default();
    let fields = [
        ("format", json!(FORMAT)),
        ("part_names", json!(names)),
        ("editor_size", json!(size)),
        ("editor_zoom", json!(zoom)),
        ("settings_folded", json!(is_folded)),
    ];
    state.fields = fields
        .map(|(name, value)| (name.to_owned(), value.to_string()))
        .into();
    state.fields.extend(large_fields);
}

/// For a field that can take megabytes, and so is only checked, and not written again.
fn take_checked<T: DeserializeOwned>(state: &mut PluginState, name: &str) -> (String, String) {
    let field = state.fields.remove(name);
    let field = field.filter(|field| deserialize_field::<T>(field).is_ok());
    (
        name.into(),
        field.unwrap_or_else(|| json!(null).to_string()),
    )
}

/// A part's name as it may be kept: one short line of text.
pub fn clean_name(name: &str) -> String {
    let printable = name.chars().filter(|character| !character.is_control());
    printable.take(LONGEST_NAME_CHARACTERS).collect()
}

/// # Safety
///
/// `default` must point to a live parameter.
unsafe fn valid_value(default: ParamPtr, saved: Option<&ParamValue>) -> ParamValue {
    use ParamValue::{Bool, F32, I32};
    // SAFETY: the caller's promise.
    unsafe {
        match (default, saved) {
            (ParamPtr::FloatParam(param), Some(&F32(value))) => F32(clamped(&*param, value)),
            (ParamPtr::FloatParam(param), _) => F32((*param).default_plain_value()),
            (ParamPtr::IntParam(param), Some(&I32(value))) => I32(clamped(&*param, value)),
            (ParamPtr::IntParam(param), _) => I32((*param).default_plain_value()),
            (ParamPtr::BoolParam(_), Some(&Bool(value))) => Bool(value),
            (ParamPtr::BoolParam(param), _) => Bool((*param).default_plain_value()),
            (ParamPtr::EnumParam(param), Some(ParamValue::String(id)))
                if (*param).set_from_id(id) =>
            {
                ParamValue::String(id.clone())
            }
            (ParamPtr::EnumParam(param), _) => I32((*param).default_plain_value()),
        }
    }
}

fn clamped<P: Param<Plain: PartialOrd>>(param: &P, value: P::Plain) -> P::Plain {
    let (lowest, highest) = (param.preview_plain(0.0), param.preview_plain(1.0));
    match value {
        _ if value > highest => highest,
        _ if value >= lowest => value,
        _ => lowest,
    }
}

/// Repairs any bytes that the framework would take for a state, and gives them back as it would
/// load them. This is the way in for fuzzing.
#[doc(hidden)]
pub fn repair_saved_state(json: &[u8]) -> Option<Vec<u8>> {
    let mut state: PluginState = serde_json::from_slice(json).ok()?;
    repair(&mut state);
    UntuttiParams::default().deserialize_fields(&state.fields);
    serde_json::to_vec(&state).ok()
}
