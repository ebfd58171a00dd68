//! The first screen: six questions, answered in words that a harbour master follows.

use maud::{Markup, html};

use super::parts::prose;
use crate::assessment::answers::Allowable;
use crate::assessment::{Answers, Assessment, Change, Finding, Headline, Severity, Verdict, codes};
use crate::decision::wording;
use crate::probability::normal;
use crate::text::{Lang, Text, listed, text};

/// More are left to the sections below, so that the answers stay on one screen.
const MOST_ITEMS: usize = 4;
/// A full stop within this many bytes of the start does not end the first sentence.
const SHORTEST_SENTENCE: usize = 30;

/// One question and its answer.
#[derive(Default)]
struct Card {
    question: Text,
    /// In bold.
    lead: Option<Text>,
    sentences: Vec<Text>,
    items: Vec<Text>,
}

pub(super) fn first_screen(lang: Lang, result: &Assessment) -> Markup {
    let headline = result.headline.as_ref();
    if headline.is_none() && result.verdict.is_none() {
        return Markup::default();
    }
    let scope = result.detail.scope();
    let limit_state = scope.as_ref().zip(headline).map(|(scope, headline)| {
        let [failure, left_out] = scope.sentences(headline);
        Card {
            question: text!("What counts as failure?", "Quel est l'état limite ?"),
            sentences: vec![
                failure,
                text!("Not assessed: ", "Non évalué : ") + uncapitalised(left_out),
            ],
            ..Card::default()
        }
    });
    let assumed = scope.filter(|_| headline.is_some()).map(|scope| Card {
        question: text!("What is assumed?", "Que suppose-t-on ?"),
        items: scope.assumed,
        ..Card::default()
    });
    let cards = [
        Some(verdict(result)),
        limit_state,
        headline.map(|headline| range(result, headline)),
        Some(changes(result)),
        result.answers.as_ref().filter(|_| headline.is_some()).and_then(|own| room(result, own)),
        assumed,
    ];
    html! { div.answers { @for card in cards.iter().flatten() { (card.draw(lang)) } } }
}

impl Card {
    fn draw(&self, lang: Lang) -> Markup {
        let more = self.items.len().saturating_sub(MOST_ITEMS);
        let say = |words: &Text| prose(lang, words);
        html! {
            section {
                h2 { (say(&self.question)) }
                @if self.lead.is_some() || !self.sentences.is_empty() {
                    p {
                        @if let Some(lead) = &self.lead { strong { (say(lead)) } " " }
                        @for sentence in &self.sentences { (say(sentence)) " " }
                    }
                }
                @if !self.items.is_empty() {
                    ul {
                        @for item in self.items.iter().take(MOST_ITEMS) { li { (say(item)) } }
                        @if more > 0 { li { (say(&text!("And {more} more, below.", "Et {more} de plus, ci-dessous."))) } }
                    }
                }
            }
        }
    }
}

fn serious(result: &Assessment) -> impl Iterator<Item = &Finding> {
    result.findings.iter().filter(|finding| finding.severity > Severity::Info)
}

/// The verdict, and what to do.
fn verdict(result: &Assessment) -> Card {
    let mut items: Vec<Text> = Vec::new();
    for place in
        serious(result).filter_map(|own| result.detail.to_inspect(own).or_else(|| to_inspect(own)))
    {
        if !items.contains(&place) {
            items.push(place);
        }
    }
    let caution = result.findings.iter().find(|own| own.code == codes::CAUTIOUS_READING);
    let lead = match result.verdict {
        Some(Verdict::Pass) => text!(
            "It meets its target, for the limit state assessed.",
            "La cible est atteinte, pour l'état limite évalué."
        ),
        Some(Verdict::Watch) if let Some(caution) = caution => caution.text(),
        Some(Verdict::Watch) if !result.needs_attention => text!(
            "It meets its target for now. Its alerts are acknowledged, and have not got worse.",
            "La cible est atteinte pour l'instant. Les alertes sont acquittées, et ne se sont pas aggravées."
        ),
        Some(Verdict::Watch) => text!(
            "The best estimate meets the target, but something in the structure needs attention.",
            "La meilleure estimation atteint la cible, mais l'ouvrage demande attention."
        ),
        Some(Verdict::Fail) => text!("It misses its target.", "La cible n'est pas atteinte."),
        Some(Verdict::Undetermined) => text!("We cannot tell.", "On ne peut pas conclure."),
        None => text!(
            "No target was set, so there is no verdict.",
            "Aucune cible n'a été fixée : il n'y a pas de verdict."
        ),
    };
    let action = match result.verdict {
        Some(Verdict::Fail) => Some(text!(
            "Have an engineer review the structure and its loads.",
            "Faire réexaminer l'ouvrage et ses charges par un ingénieur."
        )),
        Some(Verdict::Undetermined) if Severity::Alert.count_in(&result.findings) > 0 => {
            Some(text!(
                "Act on the alerts now, then mend what the findings and the checks show.",
                "Traiter les alertes sans attendre, puis corriger ce que montrent les constats et les contrôles."
            ))
        }
        Some(Verdict::Undetermined) => Some(text!(
            "Mend the data and the calculation first: see the findings and the checks.",
            "Corriger d'abord les données et le calcul : voir les constats et les contrôles."
        )),
        Some(Verdict::Watch) if let (None, Some(beta)) = (caution, result.cautious_miss) => {
            Some(text!(
                "A cautious reading (β {beta:.2}) misses the target: add no load.",
                "L'estimation prudente (β {beta:.2}) n'atteint pas la cible : n'ajouter aucune charge."
            ))
        }
        Some(Verdict::Watch) if caution.is_some() => Some(text!(
            "Add no load before an engineer has weighed that doubt.",
            "N'ajouter aucune charge avant qu'un ingénieur ait examiné ce doute."
        )),
        Some(_) if items.is_empty() => {
            Some(text!("Keep to the usual inspections.", "S'en tenir aux inspections habituelles."))
        }
        _ => None,
    };
    let inspect = (!items.is_empty()).then(|| text!("To inspect:", "À inspecter :"));
    Card {
        question: text!(
            "What is the verdict, and what should be done?",
            "Quel est le verdict, et que faire ?"
        ),
        lead: Some(lead),
        sentences: action.into_iter().chain(inspect).collect(),
        items,
    }
}

