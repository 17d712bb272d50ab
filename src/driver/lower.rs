//! From a model of any kind to a checked DEVS program.

use std::sync::Arc;

use super::{Mapping, Model, cdpp};
use crate::check::{self, net::check_delay};
use crate::diagnostic::codes::general::UNUSED_OPTION;
use crate::diagnostic::codes::language::{MIXED_SEMANTICS, USAGE};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::devs::{Body, Component, Member, Variable};
use crate::model::expr::{Argument, Expr, Type};
use crate::model::net::Net;
use crate::model::{Definition, Delay, Document, Semantics};
use crate::program::Program;
use crate::runtime::nets::delay;
use crate::runtime::nets::view::NetView;
use crate::runtime::values::data::Data;
use crate::transform::cdpp::library;
use crate::transform::reservation;
use crate::{read, simulate};

/// A model that is ready to run or to generate code from.
pub(crate) struct Lowered {
    pub program: Arc<Program>,
    /// The net that its main model was mapped from.
    pub net: Option<NetView>,
}

impl Model {
    /// The main model and what it uses, as a program.
    pub(crate) fn lower(&self, report: &mut Report) -> Outcome<Lowered> {
        self.lower_with(library::observe, report)
    }

    /// The program alone, without the ports that a run adds to watch pnPlace and pnTrans.
    pub(crate) fn program(&self, report: &mut Report) -> Outcome<Arc<Program>> {
        Ok(self.lower_with(|_, _| {}, report)?.program)
    }

    fn lower_with(
        &self,
        observe: fn(&mut Component, &Net),
        report: &mut Report,
    ) -> Outcome<Lowered> {
        let document = self.used_part();
        // A CD++ model with ports is run for what comes out of them.
        let closed = self
            .recognised()
            .ok()
            .filter(|found| found.is_flat && !found.is_open)
            .map(|found| &found.net);
        let net = document.main_net().or(closed).cloned();
        let mut document = self.to_devs(document, report)?;
        if self.mapping() == Mapping::Library {
            self.warn_of_library(&document, report);
            let main = document
                .definitions
                .iter_mut()
                .find(|item| Some(item.name()) == document.main.as_ref());
            if let (Some(Definition::Component(main)), Some(net)) = (main, &net) {
                observe(main, net);
            }
        }
        // The checker's warnings were given when the model was read.
        let program = report.without_warnings(|report| check::check(&document, report))?;
        Ok(Lowered { program: Arc::new(program), net: net.as_ref().map(reservation::view) })
    }

    /// The main model and what it uses, or everything if there is none.
    pub(super) fn used_part(&self) -> Document {
        let mut document = self.to_map();
        if document.main.is_some() {
            document.prune();
        }
        document
    }

    /// `document` with every net mapped, and the main model's parameters set.
    pub(crate) fn to_devs(&self, document: Document, report: &mut Report) -> Outcome<Document> {
        self.map(document, self.mapping(), report)
    }

    pub(super) fn map(
        &self,
        mut document: Document,
        mapping: Mapping,
        report: &mut Report,
    ) -> Outcome<Document> {
        let delay = self.delay(report)?;
        if delay.is_some() && document.nets().all(Net::is_timed) {
            report.warn(Diagnostic::new(
                UNUSED_OPTION,
                "--delay has no effect: it is for nets with no timing",
            ));
        }
        if let Some(net) = document
            .nets()
            .next()
            .filter(|_| document.semantics == Semantics::Classic && mapping == Mapping::Reservation)
        {
            let message = "under classic semantics, listing order settles a net's conflicts, and not priority or weight";
            report.warn(Diagnostic::new(MIXED_SEMANTICS, message).at(&net.name.span));
        }
        match mapping {
            Mapping::Library => {
                if document.nets().next().is_some() {
                    document.semantics = self.options.semantics.unwrap_or(Semantics::Classic);
                }
                cdpp::map_by_library(&mut document, delay, report)?;
            }
            Mapping::Reservation => map_by_reservation(&mut document, delay, report)?,
        }
        self.apply_settings(&mut document, report)?;
        Ok(document)
    }

