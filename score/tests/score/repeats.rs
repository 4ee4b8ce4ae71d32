//! Repeats, endings and jumps are played in the right order.

use crate::notation::{note, played, solo};

/// Plays measures that hold the notes C, D, E and so on, with the signs that each word names.
fn order(measures: &[&str]) -> String {
    const STEPS: &str = "CDEFGAB";
    let barline = |side, inner: &str| format!("<barline location='{side}'>{inner}</barline>");
    let printed =
        |inner: &str| format!("<direction><direction-type>{inner}</direction-type></direction>");
    let measure = |(signs, step): (&&str, char)| {
        let (mut before, mut after) = (String::new(), String::new());
        for sign in signs.split_whitespace() {
            match sign.split_once('=').unwrap_or((sign, "")) {
                ("|:", _) => before += &barline("left", "<repeat direction='forward'/>"),
                (":|", "") => after += &barline("right", "<repeat direction='backward'/>"),
                (":|", "again") => {
                    after += &barline("right", "<repeat direction='backward' after-jump='yes'/>")
                }
                (":|", times) => {
                    after += &barline(
                        "right",
                        &format!("<repeat direction='backward' times='{times}'/>"),
                    )
                }
                ("[", numbers) => {
                    before += &barline(
                        "left",
                        &format!("<ending type='start' number='{numbers}'/>"),
                    )
                }
                ("]", _) => after += &barline("right", "<ending type='stop'/>"),
                ("words", text) => {
                    after += &printed(&format!("<words>{}</words>", text.replace('_', " ")))
                }
                ("sign", name) => before += &printed(&format!("<{name}/>")),
                ("left", name) => before += &barline("left", &format!("<{name}/>")),
                ("right", name) => after += &barline("right", &format!("<{name}/>")),
                ("left:|", _) => before += &barline("left", "<repeat direction='backward'/>"),
                ("||", _) => after += &barline("right", "<bar-style>light-heavy</bar-style>"),
                (name, value) => {
                    let (value, times) = value.split_once('@').unwrap_or((value, ""));
                    after += &format!("<sound {name}='{value}' time-only='{times}'/>")
                }
            }
        }
        before + &note(&format!("{step}4"), 12, "") + &after
    };
    let notes = played(solo(&Vec::from_iter(
        measures.iter().zip(STEPS.chars()).map(measure),
    )));
    notes
        .iter()
        .map(|note| char::from(b"C D EF G A B"[usize::from(note.0 - 60)]))
        .collect()
}

#[test]
fn repeats_go_back_to_their_sign_or_to_the_last_repeat() {
    assert_eq!(order(&["", "|:", ":|", ""]), "CDEDEF");
    assert_eq!(order(&["", ":|", "", ":|"]), "CDCDEFEF");
    assert_eq!(order(&["|: :|=3", "|: :|"]), "CCCDD");
}

#[test]
fn endings_are_played_on_their_passes() {
    assert_eq!(order(&["|:", "[=1", "] :|", "[=2 ]", "|: :|"]), "CDECFGG");
    assert_eq!(order(&["|:", "[=1,2 ] :|", "[=3 ]", ":|"]), "CDCDCEFF");
    assert_eq!(order(&["|:", "[=1 ] :|", "[=2 ] :|", "[=3 ]"]), "CDCECF");
    assert_eq!(
        order(&["|:", "[=1,3 ] :|", "[=2 ] :|", "[=4 ]"]),
        "CDCECDCF"
    );
    assert_eq!(order(&["|:", "[=1 ] :|", "", ":|"]), "CDCEFEF");
}

#[test]
fn after_a_jump_repeats_are_left_out_unless_they_say_otherwise() {
    assert_eq!(
        order(&["|:", "[=1 ] :|", "[=2 ] fine=yes", "dacapo=yes"]),
        "CDCEFCE"
    );
    assert_eq!(order(&[":| fine=yes", ":| dacapo=yes"]), "CCDDC");
    assert_eq!(order(&[":|=again fine=yes", "dacapo=yes"]), "CCDCC");
    assert_eq!(
        order(&["", "segno=a", "tocoda=b", "dalsegno=a", "coda=b |: :|"]),
        "CDEFDEGG"
    );
    assert_eq!(order(&["fine=yes", "dacapo=yes", "|: :|"]), "CDCEE");
}

