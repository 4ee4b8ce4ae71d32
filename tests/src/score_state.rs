//! States that hold a score, as a script would write them.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// The `score` field for a MIDI or MusicXML file that has not been fitted.
pub fn score_field(file: &[u8]) -> Value {
    json!({ "sheet": { "name": "score.mid", "written": BASE64_STANDARD.encode(file) } })
}

/// A whole state, with these parameters and the defaults of all others.
pub fn score_state(score: &Value, params: Value) -> Vec<u8> {
    let state = json!({ "params": params, "fields": { "score": score.to_string() } });
    state.to_string().into_bytes()
}

/// The `score` field of a saved state.
pub fn saved_score(state: &Value) -> Value {
    serde_json::from_str(state["fields"]["score"].as_str().unwrap()).unwrap()
}
