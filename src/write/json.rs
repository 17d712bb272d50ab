//! The IR as JSON.

use serde::Serialize;

use crate::model::Document;

#[derive(Serialize)]
struct Envelope<'a> {
    devsmith: u32,
    model: &'a Document,
}

pub(crate) fn write(document: &Document) -> String {
    let envelope = Envelope { devsmith: document.format_version(), model: document };
    let json = serde_json::to_string_pretty(&envelope);
    json.unwrap_or_else(|error| unreachable!("the IR has only string keys: {error}")) + "\n"
}
