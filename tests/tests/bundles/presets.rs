//! States that arrive while there is a score, or that are slow to read.

use serde_json::{Value, json};
use untutti_score::Note;
use untutti_tests::*;

use crate::material::*;
use crate::score::{load, midi};
use crate::threads::{every_daw, idle_until};

#[test]
fn a_preset_without_a_score_sets_the_controls_and_keeps_the_score() {
    let score = |seconds| score_field(&midi(&[Note::new(0, TONE_KEY, 0.8, seconds)]));
    let longer = json!({ "release": { "f32": 250.0 } });
    for mut host in every_daw().map(|new_daw| new_daw()) {
        load(&mut *host, &score(0.0..1.0));
        let before = saved_score(&host.save_state());
        assert!(host.load_preset(&score_state(&Value::Null, longer.clone())));
        let after = host.save_state();
        assert_eq!(after["params"]["release"], longer["release"]);
        assert_eq!(saved_score(&after), before);
        assert_eq!(isolated_tones(&probe([]).bounce(&mut *host)), [true, false]);

        assert!(host.load_preset(&score_state(&score(2.0..3.0), json!({}))));
        assert_eq!(isolated_tones(&probe([]).bounce(&mut *host)), [false, true]);
        load(&mut *host, &Value::Null);
        assert!(saved_score(&host.save_state()).is_null());
    }
}

/// The tone for a second, and then bars of rests.
fn musicxml(empty_bars: usize) -> Value {
    let tone = "<measure><attributes><divisions>1</divisions></attributes><sound tempo='120'/>\
        <note><pitch><step>A</step><octave>3</octave></pitch><duration>2</duration></note></measure>";
    let rest = format!(
        "<measure><note><rest/><duration>1</duration></note>{}</measure>",
        "<print/>".repeat(50)
    );
    let file = format!(
        "<score-partwise><part-list><score-part id='a'/></part-list><part id='a'>{tone}{}</part></score-partwise>",
        rest.repeat(empty_bars)
    );
    score_field(file.as_bytes())
}

fn written(host: &mut dyn Daw) -> Value {
    saved_score(&host.save_state())["sheet"]["written"].take()
}

#[test]
fn slow_musicxml_is_read_after_the_state_has_loaded_and_is_then_saved_packed() {
    let (slow, host) = (musicxml(8_000), &mut BareVst3::default());
    load(host, &slow);
    assert!(
        written(host) == slow["sheet"]["written"],
        "it was lost, or waited for"
    );
    let take = Take::new(RATE_HZ, vec![tone(RATE_HZ, SECOND)]);
    idle_until(host, |host, _| {
        std::thread::sleep(std::time::Duration::from_millis(200));
        level_db(take.bounce(host).main()) > level_db(&take.mix) - 3.0
    });
    assert!(
        written(host).as_str().unwrap().len() < 1_000,
        "it would be slow again"
    );
}

#[test]
fn a_later_state_overrules_musicxml_that_is_still_being_read() {
    let host = &mut Clap::default();
    load(host, &musicxml(8_000));
    let mut later = musicxml(0);
    later["start_seconds"] = json!(2.0);
    load(host, &later);
    idle_until(host, |host, _| written(host) != later["sheet"]["written"]);
    assert_eq!(isolated_tones(&probe([]).bounce(host)), [false, true]);
}
