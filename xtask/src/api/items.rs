//! From rustdoc's JSON to one line for each public item, through cargo-public-api's library.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use public_api::tokens::Token;
use public_api::{Builder, PublicItem};
use serde_json::Value;

/// Traits that only the compiler can name, and that come and go with its versions.
const UNSTABLE_TRAITS: [&str; 3] = ["Freeze", "StructuralPartialEq", "UnsafeUnpin"];

pub(super) fn read(json: &Path, package: &str) -> Result<BTreeSet<String>> {
    let api = Builder::from_rustdoc_json(json).omit_blanket_impls(true).build();
    let api =
        api.context("public-api cannot read this toolchain's JSON: update that dependency")?;
    let document: Value = serde_json::from_slice(&fs::read(json)?)?;
    let (own, mut lines) = (package.replace('-', "_"), BTreeSet::new());
    for item in api.items() {
        let line = render(item, &own);
        let is_promise = !line.contains(" !")
            && !UNSTABLE_TRAITS.iter().any(|name| line.contains(&format!("std::{name} for")));
        if is_promise {
            let members = closed_members(&document["index"], &item.id().0.to_string());
            lines.extend(members.map(|members| format!("{line} has exactly: {members}")));
            lines.insert(line);
        }
    }
    Ok(lines)
}

/// The item as text. Another crate's item is named without its modules, which may be private.
fn render(item: &PublicItem, own: &str) -> String {
    let text: String = item.tokens().map(Token::text).collect();
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let shorten = |piece: &str| {
        let mut segments = piece.split("::").peekable();
        let first = segments.next().unwrap_or_default();
        if first == own || !first.starts_with(char::is_lowercase) || segments.peek().is_none() {
            return piece.to_owned();
        }
        let root = if matches!(first, "core" | "alloc") { "std" } else { first };
        let segments: Vec<_> = segments.collect();
        let name = segments.iter().position(|segment| segment.starts_with(char::is_uppercase));
        format!("{root}::{}", segments[name.unwrap_or(0)..].join("::"))
    };
    let line: String = text.split_inclusive(|c| !is_in_path(c)).map(shorten).collect();
    // Users cannot tell whether a struct's one private field has a name.
    if line.starts_with("pub struct") { line.replace("(_)", "") } else { line }
}

/// The members of an item to which adding one breaks its users: the variants of an exhaustive enum,
/// the fields of a struct or variant that can be built from outside, a trait's required items.
fn closed_members(index: &Value, id: &str) -> Option<String> {
    let (item, inner) = (&index[id], &index[id]["inner"]);
    if item["attrs"].to_string().contains("non_exhaustive") {
        return None;
    }
    let (plain, variant) = (&inner["struct"]["kind"]["plain"], &inner["variant"]["kind"]["struct"]);
    let lists = [
        (&inner["enum"]["variants"], &inner["enum"]["has_stripped_variants"]),
        (&plain["fields"], &plain["has_stripped_fields"]),
        (&variant["fields"], &variant["has_stripped_fields"]),
        (&inner["trait"]["items"], &Value::Null),
    ];
    let (ids, _) = lists.iter().find(|(ids, is_open)| ids.is_array() && **is_open != true)?;
    let members = ids.as_array()?.iter().map(|id| &index[id.to_string()]);
    let is_provided = |member: &Value| {
        let inner = &member["inner"];
        inner["function"]["has_body"] == true
            || !inner["assoc_const"]["value"].is_null()
            || !inner["assoc_type"]["type"].is_null()
    };
    let names = members.filter(|member| !is_provided(member)).filter_map(|it| it["name"].as_str());
    Some(names.collect::<Vec<_>>().join(", "))
}
