//! The banners of a page that does not tell how its structure stands today.

use maud::{Markup, html};

use super::parts::{badge, document};
use crate::assessment::{Status, Verdict};
use crate::series::Instant;
use crate::text::{Lang, Text, text};

/// Banners go into pages of earlier versions too, whose style sheet knows nothing of them.
const STYLE: &str = "margin:0 0 14px;padding:10px 14px;border:2px solid;border-radius:6px";
/// Users' text is escaped, so these are found only where they were put.
const BODY: &str = "<main>";
const MARKS: [&str; 2] = ["<aside id=\"marks\">", "</aside>"];

pub(super) fn look_at_past(lang: Lang, as_of: Instant) -> Markup {
    let date = as_of.minute();
    let words = text!(
        "This page shows the structure as it stood on {date}, and is not its latest assessment. \
         Run without --as-of to see how it stands today.",
        "Cette page montre l'ouvrage tel qu'il était le {date} ; ce n'est pas sa dernière \
         évaluation. Relancer sans --as-of pour connaître son état actuel."
    );
    banner(lang, "warning", &text!("A look at the past.", "Retour sur le passé."), &words, None)
}

/// A report of any version with the marks of `status`, in place of any that it had. Without a
/// report, a page that holds only the marks. A page keeps the language that it was written in.
pub(crate) fn marked(report: Option<&str>, status: &Status, lang: Lang) -> String {
    let [open, close] = MARKS;
    let title = html! { header { h1 { (status.name) } } };
    let bare = document(lang, &status.name, &title);
    let (head, body) = (report.and_then(|report| report.split_once(BODY)))
        .or_else(|| bare.split_once(BODY))
        .unwrap_or_default();
    let lang = if head.contains("<html lang=\"fr\"") { Lang::Fr } else { Lang::En };
    let unmarked = body.strip_prefix(open).and_then(|rest| rest.split_once(close));
    let body = unmarked.map_or(body, |(_, body)| body);
    let [pass, unknown] = [Verdict::Pass, Verdict::Pass.once_out_of_date()]
        .map(|v| badge(lang, Some(v)).into_string());
    let body = match status.is_out_of_date() {
        true => body.replacen(&pass, &unknown, 1),
        false => body.to_owned(),
    };
    format!("{head}{BODY}{open}{}{close}{body}", marks(lang, status).into_string())
}

fn marks(lang: Lang, status: &Status) -> Markup {
    let words = text!(
        "How the structure stands today is not known. Any figure or verdict below comes from \
         another run.",
        "L'état actuel de l'ouvrage n'est pas connu. Tout chiffre ou verdict ci-dessous vient \
         d'un autre calcul."
    );
    html! {
        @if let Some(run) = &status.failed_run {
            (banner(lang, "alert", &failed(run.at), &words, Some(&run.error)))
        }
        @if let Some(name) = &status.superseded_by {
            (banner(lang, "warning", &superseded(name), &words, None))
        }
    }
}

pub(super) fn failed(at: Instant) -> Text {
    let date = at.minute();
    text!("The run of {date} failed.", "Le calcul du {date} a échoué.")
}

pub(super) fn superseded(name: &str) -> Text {
    text!(
        "No longer assessed: its pipeline file now describes \"{name}\".",
        "N'est plus évalué : son fichier de calcul décrit désormais « {name} »."
    )
}

fn banner(lang: Lang, class: &str, title: &Text, words: &Text, error: Option<&str>) -> Markup {
    html! {
        div class=(class) role="alert" style=(STYLE) {
            p { strong { (lang.say(title)) } " " (lang.say(words)) }
            @if let Some(error) = error { p { code style="white-space:pre-wrap" { (error) } } }
        }
    }
}
