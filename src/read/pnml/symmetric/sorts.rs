//! Sorts and variables.

use super::{ColourReader, DeclarationKind, Parsed, bad, first_child, integer};
use crate::model::coloured::{Domain, Sort, SortId, Variable};
use crate::read::xml::Element;

const MOST_COMPONENTS: usize = 64;

/// The constants that an enumeration or a partition lists.
pub(super) fn constants(sort: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    sort.children().filter(|child| child.is("feconstant") || child.is("partitionelement"))
}

fn name(declaration: Element<'_>) -> String {
    let name = declaration.attribute("name").filter(|name| !name.is_empty());
    name.or(declaration.attribute("id")).unwrap_or_default().to_owned()
}

impl<'a> ColourReader<'a> {
    /// The basic sorts that `sort` is the product of. Each element is read only once.
    pub(super) fn domain(&mut self, sort: Element<'a>) -> Parsed<Domain> {
        if let Some(known) = self.domains.get(&sort.index()) {
            return Ok(known.clone());
        }
        let domain = self.nested(sort, |reader| reader.new_domain(sort))?;
        self.domains.insert(sort.index(), domain.clone());
        Ok(domain)
    }

    fn new_domain(&mut self, sort: Element<'a>) -> Parsed<Domain> {
        let basic = match sort.name() {
            // TAPAAL uses the sort of plain tokens without declaring it.
            "usersort"
                if sort.attribute("declaration") == Some("dot")
                    && !self.declarations.contains_key(&(DeclarationKind::Sort, "dot")) =>
            {
                Sort::Dot
            }
            "usersort" => {
                return self.domain(self.declaration(
                    DeclarationKind::Sort,
                    sort,
                    "declaration",
                )?);
            }
            "namedsort" => return self.domain(first_child(sort)?),
            "productsort" => return self.product(sort),
            "dot" => Sort::Dot,
            "bool" => Sort::Bool,
            "finiteintrange" => {
                Sort::Range { start: integer(sort, "start")?, end: integer(sort, "end")? }
            }
            "cyclicenumeration" | "finiteenumeration" | "partition" => {
                Sort::Enumeration(constants(sort).map(name).collect())
            }
            other @ ("natural" | "positive" | "integer" | "string" | "list" | "multisetsort") => {
                let message = format!("the sort `{other}` is infinite and cannot be unfolded");
                return Err(bad(sort, message).help("use a `finiteintrange` or an enumeration"));
            }
            other => return Err(bad(sort, format!("`<{other}>` is not a sort of symmetric nets"))),
        };

        if basic.size() == 0 {
            return Err(bad(sort, "this sort has no colours"));
        }
        Ok(vec![self.add_sort(basic)])
    }

    fn product(&mut self, sort: Element<'a>) -> Parsed<Domain> {
        let mut domain = self.domain(first_child(sort)?)?;
        for component in sort.children().skip(1) {
            domain.extend(self.domain(component)?);
            if domain.len() > MOST_COMPONENTS {
                let message = format!("this product has over {MOST_COMPONENTS} components");
                return Err(bad(sort, message));
            }
        }
        Ok(domain)
    }

    pub(super) fn basic_sort(&mut self, sort: Element<'a>) -> Parsed<SortId> {
        match self.domain(sort)?[..] {
            [only] => Ok(only),
            _ => Err(bad(sort, "a product of sorts cannot stand here")),
        }
    }

    /// The index of the variable that `user` names.
    pub(super) fn variable(&mut self, user: Element<'a>) -> Parsed<usize> {
        let id = user.attribute("refvariable").unwrap_or_default();
        if let Some(&known) = self.variables.get(id) {
            return Ok(known);
        }

        let declaration = self.declaration(DeclarationKind::Variable, user, "refvariable")?;
        let domain = self.domain(first_child(declaration)?)?;
        let index = self.colours.variables.len();
        self.colours.variables.push(Variable { rank: declaration.index(), domain });
        self.variables.insert(id, index);
        Ok(index)
    }
}