/// One range of β, against the target.
fn range(result: &Assessment, headline: &Headline) -> Card {
    let ends = result.detail.range().or(headline.interval);
    let ends =
        ends.map(|[low, high]| [high.max(headline.pf), low.min(headline.pf)].map(normal::beta));
    let beta = headline.beta_or_infinity();
    let known = match ends.unwrap_or([beta; 2]) {
        [low, high] if low.is_finite() && high.is_finite() && high - low >= 0.01 => {
            text!(
                "β lies between {low:.2} and {high:.2}",
                "β est compris entre {low:.2} et {high:.2}"
            )
        }
        [low, high] if low.is_finite() && high.is_finite() => {
            text!("β is {beta:.2}", "β vaut {beta:.2}")
        }
        [low, _] if low.is_finite() => text!("β is above {low:.2}", "β est supérieur à {low:.2}"),
        [_, high] if high.is_finite() => {
            text!("β is below {high:.2}", "β est inférieur à {high:.2}")
        }
        _ => text!("β is beyond what can be computed", "β est hors de portée du calcul"),
    };
    let target = headline
        .target_beta
        .map(|target| text!(", for a target of {target:.2}", ", pour une cible de {target:.2}"));
    let mut sentences = vec![text!(
        "The higher this reliability index, the safer.",
        "Plus cet indice de fiabilité est élevé, plus l'ouvrage est sûr."
    )];
    if ends.is_none() {
        sentences.push(text!(
            "It has no range, because the laws are taken as they are stated.",
            "Il n'a pas de fourchette, car les lois sont prises telles qu'elles sont déclarées."
        ));
    } else if result.detail.range().is_none() {
        sentences.push(text!(
            "The range holds the error of the calculation and of the measurements, not that of the stated laws or of the model.",
            "La fourchette couvre l'erreur du calcul et des mesures, non celle des lois déclarées ou du modèle."
        ));
    }
    sentences.extend(result.detail.caveats());
    // A failed check that could not change the verdict is left to the table of checks.
    let failed = result.checks.iter().filter(|check| check.undermines());
    let failed = failed.filter(|_| matches!(result.verdict, Some(Verdict::Undetermined) | None));
    let withheld = result.findings.iter().filter(|finding| finding.withholds_pass);
    let doubts = failed
        .map(|check| check.label.clone())
        .chain(withheld.map(|own| first_sentence(&own.text())));
    let items = Vec::from_iter(doubts);
    if !items.is_empty() {
        sentences = vec![text!(
            "That is not sure enough to act on. These fall short:",
            "Ce n'est pas assez sûr pour décider. Sont en cause :"
        )];
    }
    Card {
        question: match headline.target_beta {
            Some(_) => text!("How far is it from its target?", "À quelle distance de la cible ?"),
            None => text!("How reliable is it?", "Quelle est sa fiabilité ?"),
        },
        lead: Some(known + target.unwrap_or_default() + Text::verbatim(".")),
        sentences,
        items,
    }
}

fn changes(result: &Assessment) -> Card {
    let dated = serious(result).filter(|finding| finding.since.is_some());
    // New findings are here in words already.
    let since_last =
        result.changes.iter().filter(|change| !matches!(change, Change::NewFindings(_)));
    // The findings are told again below, and the changes of the figures are not.
    let (figures, others): (Vec<_>, Vec<_>) =
        since_last.partition(|own| matches!(own, Change::Figures { .. } | Change::Verdict { .. }));
    let findings = dated.map(|finding| first_sentence(&finding.text()));
    let items = Vec::from_iter(figures.into_iter().map(Change::text).chain(findings));
    let sentences = Vec::from_iter(others.into_iter().map(Change::text));
    let is_still = items.is_empty() && sentences.is_empty();
    let unchanged = match (result.is_monitored, result.verdict) {
        (false, _) => {
            text!("No sensor follows this structure.", "Aucun capteur ne suit cet ouvrage.")
        }
        (true, Some(Verdict::Undetermined)) => text!(
            "No change is found, but the readings may not show one.",
            "Aucun changement n'est détecté, mais les mesures pourraient ne pas le montrer."
        ),
        (true, _) => text!(
            "No change is seen in the records.",
            "Aucun changement n'apparaît dans les mesures."
        ),
    };
    let sentences = if is_still { vec![unchanged] } else { sentences };
    Card {
        question: text!("What changed?", "Qu'est-ce qui a changé ?"),
        lead: None,
        sentences,
        items,
    }
}

