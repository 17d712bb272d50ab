//! A net against its translation to DEVS.

use super::Model;
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::{Diagnostic, Error};
use crate::fidelity::{self, Verification};
use crate::formats::{Loaded, Mapping, prepare_run};
use crate::model::Definition;
use crate::model::devs::Variable;
use crate::model::expr::Type;
use crate::model::net::Net;

impl Model {
    /// Drives the mapped model of this net in each of its reachable markings, up to `max_states`
    /// of them, and compares what it does with the firing rule.
    pub fn verify(&self, max_states: usize) -> Result<Verification, Error> {
        // Rivals meet at one instant only if their delays are equal, so a net with delays of its
        // own is tried again without them.
        let mut translations = vec![self.loaded.clone()];
        if self.loaded.document.main_net().is_some_and(Net::is_timed) {
            translations.push(without_timing(self.loaded.clone()));
        }
        self.verify_all(translations, max_states)
    }

    /// As [`verify`](Self::verify), for a translation of this net that was saved or edited.
    pub fn verify_against(
        &self,
        translation: &Model,
        max_states: usize,
    ) -> Result<Verification, Error> {
        self.verify_all(vec![translation.loaded.clone()], max_states)
    }

    fn verify_all(
        &self,
        translations: Vec<Loaded>,
        max_states: usize,
    ) -> Result<Verification, Error> {
        self.answer(|report| {
            let net = self.loaded.require_net("verification", report)?;

            let mut programs = Vec::new();
            for translation in translations.into_iter().map(with_equal_delays) {
                if translation.mapping() == Mapping::Library {
                    let message =
                        "verification sets markings from outside, which pnPlace does not allow";
                    let hint = "--mapping reservation verifies the net's other mapping";
                    return Err(report.error(Diagnostic::new(WRONG_KIND, message).help(hint)));
                }
                programs.push(prepare_run(&translation, report)?.program(report)?);
            }

            fidelity::verify(net, &programs, max_states, report)
        })
    }
}

/// The model with the delay 1 for every transition, where it leaves that open and the user has not
/// chosen: in a net with no timing, or in the saved translation of one.
fn with_equal_delays(mut model: Loaded) -> Loaded {
    let is_delay = |it: &Variable| it.name.text == "delay" && it.ty == Type::named("NetDelay");
    let main = model.document.main_component();

    if main.is_some_and(|main| main.parameters.iter().any(is_delay)) {
        let one = r#"{"law": "constant", "a": 1}"#;
        model.choices.parameters.push(("delay".to_owned(), one.to_owned()));
    } else {
        model.choices.delay.get_or_insert_with(|| "1".to_owned());
    }
    model
}

fn without_timing(mut model: Loaded) -> Loaded {
    for definition in &mut model.document.definitions {
        let Definition::Net(net) = definition else { continue };
        for transition in &mut net.transitions {
            transition.delay = None;
        }
    }
    model
}
