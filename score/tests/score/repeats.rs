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
                (name, value) => after += &format!("<sound {name}='{value}'/>"),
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
fn jumps_that_chase_each_other_are_each_taken_once() {
    assert_eq!(order(&["segno=a dalsegno=a", "dacapo=yes"]), "CCDCD");
}