/// How much more load, and until when. `None` if the kind can tell neither.
fn room(result: &Assessment, answers: &Answers) -> Option<Card> {
    if !answers.can_forecast {
        return None;
    }
    let mut limits: Vec<&Allowable> = answers.allowable.iter().flatten().collect();
    let rank = |own: &Allowable| own.factor.as_ref().map_or(f64::INFINITY, |&factor| factor);
    limits.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    let more = limits.len().saturating_sub(MOST_ITEMS);
    let each = limits.iter().take(MOST_ITEMS).map(|own| {
        let Text { en, fr } = uncapitalised(wording::factor(own));
        let [en, fr] = [en, fr].map(|words| words.trim_end_matches('.').to_owned());
        own.label.clone() + Text::verbatim(" (") + Text { en, fr } + Text::verbatim(")")
    });
    let each = listed(
        each.chain((more > 0).then(|| text!("{more} more below", "{more} de plus ci-dessous"))),
    );
    let loads = match &answers.allowable {
        Err(reason) => reason.clone(),
        Ok(_) => {
            text!(
                "One load at a time, the best estimate is at its target with: ",
                "Une charge à la fois, la meilleure estimation est à la cible pour : "
            ) + each
                + Text::verbatim(".")
        }
    };
    let has_factor = limits.iter().any(|own| own.factor.is_ok());
    let sooner = has_factor.then(|| {
        let cautious = match result.cautious_miss.filter(|_| result.verdict != Some(Verdict::Fail))
        {
            Some(_) => text!(
                " A cautious reading allows no more load at all.",
                " L'estimation prudente n'admet aucune charge en plus."
            ),
            None => Text::default(),
        };
        Text::verbatim(" ") + wording::not_a_safe_load() + cautious
    });
    let until = match &answers.forecast {
        _ if !answers.asks_forecast => {
            text!("No forecast was asked for.", "Aucune prévision n'a été demandée.")
        }
        Ok(forecast) => wording::crossing(forecast),
        Err(reason) => reason.clone(),
    };
    let doubt = (result.verdict == Some(Verdict::Undetermined)).then(wording::no_surer);
    let mut items = vec![loads + sooner.unwrap_or_default(), until];
    items.dedup();
    Some(Card {
        question: text!(
            "How much more load, and until when?",
            "Quelle charge en plus, et jusqu'à quand ?"
        ),
        lead: doubt,
        sentences: Vec::new(),
        items,
    })
}

fn uncapitalised(words: Text) -> Text {
    let [en, fr] = [words.en, words.fr].map(|words| {
        words.chars().take(1).flat_map(char::to_lowercase).chain(words.chars().skip(1)).collect()
    });
    Text { en, fr }
}

/// What was seen, without the advice that follows it.
fn first_sentence(message: &Text) -> Text {
    let first = |words: &str| {
        let ends = words.match_indices(". ").map(|(at, _)| at + 1);
        let mut ends = ends.filter(|&end| {
            end > SHORTEST_SENTENCE && words[end + 1..].starts_with(char::is_uppercase)
        });
        words[..ends.next().unwrap_or(words.len())].to_owned()
    };
    Text { en: first(&message.en), fr: first(&message.fr) }
}

/// For the findings that any kind may have.
fn to_inspect(finding: &Finding) -> Option<Text> {
    Some(match (finding.code, &finding.channel) {
        (codes::UNEXPLAINED_CHANGE, _) => text!(
            "The records, the logger and the whole structure.",
            "Les mesures, la centrale et l'ensemble de l'ouvrage."
        ),
        (codes::LIMIT_EXCEEDED, Some(channel)) => {
            text!("What channel {channel} measures.", "Ce que mesure la voie « {channel} ».")
        }
        (codes::PIEZOMETERS_UNUSED, _) => text!("The piezometers.", "Les piézomètres."),
        (codes::STALE_DATA, _) => text!(
            "The logger, and the transfer of its files.",
            "La centrale d'acquisition et le transfert de ses fichiers."
        ),
        (codes::EXTRAPOLATION | codes::FIT_BEYOND_BOUND | codes::FIT_TOO_SEVERE, _) => return None,
        (_, Some(channel)) => {
            text!("Sensor {channel} and its wiring.", "Le capteur « {channel} » et son câblage.")
        }
        _ if finding.severity == Severity::Alert => finding.text(),
        _ => return None,
    })
}
