//! Parts and connectors.

use serde::Serialize;

use super::ViewBuilder;
use super::element::{AnnotationView, CommentView, ConstraintView, MultiplicityView, ValueView};
use super::ids::{MemberIds, type_id};
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::uml::{Connector, Enclosure, End, Part};
use crate::model::unique::Namespace;

#[derive(Serialize)]
pub(super) struct PartView {
    id: String,
    name: String,
    r#type: String,
    annotation: Option<AnnotationView>,
    comment: Option<CommentView>,
    multiplicity: Option<MultiplicityView>,
    /// Its arguments, as a call of its class.
    default: Option<ValueView>,
    constraints: Vec<ConstraintView>,
}

#[derive(Serialize)]
pub(super) struct ConnectorView {
    id: String,
    ends: [EndView; 2],
    /// Those on the connector, and then those on its ends.
    constraints: Vec<ConstraintView>,
}

#[derive(Serialize)]
struct EndView {
    id: String,
    /// The id of the port.
    role: String,
    part: String,
}

impl ViewBuilder<'_> {
    /// The inside of the class at `at`, whose other members have taken `names`.
    pub(super) fn structure(
        &mut self,
        at: usize,
        owner: &str,
        names: &mut Namespace,
    ) -> (Vec<PartView>, Vec<ConnectorView>) {
        let class = &self.model.classes[at];
        let mut ids = MemberIds::new(owner);
        let parts: Vec<_> =
            class.parts.iter().map(|part| self.part(part, names, &mut ids)).collect();
        let connector = |connector| self.connector(at, connector, &parts, &mut ids);
        let connectors = class.connectors.iter().map(connector).collect();
        (parts, connectors)
    }

    fn part(&mut self, part: &Part, names: &mut Namespace, ids: &mut MemberIds<'_>) -> PartView {
        let id = ids.claim("part", &[part.name.as_str()]);
        let name = names.claim(part.name.as_str());
        let original = if name == part.name.text { "" } else { part.name.as_str() };
        let index = part.index.as_ref().map_or("", Name::as_str);

        let class = &self.model.classes[part.class].name;
        let default = (!part.arguments.is_empty()).then(|| {
            let call =
                ExprKind::Call { function: class.clone(), arguments: part.arguments.clone() };
            ValueView::new(format!("{id}.default"), &call.into())
        });

        PartView {
            name: self.name(&name),
            r#type: type_id(class),
            annotation: self.annotation(&id, &[("name", original), ("index", index)]),
            comment: CommentView::of(&id, part.doc.as_deref()),
            multiplicity: part.size.as_ref().map(|size| MultiplicityView::exactly(&id, size)),
            default,
            constraints: constraints(&id, &part.enclosures),
            id,
        }
    }

    fn connector(
        &self,
        at: usize,
        connector: &Connector,
        parts: &[PartView],
        ids: &mut MemberIds<'_>,
    ) -> ConnectorView {
        let classes = &self.model.classes;
        let part = |end: &End| end.part.map(|part| &classes[at].parts[part]);
        let port_owner = |end: &End| part(end).map_or(at, |part| part.class);

        let names = connector.ends.each_ref().map(|end| {
            let port = &classes[port_owner(end)].ports[end.port];
            [part(end).map_or("", |part| part.name.as_str()), port.name.as_str()]
        });
        let id = ids.claim_short("link", names.as_flattened());

        let [from, to] = &connector.ends;
        let ends = [(from, "from"), (to, "to")].map(|(end, side)| EndView {
            id: format!("{id}.{side}"),
            role: self.port_ids[port_owner(end)][end.port].clone(),
            part: end.part.map(|part| parts[part].id.clone()).unwrap_or_default(),
        });

        let mut constraints = constraints(&id, &connector.enclosures);
        for (end, view) in connector.ends.iter().zip(&ends) {
            for (array, index) in [("part", &end.part_index), ("port", &end.port_index)] {
                let Some(index) = index else { continue };
                let id = format!("{}.{array}", view.id);
                constraints.push(ConstraintView::new(
                    id,
                    &view.id,
                    format_args!("{array}[{index}]"),
                ));
            }
        }
        ConnectorView { id, ends, constraints }
    }
}

/// A constraint for each `if` and `for` around `subject`, the outermost first.
fn constraints(subject: &str, enclosures: &[Enclosure]) -> Vec<ConstraintView> {
    let constraint = |(depth, enclosure): (usize, &Enclosure)| {
        let code = match enclosure {
            Enclosure::If(condition) => format!("if {condition}"),
            Enclosure::Unless(condition) => format!("unless {condition}"),
            // As an expression, the variable is quoted where the language needs it.
            Enclosure::For(variable, over) => {
                format!("for {} in {over}", Expr::name(variable.as_str()))
            }
        };
        ConstraintView::new(format!("{subject}.scope{depth}"), subject, code)
    };
    enclosures.iter().enumerate().map(constraint).collect()
}
