//! Assigns notes to parts at the least total cost, by moving and swapping them from last frame's assignment.

use super::MOST_PARTS;

/// What it costs when a part plays two notes at once.
const CROWDING_COST: f32 = 2.0;
/// What it costs when a part is below the next one at the same cluster.
const CROSSING_COST: f32 = 1.0;
/// An assignment rarely needs more rounds, and the next frame carries on from here.
const ROUNDS: usize = 2;

pub struct Choice {
    pub semitones: f32,
    /// What the note costs in each part, whatever the others do.
    pub costs: [f32; MOST_PARTS],
    pub part: usize,
}

/// `cluster_of` has an entry for each part.
pub fn assign(choices: &mut [Choice], cluster_of: &[Option<usize>]) {
    for _ in 0..ROUNDS {
        for index in 0..choices.len() {
            for part in 0..cluster_of.len() {
                try_parts(choices, cluster_of, [(index, part); 2]);
            }
            for other in 0..index {
                try_parts(
                    choices,
                    cluster_of,
                    [(index, choices[other].part), (other, choices[index].part)],
                );
            }
        }
    }
}

/// Gives up to two notes new parts, if that costs less.
fn try_parts(choices: &mut [Choice], cluster_of: &[Option<usize>], change: [(usize, usize); 2]) {
    let undo = change.map(|(index, _)| (index, choices[index].part));
    if undo == change {
        return;
    }
    let moved = change.map(|(index, _)| index);
    let before = cost_of(choices, cluster_of, moved);
    change
        .into_iter()
        .for_each(|(index, part)| choices[index].part = part);
    if cost_of(choices, cluster_of, moved) >= before {
        undo.into_iter()
            .for_each(|(index, part)| choices[index].part = part);
    }
}

/// All the cost that one or two notes have a share in.
fn cost_of(choices: &[Choice], cluster_of: &[Option<usize>], [first, second]: [usize; 2]) -> f32 {
    let cost_beside = |index: usize, left_out: usize| {
        let choice = &choices[index];
        let others = (0..choices.len()).filter(|&other| other != index && other != left_out);
        choice.costs[choice.part]
            + others
                .map(|other| clash(choice, &choices[other], cluster_of))
                .sum::<f32>()
    };
    cost_beside(first, first)
        + if first == second {
            0.0
        } else {
            cost_beside(second, first)
        }
}

fn clash(one: &Choice, other: &Choice, cluster_of: &[Option<usize>]) -> f32 {
    if one.part == other.part {
        CROWDING_COST
    } else if cluster_of[one.part] == cluster_of[other.part]
        && (one.part < other.part) != (one.semitones > other.semitones)
    {
        CROSSING_COST
    } else {
        0.0
    }
}
