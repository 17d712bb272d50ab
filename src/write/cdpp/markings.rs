//! The markings of a logged run, in the layout of pnmark.

use crate::model::cdpp::MarkingHistory;

pub(crate) fn write(history: &MarkingHistory) -> String {
    let places = listed(&history.places);
    let transitions = listed(&history.transitions);
    let mut text =
        format!("\nPetri Net places: {places}\nPetri Net transitions: {transitions}\n\n");

    for firing in &history.firings {
        text += &tuple(&firing.marking_before);
        text += &format!("\t|\n\t|\n\t{}\n\t|\n\tV\n", history.transitions[firing.transition]);
    }
    text + &tuple(&history.last_marking)
}

fn listed(names: &[String]) -> String {
    names.iter().flat_map(|name| [name, " "]).collect()
}

fn tuple(marking: &[i16]) -> String {
    let counts: Vec<_> = marking.iter().map(i16::to_string).collect();
    format!("({})\n", counts.join(","))
}
