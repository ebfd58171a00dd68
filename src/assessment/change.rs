//! What changed from one assessment to the next.

use super::{Headline, Verdict};
use crate::series::Instant;
use crate::text::{Text, listed, probability, text};

/// Findings are given by their names.
#[derive(Clone, Debug)]
pub(crate) enum Change {
    Figures {
        since: Instant,
        from: Option<Headline>,
        to: Option<Headline>,
    },
    Verdict {
        from: Verdict,
        to: Verdict,
    },
    NewFindings(Vec<Text>),
    ClearedFindings(Vec<Text>),
    Acknowledged(Text),
    NoLongerAcknowledged(Text),
    Baseline,
    PipelineFile,
    Version {
        from: String,
        to: String,
    },
    /// The assessment ends earlier than the one that it replaces.
    EarlierEnd {
        from: Instant,
        to: Instant,
    },
}

impl Change {
    pub fn text(&self) -> Text {
        match self {
            Self::Figures { since, from, to } => {
                let date = since.date();
                text!("Since {date}: ", "Depuis le {date} : ") + figures(from.as_ref(), to.as_ref())
            }
            Self::Verdict { from, to } => {
                let (old, new) = (from.label(), to.label());
                Text::new(
                    format!("The verdict went from {} to {}.", old.en, new.en),
                    format!("Le verdict passe de « {} » à « {} ».", old.fr, new.fr),
                )
            }
            Self::NewFindings(names) => naming(text!("New findings", "Nouveaux constats"), names),
            Self::ClearedFindings(names) => {
                naming(text!("No longer found", "Constats levés"), names)
            }
            Self::Acknowledged(name) => naming(text!("Acknowledged", "Acquitté"), [name]),
            Self::NoLongerAcknowledged(name) => {
                naming(text!("No longer acknowledged", "N'est plus acquitté"), [name])
            }
            Self::Baseline => text!(
                "The baseline's data or settings changed: the two assessments do not share a reference.",
                "Les données ou les réglages de l'état initial ont changé : les deux évaluations ne \
                 partent pas du même."
            ),
            Self::PipelineFile => {
                text!("The pipeline file was edited.", "Le fichier de calcul a été modifié.")
            }
            Self::Version { from, to } => text!(
                "Wharfinger went from version {from} to {to}.",
                "Wharfinger est passé de la version « {from} » à « {to} »."
            ),
            Self::EarlierEnd { from, to } => {
                let (old, new) = (from.date(), to.date());
                text!(
                    "This assessment, as of {new}, replaces one that went up to {old}.",
                    "Cette évaluation, à la date du {new}, en remplace une qui allait jusqu'au {old}."
                )
            }
        }
    }
}

fn naming<'a>(title: Text, names: impl IntoIterator<Item = &'a Text>) -> Text {
    title + text!(": ", " : ") + listed(names.into_iter().cloned()) + Text::verbatim(".")
}

fn figures(from: Option<&Headline>, to: Option<&Headline>) -> Text {
    let describe = |headline: &Headline| {
        let beta = headline.beta.map(|beta| format!("β {beta:.2}"));
        beta.unwrap_or_else(|| format!("Pf {}", probability(headline.pf)))
    };
    match (from.map(describe), to.map(describe)) {
        (Some(old), Some(new)) if old == new => text!("no change in β.", "β est inchangé."),
        (Some(old), Some(new)) => text!("from {old} to {new}.", "de {old} à {new}."),
        (Some(old), None) => text!("from {old} to no figure.", "de {old} à aucun résultat."),
        (None, Some(new)) => text!("from no figure to {new}.", "d'aucun résultat à {new}."),
        (None, None) => text!("no β to compare.", "pas de β à comparer."),
    }
}
