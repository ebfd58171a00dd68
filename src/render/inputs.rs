//! What a second engineer checks and signs: every input, and a place for two names.

use maud::{Markup, html};

use super::parts::{Cell, dated, section, table};
use crate::assessment::Assessment;
use crate::assessment::statement::{Group, Signatories};
use crate::text::{Lang, Text, text};

/// Years of daily exports would outweigh the rest of the page.
const MOST_INPUTS: usize = 200;

pub(super) fn inputs(lang: Lang, result: &Assessment) -> Markup {
    let file = |name: &str, digest: &str| {
        Cell::Markup(html! { span.path { (name) } br; code.aside { (digest) } })
    };
    let left_out = result.inputs.len().saturating_sub(MOST_INPUTS);
    let rows = result.inputs[left_out..].iter().map(|input| {
        vec![
            file(&input.path, &input.digest),
            Cell::name(&input.format),
            Cell::Figure(input.rows.to_string()),
            Cell::Figure(input.rejected.to_string()),
        ]
    });
    let titles = [
        text!("File and BLAKE3 digest", "Fichier et empreinte BLAKE3"),
        text!("Format", "Format"),
        text!("Rows", "Lignes"),
        text!("Rejected", "Rejetées"),
    ];
    let content = html! {
        div.inputs {
            @for Group { title, lines } in &result.statement {
                div {
                    h3 { (lang.say(title)) }
                    dl { @for line in lines { dt { (lang.say(&line.label)) } dd { (dated(&lang.say(&line.value))) } } }
                }
            }
        }
        p { (lang.say(&text!("Digest of the pipeline file: ", "Empreinte du fichier de calcul : "))) code { (result.pipeline_digest) } }
        @if !result.inputs.is_empty() { (table(lang, &titles, rows)) }
        @if left_out > 0 { p.aside { (lang.say(&text!("{left_out} more files are listed in result.json.", "{left_out} autres fichiers figurent dans result.json."))) } }
    };
    section(lang, &text!("Inputs", "Données d'entrée"), &content)
}

pub(super) fn signatures(lang: Lang, Signatories { author, checker }: &Signatories) -> Markup {
    let row = |(role, name): (Text, &String)| {
        let name = Cell::Markup(html! { span.path { (name) } });
        vec![Cell::Words(role), name, Cell::name(""), Cell::name("")]
    };
    let roles = [(text!("Author", "Auteur"), author), (text!("Checker", "Vérificateur"), checker)];
    let titles = [
        text!("Role", "Rôle"),
        text!("Name", "Nom"),
        text!("Date", "Date"),
        text!("Signature", "Visa"),
    ];
    let content = table(lang, &titles, roles.map(row));
    html! { div.signatures { (section(lang, &text!("Author and checker", "Établissement et vérification"), &content)) } }
}