    /// This model with the delay 1 for every transition, where it leaves that open and the user
    /// has not chosen: in a net with no timing, or in the saved translation of one.
    pub(crate) fn with_equal_delays(&self) -> Model {
        let mut model = self.clone();
        let is_open = |parameter: &Variable| {
            parameter.name.text == "delay" && parameter.ty == Type::named("NetDelay")
        };
        match self.document.main_definition() {
            Some(Definition::Component(main)) if main.parameters.iter().any(is_open) => {
                model.options = model.options.set("delay", r#"{"law": "constant", "a": 1}"#);
            }
            _ => model.options.delay = model.options.delay.or(Some("1".to_owned())),
        }
        model
    }

    /// This model with the delays of its nets left out.
    pub(crate) fn without_timing(&self) -> Model {
        let mut model = self.clone();
        for definition in &mut model.document.definitions {
            if let Definition::Net(net) = definition {
                net.transitions.iter_mut().for_each(|transition| transition.delay = None);
            }
        }
        model
    }

    pub(super) fn delay(&self, report: &mut Report) -> Outcome<Option<Delay>> {
        let parse = |text: &str| -> Result<Delay, String> {
            let (law, parameters) = delay::parse(text)?;
            let delay = Delay::of_law(law, &parameters).ok_or("it is no delay")?;
            check_delay(&delay).map(|()| delay).map_err(|need| format!("the delay {need}"))
        };
        let parsed = self.options.delay.as_deref().map(parse).transpose();
        parsed.map_err(|cause| report.error(Diagnostic::new(USAGE, format!("--delay: {cause}"))))
    }

    /// Makes each value of `--set` the default of its parameter.
    pub(super) fn apply_settings(
        &self,
        document: &mut Document,
        report: &mut Report,
    ) -> Outcome<()> {
        if self.options.settings.is_empty() {
            return Ok(());
        }
        let mut mapped = document.clone();
        map_by_reservation(&mut mapped, None, report)?;
        let program = report.without_warnings(|report| check::check(&mapped, report))?;
        let parameters = &program.components[simulate::main_of(&program, report)?].parameters;
        for (name, text) in &self.options.settings {
            let known = || parameters.iter().map(|parameter| parameter.name.as_str());
            let at = known().position(|known| known == name).ok_or_else(|| {
                report.error(
                    Diagnostic::new(
                        USAGE,
                        format!("--set: the main model has no parameter `{name}`"),
                    )
                    .suggest(name, known()),
                )
            })?;
            let value =
                (program.decode(&parameters[at].ty, &Data::text(text))).map_err(|cause| {
                    report.error(Diagnostic::new(USAGE, format!("--set {name}: {cause}")))
                })?;
            set_default(document, at, program.literal(&parameters[at].ty, &value));
        }
        Ok(())
    }
}

pub(super) fn map_by_reservation(
    document: &mut Document,
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<()> {
    if document.nets().next().is_some() {
        let (library, _) = read::devs::read(
            &Source::new("<devsmith>/reservation.devs", reservation::LIBRARY),
            report,
        )?;
        reservation::map_nets(document, library, delay.unwrap_or(reservation::DEFAULT_DELAY));
    }
    Ok(())
}

/// Changes the default of the main model's parameter `at`. Parts of that type keep the old one.
fn set_default(document: &mut Document, at: usize, value: Expr) {
    let main = document.main.clone();
    let mut components: Vec<_> = (document.definitions.iter_mut())
        .filter_map(|definition| {
            if let Definition::Component(component) = definition { Some(component) } else { None }
        })
        .collect();
    let Some(top) = components.iter_mut().find(|component| Some(&component.name) == main.as_ref())
    else {
        return;
    };
    let name = top.parameters[at].name.clone();
    let Some(old) = top.parameters[at].value.replace(value) else { return };
    for component in components {
        let Body::Coupled(members) = &mut component.body else { continue };
        Member::for_each_part(members, &mut |part| {
            let gives = |(position, given): (usize, &Argument)| {
                given.name.as_ref().map_or(position == at, |given| *given == name)
            };
            if Some(&part.model) == main.as_ref() && !part.arguments.iter().enumerate().any(gives) {
                part.arguments.push(Argument { name: Some(name.clone()), value: old.clone() });
            }
        });
    }
}
