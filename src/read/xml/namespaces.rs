//! Namespaces: which URI a prefix stands for at each point of a document.

use indexmap::IndexSet;
use quick_xml::name::{
    Namespace, NamespaceError, NamespaceResolver, PrefixDeclaration, QName, ResolveResult,
};

use super::lexical::ill_formed;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;

/// The most namespaces in a document, and the most bindings in scope, which a look-up goes through.
const MOST_NAMESPACES: usize = 4096;

const RESERVED: [&str; 2] =
    ["http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/"];

/// A place in [`Uris`], from 1. The default is no namespace.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct NamespaceId(pub u16);

/// The namespaces that a document uses.
#[derive(Default)]
pub(super) struct Uris(IndexSet<String, hashbrown::DefaultHashBuilder>);

impl Uris {
    #[inline]
    pub fn get(&self, id: NamespaceId) -> Option<&str> {
        self.0.get_index(usize::from(id.0).checked_sub(1)?).map(String::as_str)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    fn intern(&mut self, uri: &str) -> Result<NamespaceId, Diagnostic> {
        let index = self.0.get_index_of(uri).unwrap_or_else(|| self.0.insert_full(uri.into()).0);
        if index < MOST_NAMESPACES { Ok(NamespaceId(index as u16 + 1)) } else { Err(too_many()) }
    }
}

/// The prefixes in scope.
pub(super) struct Bindings(NamespaceResolver);

impl Bindings {
    pub fn new() -> Self {
        let mut resolver = NamespaceResolver::default();
        resolver.set_max_namespace_bindings(MOST_NAMESPACES);
        Self(resolver)
    }

    /// Binds a prefix for the element that is `depth` deep, the root being 1 deep.
    pub fn bind(
        &mut self,
        prefix: PrefixDeclaration<'_>,
        uri: &str,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        // quick-xml checks the other rules on reserved names, and not these two.
        match prefix {
            PrefixDeclaration::Named(prefix) if uri.is_empty() => {
                return Err(ill_formed(&format!("the prefix `{prefix}` is bound to nothing")));
            }
            PrefixDeclaration::Default if RESERVED.contains(&uri) => {
                return Err(ill_formed(&format!("`{uri}` cannot be the default namespace")));
            }
            _ => {}
        }

        self.0.set_level(depth as u16);
        self.0.add(prefix, Namespace(uri)).map_err(|error| match error {
            NamespaceError::TooManyBindings(_) => too_many(),
            other => ill_formed(&other.to_string()),
        })
    }

    /// Drops the bindings of elements that are more than `depth` deep.
    #[inline]
    pub fn unwind(&mut self, depth: usize) {
        if usize::from(self.0.level()) > depth {
            self.0.set_level(depth as u16);
        }
    }

    /// The namespace of a name, which is the default one if the name has no prefix.
    pub fn resolve(&self, name: &str, uris: &mut Uris) -> Result<NamespaceId, Diagnostic> {
        match self.0.resolve_prefix(QName(name).prefix(), true) {
            ResolveResult::Bound(Namespace(uri)) => uris.intern(uri),
            ResolveResult::Unbound => Ok(NamespaceId::default()),
            ResolveResult::Unknown(prefix) => {
                Err(ill_formed(&format!("the prefix `{prefix}` is not declared"))
                    .help(format!("declare it on the root element, as xmlns:{prefix}=\"…\"")))
            }
        }
    }
}

fn too_many() -> Diagnostic {
    Diagnostic::new(LIMIT, format!("the XML declares more than {MOST_NAMESPACES} namespaces"))
}