#[test]
fn jumps_that_are_only_printed_are_followed() {
    assert_eq!(order(&["words=Fine", "words=D.C._al_Fine"]), "CDC");
    assert_eq!(
        order(&[
            "",
            "sign=segno",
            "sign=coda",
            "words=D.S._al_Coda",
            "sign=coda"
        ]),
        "CDEFDEG"
    );
    assert_eq!(order(&["words=dolce", "words=D.C._only"]), "CD");
}

#[test]
fn a_repeat_may_lie_within_another_or_within_an_ending() {
    assert_eq!(order(&["|:", "|: :|", ":|"]), "CDDECDDE");
    assert_eq!(order(&["|:", "|: :|=3", "|: :|", ":|"]), "CDDDEEFCDDDEEF");
    assert_eq!(
        order(&["|:", "|:", "[=1 ] :|", "[=2 ]", ":|"]),
        "CDEDFGCDEDFG"
    );
    assert_eq!(order(&["|:", "|: :|", "[=1 ] :|", "[=2 ]"]), "CDDECDDF");
    assert_eq!(order(&["|:", "[=1", "|: :|", "] :|", "[=2 ]"]), "CDEEFCG");
    assert_eq!(order(&["|:", "[=1 ] :|", "[=2 |: ]", ":|"]), "CDCEFEF");
    assert_eq!(order(&["|:", "[=1 ]", "[=2 ]", ":|"]), "CDFCEF");
}

#[test]
fn a_jump_is_taken_at_the_times_that_it_names() {
    assert_eq!(order(&["|: tocoda=a@2", ":|", "coda=a"]), "CDCE");
    assert_eq!(order(&["|: fine=yes@2", ":|", ""]), "CDC");
    assert_eq!(order(&["", "dacapo=yes@1,2", ""]), "CDCDCDE");
    assert_eq!(order(&["tocoda=a@3", "dacapo=yes@1,2", "coda=a"]), "CDCDCE");
}

#[test]
fn a_sign_on_a_barline_belongs_between_its_measures() {
    assert_eq!(order(&["right=segno", "", "words=D.S."]), "CDEDE");
    assert_eq!(order(&["", "left=segno", "words=D.S."]), "CDEDE");
    assert_eq!(
        order(&["right=coda", "words=D.C._al_Coda right=coda", ""]),
        "CDCE"
    );
    assert_eq!(order(&["", "left=coda words=D.C.", "left=coda"]), "CDCE");
    assert_eq!(order(&["", "left:|"]), "CCD");
}

#[test]
fn a_jump_is_found_among_other_words_and_a_remark_is_none() {
    let after = |words: &str| order(&["words=Fine", &format!("words={words}")]);
    for words in [
        "Menuetto_D.C.",
        "Men._da_capo_senza_replica",
        "D._C._il_Scherzo",
        "D.C._(no_repeats)",
    ] {
        assert_eq!(after(words), "CDC", "{words}");
    }
    for words in ["tacet_on_D.C.", "2nd_time_and_after_D.C.", "D/C", "capo_3"] {
        assert_eq!(after(words), "CD", "{words}");
    }
    assert_eq!(order(&[":| words=Fine", "words=D.C._con_rep."]), "CCDCC");
    assert_eq!(order(&["words=𝄋", "words=Dal_𝄋"]), "CDD");
}

#[test]
fn a_da_capo_goes_to_the_start_of_its_movement() {
    assert_eq!(
        order(&["||", "words=Fine ||", "words=D.C. ||", ""]),
        "CDEDF"
    );
}

#[test]
fn jumps_that_chase_each_other_are_each_taken_once() {
    assert_eq!(order(&["segno=a dalsegno=a", "dacapo=yes"]), "CCDCD");
}
