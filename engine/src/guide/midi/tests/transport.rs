//! What lasts through a start, a stop and a jump of the transport.

use super::*;

impl Player {
    /// As the plugin does at Play. The notes that follow are numbered afresh.
    fn start(&mut self) -> &mut Self {
        let held = self.guide.take_held(self.now_sample, &self.frame.settings);
        self.played.clear();
        self.guide
            .hold(&held, self.now_sample, &self.frame.settings);
        self
    }
}

#[test]
fn a_bent_key_and_its_range_last_through_every_movement() {
    let player = &mut Player::new();
    player.register(0, 0, 12).on(0, 60).bend(0, 0.5).wait(1000);
    player.model = |_| (0.0, 0.0);
    player.start().wait(500).send(Event::Jump).wait(500);
    player.send(Event::Stop).wait(2000).start();
    assert_eq!(player.cents(), [6600]);
    assert_eq!(player.off(0, 60).spans(), [(60, 4000, Some(4100))]);
}

#[test]
fn a_chased_note_sounds_from_the_start_and_ends_at_a_jump() {
    let player = &mut Player::new();
    player.on(0, 60).wait(20).start().wait(480);
    assert_eq!(player.send(Event::Jump).spans(), [(60, 20, Some(500))]);
}

#[test]
fn after_a_stop_a_key_lasts_only_while_it_is_heard_and_until_the_next_start() {
    let player = &mut Player::new();
    player.model = |cue| (1.0, if cue.key == 60 { 1.0 } else { 0.0 });
    player.on(0, 60).on(0, 64).wait(500);
    player.send(Event::Stop).wait(500);
    assert_eq!(player.cued_keys(), [60]);
    assert_eq!(player.start().spans(), []);

    player.on(0, 60).wait(500).send(Event::Stop);
    player.frame.silent = true;
    assert_eq!(player.wait(500).cued_keys(), []);
}

#[test]
fn a_stop_lifts_the_pedal_and_an_interruption_spares_no_key() {
    let player = &mut Player::new();
    player.control(0, 64, 127).on(0, 60).on(0, 64).off(0, 64);
    player.wait(1000).start().wait(500);
    player.send(Event::Stop).wait(500).send(Event::Interrupt);
    let spans = [(60, 1000, Some(2000)), (64, 1000, Some(1500))];
    assert_eq!(player.spans(), spans);
}

#[test]
fn a_note_that_waits_for_the_guide_delay_is_held_too() {
    let player = &mut Player::with(|settings| settings.guide_delay_ms = 200.0);
    player.on(0, 60).wait(20).start().wait(300);
    assert_eq!(player.spans(), [(60, 220, None)]);
}

#[test]
fn a_base_tuning_adds_to_the_expression_and_is_held() {
    let (player, notes) = (&mut Player::new(), NoteMatch::key(0, 60));
    let semitones = 0.25;
    player
        .on(0, 60)
        .send(Event::BaseTuning { notes, semitones });
    player.send(Event::NoteTuning { notes, semitones });
    assert_eq!(player.cents(), [6050]);
    assert_eq!(player.start().cents(), [6050]);
}
